import { posix } from "node:path";
import { relativePath } from "../../kit.ts";
import type { Dependency, Project, Reportable, Scan } from "../../plugin.ts";
import { dependencyFacts, outOfStepFact } from "./findings.ts";
import { readInstalledMetadata } from "./installed.ts";
import { buildGraph, type Locked, parseLock } from "./lockfile.ts";
import { type Declared, depsFolder, readWorkspace } from "./manifest.ts";
import { pinnedVersion } from "./versions.ts";

/** Reads mix.exs, an umbrella's applications, and the lockfile. */
export async function scan(project: Project): Promise<Scan> {
  const manifests = await readWorkspace(project);
  const [root] = manifests;
  const file = relativePath(project.folder, root.lockfile);
  const [hasLock, text] = await Promise.all([project.exists(file), project.text(file)]);
  const lock = text === undefined ? undefined : parseLock(text);
  const members = new Set(manifests.map(({ app }) => app));
  const all = manifests.flatMap(({ deps }) => deps);
  const local = new Set(all.filter(({ kind }) => kind === "path").map(({ app }) => app));
  const external = all.filter(({ app }) => !local.has(app) && !members.has(app));
  const byApp = Map.groupBy(external, ({ app }) => app);

  const findings: Reportable[] = [
    ...manifests.flatMap((manifest) => manifest.findings),
    ...all.flatMap((dep) => dependencyFacts(dep, lock?.entries.get(dep.app))),
    ...lock?.problem ? [{ ...lock.problem, file }] : lock ? [outOfStepFact(byApp, lock, file)] : [],
  ];
  if (!hasLock && external.length) findings.push({ code: "no-lock", file: root.file, command: "mix deps.get" });
  for (const finding of findings) project.report(finding);

  const dependencies = await Promise.all(external.map(async (dep) => {
    const override = byApp.get(dep.app)?.find(({ isOverride }) => isOverride);
    const row = toDependency(dep, override ?? dep, lock?.entries.get(dep.app));
    if (project.wantsGraph && lock?.entries.has(dep.app)) return { ...row, node: dep.app };
    if (row.version !== null || row.source?.kind === "git") return row;
    const installed = await readInstalledMetadata(
      project,
      posix.join(depsFolder(root, project.folder, project.host), dep.app),
    );
    return installed?.name === row.name ? { ...row, installed: installed.version } : row;
  }));
  return {
    dependencies,
    locks: hasLock ? [{ file, command: "mix deps.get" }] : [],
    graph: project.wantsGraph ? buildGraph(lock) : undefined,
  };
}

/** `effective` is the declaration that Mix uses for the whole umbrella. */
function toDependency(dep: Declared, effective: Declared, locked: Locked | undefined): Dependency {
  const { name, source } = locked ?? effective;
  return {
    name,
    version: locked ? locked.version : effective.kind === "hex" && pinnedVersion(effective.constraint) || null,
    constraint: dep.constraint,
    category: dep.isDev ? "dev" : "runtime",
    manifest: dep.file,
    // A git dependency whose address is computed must not be mistaken for Hex's package of the same name.
    source: source ?? (!locked && effective.kind === "git" ? { kind: "registry", registry: "unknown" } : undefined),
    alias: name === dep.app ? undefined : dep.app,
    checksums: locked?.checksums,
  };
}
