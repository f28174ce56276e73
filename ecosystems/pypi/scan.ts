import type { Dependency, Edge, Graph, LockedPackage, Project, Scan, Source } from "../../plugin.ts";
import { collectFindings } from "./findings.ts";
import { listInstalled } from "./installed.ts";
import type { Lock, LockEntry } from "./locks/entry.ts";
import { isExact, locksIn, matchingVersions, resolve, type Resolved } from "./resolve.ts";
import { readLayout } from "./units.ts";
import { excludes } from "./versions.ts";

/** Reads the project's manifests, requirements files and lockfiles. */
export async function scan(project: Project): Promise<Scan> {
  const layout = await readLayout(project);
  const resolved = resolve(layout);
  for (const finding of collectFindings(layout, resolved)) project.report(finding);

  const hasLoose = resolved.some(({ entries }) => !entries.every(isExact));
  const copies = hasLoose ? await listInstalled(project, project.host) : undefined;
  const dependencies = resolved.flatMap(({ declared, entries }) =>
    entries.map((entry): Dependency => {
      const { name, range, category, manifest } = declared;
      const source = externalSource(entry) ?? externalSource(declared);
      // A build has its own environment, so it does not use an installed copy outside its range.
      const installed = isExact(entry)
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
        ...project.wantsGraph && isExact(entry) && { node: nodeId(entry) },
      };
    })
  );
  const graph = project.wantsGraph ? buildGraph(locksIn(layout), resolved) : undefined;
  return { dependencies, locks: layout.lockFiles, graph };
}

function externalSource({ place }: Pick<LockEntry, "place">): Source | undefined {
  return place?.kind === "local" || place?.kind === "unsupported" ? undefined : place;
}

/** An entry's id in the graph. The same release in several lockfiles is one node. */
function nodeId({ name, version, place }: LockEntry): string {
  const from = place?.kind === "git" ? ` ${place.url}#${place.commit}` : place?.kind === "url" ? ` ${place.url}` : "";
  return `${name}@${version}${from}`;
}

function isNode(entry: LockEntry): boolean {
  return entry.place?.kind !== "local" && isExact(entry);
}

function addEdges(entry: LockEntry, lock: Lock, edges: Map<string, Edge>): void {
  for (const { name, range, version } of entry.dependencies) {
    if (name === entry.name) continue;
    for (const target of matchingVersions(lock, name, range).filter(isNode)) {
      const node = nodeId(target);
      if (!version || target.version === version) edges.getOrInsert(node, { node, ...range && { constraint: range } });
    }
  }
}

function incompleteReason(locks: readonly Lock[], resolved: readonly Resolved[]): string | undefined {
  const flat = locks.find(({ treeCommand }) => treeCommand);
  if (flat) return `${flat.file} does not say which package needs which; \`${flat.treeCommand}\` shows that`;
  const loose = resolved.find(({ isLocked, declared }) =>
    !isLocked && declared.category !== "build" && !declared.conditional
  );
  return loose &&
    `no lockfile says what the requirements in ${loose.declared.manifest} depend on; \`uv pip tree\` shows that`;
}

/** The graph of the locked packages, and of the pinned ones that are in no lockfile. */
function buildGraph(locks: readonly Lock[], resolved: readonly Resolved[]): Graph {
  const nodes = new Map<string, { entry: LockEntry; edges: Map<string, Edge> }>();
  const addNode = (entry: LockEntry): Map<string, Edge> =>
    nodes.getOrInsert(nodeId(entry), { entry, edges: new Map() }).edges;
  for (const lock of locks) for (const entry of lock.entries.filter(isNode)) addEdges(entry, lock, addNode(entry));
  for (const { entries } of resolved) entries.filter(isNode).forEach(addNode);
  const packages = [...nodes].map(([id, { entry, edges }]): LockedPackage => ({
    id,
    name: entry.name,
    version: entry.version,
    source: externalSource(entry),
    checksums: entry.checksums.length > 0 ? entry.checksums : undefined,
    dependencies: [...edges.values()],
  }));
  return { packages, incomplete: incompleteReason(locks, resolved) };
}
