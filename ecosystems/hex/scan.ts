import { posix } from "node:path";
import type { Dependency, Project, Scan } from "../../plugin.ts";
import { dependencyFindings, lockFindings } from "./findings.ts";
import { graphOf } from "./graph.ts";
import { installedMetadata } from "./installed.ts";
import { type Locked, parseLock } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { pinnedVersion } from "./versions.ts";
import { readWorkspace } from "./workspace.ts";

/** Reads mix.exs, an umbrella's applications, and the lock. */
export async function scan(project: Project): Promise<Scan> {
  const manifests = await readWorkspace(project);
  const [root] = manifests;
  const file = posix.relative(project.folder, posix.resolve(project.folder, root.lockfile));
  const [hasLock, text] = await Promise.all([project.exists(file), project.text(file)]);
  const lock = text === undefined ? undefined : parseLock(text);
  const members = new Set(manifests.map(({ app }) => app));
  const all = manifests.flatMap(({ deps }) => deps);
  const local = new Set(all.filter(({ kind }) => kind === "path").map(({ app }) => app));
  const external = all.filter(({ app }) => !local.has(app) && !members.has(app));
  const byApp = Map.groupBy(external, ({ app }) => app);

  const findings = [
    ...manifests.flatMap((manifest) => manifest.findings),
    ...all.flatMap((dep) => dependencyFindings(dep, lock?.entries.get(dep.app))),
    ...lock?.problem ? [{ ...lock.problem, file }] : lock ? lockFindings(byApp, lock, file) : [],
  ];
  if (!hasLock && external.length) {
    findings.push({
      code: "no-lock",
      file: root.file,
      message: "has no lockfile, so its versions are not settled",
      fix: "mix deps.get",
    });
  }
  for (const finding of findings) project.report(finding);

  const dependencies = await Promise.all(external.map(async (dep) => {
    const row = rowOf(dep, byApp.get(dep.app)!.find(({ isOverride }) => isOverride) ?? dep, lock?.entries.get(dep.app));
    if (project.wantsGraph && lock?.entries.has(dep.app)) return { ...row, node: dep.app };
    if (row.version !== null || row.source?.kind === "git") return row;
    const installed = await installedMetadata(project, posix.join(root.depsPath, dep.app));
    return installed?.name === row.name ? { ...row, installed: installed.version } : row;
  }));
  return {
    dependencies,
    locks: hasLock ? [{ file, command: "mix deps.get" }] : [],
    graph: project.wantsGraph ? graphOf(lock) : undefined,
  };
}

/** `winner` is the declaration in force for the whole umbrella. */
function rowOf(dep: Declared, winner: Declared, locked: Locked | undefined): Dependency {
  const { name, source } = locked ?? winner;
  return {
    name,
    version: locked ? locked.version : winner.kind === "hex" && pinnedVersion(winner.constraint) || null,
    constraint: dep.constraint,
    category: dep.isDev ? "dev" : "runtime",
    manifest: dep.file,
    // A git address that is computed must not make it Hex's package of that name.
    source: source ?? (!locked && winner.kind === "git" ? { kind: "registry", registry: "unknown" } : undefined),
    alias: name === dep.app ? undefined : dep.app,
    checksums: locked?.checksums,
  };
}
