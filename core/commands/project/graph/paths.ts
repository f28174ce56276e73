import type { PackageGraph } from "./model.ts";
import { breadthFirst, type Links, pathBack } from "./traversal.ts";

/** Bounds the search for longer paths. In a graph with cycles it could otherwise collect exponential time. */
const MAX_TRIES = 1_000_000;
/** Stop collecting paths once their total length exceeds `limit` times this, so that huge chains do not fill memory. */
const MAX_AVERAGE_LENGTH = 1000;

interface PathSearch {
  /** Each runs from a direct dependency to a target, and visits no node twice. Shortest first. */
  readonly paths: readonly (readonly number[])[];
  /** The direct dependencies that lead to a target, or are one. */
  readonly starts: readonly number[];
  /** Whether there are, or may be, more paths. */
  readonly truncated: boolean;
}

/**
 * Finds up to `limit` paths to the targets. Each direct dependency's shortest path is collected first, so that as many
 * of them as possible appear. `back` is the graph's links reversed.
 */
export function pathsTo(graph: PackageGraph, back: Links, targets: readonly number[], limit: number): PathSearch {
  const toTarget = breadthFirst(back, targets);
  const { depth } = toTarget;
  const starts = graph.direct.filter((node) => depth[node] >= 0).sort((a, b) => depth[a] - depth[b]);
  const found = new Map<string, number[]>();
  let steps = 0, tries = 0;
  /** Returns false if the path is over the limit. Paths through different copies of the same releases count as one. */
  const collect = (path: readonly number[]): boolean => {
    tries += path.length;
    const key = path.map((node) => graph.nodes[node].key).join("\n");
    if (found.has(key)) return true;
    if (found.size >= limit || steps > limit * MAX_AVERAGE_LENGTH) return false;
    found.set(key, [...path]);
    steps += path.length;
    return true;
  };
  const collectAllFrom = (start: number): boolean => {
    const path = [start], tried = [0], onPath = new Set(path);
    while (path.length) {
      if (++tries > MAX_TRIES) return false;
      const last = path.length - 1, node = path[last];
      if (depth[node] === 0 && !collect(path)) return false;
      const next = depth[node] === 0 ? undefined : graph.links[node][tried[last]++];
      if (next === undefined) {
        onPath.delete(node);
        path.length = tried.length = last;
      } else if (depth[next] >= 0 && !onPath.has(next)) {
        onPath.add(next);
        path.push(next);
        tried.push(0);
      }
    }
    return true;
  };
  const isComplete = starts.every((start) => collect(pathBack(toTarget, start))) && starts.every(collectAllFrom);
  return { paths: [...found.values()].sort((a, b) => a.length - b.length), starts, truncated: !isComplete };
}
