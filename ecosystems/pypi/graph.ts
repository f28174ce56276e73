import type { Edge, Graph, LockedPackage, Source } from "../../plugin.ts";
import type { Lock, LockEntry } from "./locks/entry.ts";
import { forksFor, type Resolved } from "./resolve.ts";

export function sourceOf({ place }: Pick<LockEntry, "place">): Source | undefined {
  return place?.kind === "local" || place?.kind === "unsupported" ? undefined : place;
}

/** The same release in several of a project's locks is one node. */
export function nodeOf({ name, version, place }: LockEntry): string {
  const from = place?.kind === "git" ? ` ${place.url}#${place.commit}` : place?.kind === "url" ? ` ${place.url}` : "";
  return `${name}@${version}${from}`;
}

function addEdges(entry: LockEntry, lock: Lock, edges: Map<string, Edge>): void {
  for (const { name, range, version } of entry.needs) {
    if (name === entry.name) continue;
    for (const target of forksFor(lock.byName.get(name) ?? [], range)) {
      if (target.place?.kind === "local" || (version && target.version !== version)) continue;
      const node = nodeOf(target);
      if (!edges.has(node)) edges.set(node, range ? { node, constraint: range } : { node });
    }
  }
}

function gapIn(locks: readonly Lock[], resolved: readonly Resolved[]): string | undefined {
  const flat = locks.find(({ treeCommand }) => treeCommand);
  if (flat) return `${flat.file} does not say which package needs which; \`${flat.treeCommand}\` shows that`;
  const loose = resolved.find(({ isLocked, declared }) =>
    !isLocked && declared.category !== "build" && !declared.conditional
  );
  return loose &&
    `no lock says what the requirements in ${loose.declared.manifest} depend on; \`uv pip tree\` shows that`;
}

/** The locked packages, and the pinned ones that no lock holds. */
export function graphOf(locks: readonly Lock[], resolved: readonly Resolved[]): Graph {
  const nodes = new Map<string, { entry: LockEntry; edges: Map<string, Edge> }>();
  const edgesOf = (entry: LockEntry): Map<string, Edge> => {
    const id = nodeOf(entry);
    const node = nodes.get(id) ?? { entry, edges: new Map() };
    nodes.set(id, node);
    return node.edges;
  };
  for (const lock of locks) {
    for (const entry of lock.entries) if (entry.place?.kind !== "local") addEdges(entry, lock, edgesOf(entry));
  }
  for (const { entries } of resolved) entries.filter(isSettled).forEach(edgesOf);
  const packages = [...nodes].filter(([, { entry }]) => isSettled(entry)).map((
    [id, { entry, edges }],
  ): LockedPackage => ({
    id,
    name: entry.name,
    version: entry.version,
    source: sourceOf(entry),
    checksums: entry.checksums.length > 0 ? entry.checksums : undefined,
    dependencies: [...edges.values()].filter(({ node }) => isSettled(nodes.get(node)?.entry)),
  }));
  return { packages, incomplete: gapIn(locks, resolved) };
}

/** Whether the entry names particular code, and so has a node. */
export function isSettled(entry: LockEntry | undefined): boolean {
  return !!entry && (entry.version !== null || entry.place?.kind === "git" || entry.place?.kind === "url");
}
