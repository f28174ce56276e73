import type { Dependency, Project, Scan } from "../../plugin.ts";
import { findingsOf } from "./findings.ts";
import { graphOf, isSettled, nodeOf, sourceOf } from "./graph.ts";
import { installedCopies } from "./installed.ts";
import { locksIn, resolve } from "./resolve.ts";
import { readLayout } from "./units.ts";
import { excludes } from "./versions.ts";

/** Reads the project's manifests, requirements files and locks. */
export async function scan(project: Project): Promise<Scan> {
  const layout = await readLayout(project);
  const resolved = resolve(layout);
  for (const finding of findingsOf(layout, resolved)) project.report(finding);

  const hasLoose = resolved.some(({ entries }) => !entries.every(isSettled));
  const copies = hasLoose ? await installedCopies(project, project.host) : undefined;
  const dependencies = resolved.flatMap(({ declared, entries }) =>
    entries.map((entry): Dependency => {
      const { name, range, category, manifest } = declared;
      const source = sourceOf(entry) ?? sourceOf(declared);
      // A build runs in an environment of its own, so a copy that its range refuses is not the one that it uses.
      const installed = isSettled(entry)
        ? undefined
        : copies?.get(name)?.find(({ version }) => category !== "build" || !excludes(range, version))?.version;
      return {
        name,
        version: entry.version,
        constraint: range,
        category,
        manifest,
        ...source && { source },
        ...installed && { installed },
        ...entry.checksums.length > 0 && { checksums: entry.checksums },
        ...project.wantsGraph && isSettled(entry) && { node: nodeOf(entry) },
      };
    })
  );
  const graph = project.wantsGraph ? graphOf(locksIn(layout), resolved) : undefined;
  return { dependencies, locks: layout.lockFiles, graph };
}
