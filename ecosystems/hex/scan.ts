import { posix } from "node:path";
import type { Dependency, Graph, Project, Scan } from "../../mod.ts";
import { remarksOn, staleness } from "./findings.ts";
import { installedMetadata } from "./installed.ts";
import { type Lock, type Locked, parseLock } from "./lockfile.ts";
import type { Dep } from "./manifest.ts";
import { exactPin } from "./versions.ts";
import { readWorkspace } from "./workspace.ts";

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
    ...all.flatMap((dep) => remarksOn(dep, lock?.entries.get(dep.app))),
    ...lock?.problem ? [{ ...lock.problem, file }] : lock ? staleness(byApp, lock, file) : [],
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
function rowOf(dep: Dep, winner: Dep, locked: Locked | undefined): Dependency {
  const { name, source } = locked ?? winner;
  return {
    name,
    version: locked ? locked.version : winner.kind === "hex" && exactPin(winner.constraint) || null,
    constraint: dep.constraint,
    category: dep.isDev ? "dev" : "runtime",
    manifest: dep.file,
    // A git address that is computed must not make it Hex's package of that name.
    source: source ?? (!locked && winner.kind === "git" ? { kind: "registry", registry: "unknown" } : undefined),
    alias: name === dep.app ? undefined : dep.app,
    checksums: locked?.checksums,
  };
}

function graphOf(lock: Lock | undefined): Graph {
  if (!lock) {
    return {
      packages: [],
      incomplete: "without a lockfile only direct packages are known; `mix deps.get` writes one",
    };
  }
  const packages = [...lock.entries].map(([id, { needs = [], ...release }]) => ({
    ...release,
    id,
    dependencies: needs.filter(({ app }) => lock.entries.has(app)).map(({ app, constraint }) => ({
      node: app,
      constraint,
    })),
  }));
  const silent = [...lock.entries].filter(([, { needs }]) => !needs).map(([app]) => app);
  if (!silent.length) return { packages };
  const names = silent.slice(0, 5).join(", ") + (silent.length > 5 ? " and others" : "");
  return {
    packages,
    incomplete: `the lock does not record the dependencies of ${names}; \`mix deps.tree\` shows them`,
  };
}
