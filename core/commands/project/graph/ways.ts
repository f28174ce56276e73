import type { Links } from "./components.ts";
import type { PackageGraph } from "./model.ts";
import { search, wayBack } from "./search.ts";

/** How many edges the hunt for longer ways may try. Among cycles it could otherwise run for ever and find nothing. */
const MOST_TRIES = 1_000_000;
/** No further way is taken once those found have this many steps for each one allowed. */
const STEPS_A_WAY = 1000;

interface Ways {
  /** Each runs from a direct dependency to a target, and visits no node twice. Shortest first. */
  readonly ways: readonly (readonly number[])[];
  /** The direct dependencies that lead to a target, or are one. */
  readonly starts: readonly number[];
  /** Whether there are, or may be, more ways. */
  readonly isCut: boolean;
}

/**
 * Up to `limit` ways to the targets: first each direct dependency's shortest, so that as many as possible are named, and
 * then the others. `back` is the graph's links reversed.
 */
export function waysTo(graph: PackageGraph, back: Links, targets: readonly number[], limit: number): Ways {
  const toTarget = search(back, targets);
  const { depth } = toTarget;
  const starts = graph.direct.filter((node) => depth[node] >= 0).sort((a, b) => depth[a] - depth[b]);
  const found = new Map<string, number[]>();
  let steps = 0, tries = 0;
  /** False if the way is one too many. Ways through different copies of the same releases read alike, and are one. */
  const take = (way: readonly number[]): boolean => {
    tries += way.length;
    const reading = way.map((node) => graph.nodes[node].key).join("\n");
    if (found.has(reading)) return true;
    if (found.size >= limit || steps > limit * STEPS_A_WAY) return false;
    found.set(reading, [...way]);
    steps += way.length;
    return true;
  };
  const takeAllFrom = (start: number): boolean => {
    const way = [start], tried = [0], onWay = new Set(way);
    while (way.length) {
      if (++tries > MOST_TRIES) return false;
      const last = way.length - 1, node = way[last];
      if (depth[node] === 0 && !take(way)) return false;
      const next = depth[node] === 0 ? undefined : graph.links[node][tried[last]++];
      if (next === undefined) {
        onWay.delete(node);
        way.length = tried.length = last;
      } else if (depth[next] >= 0 && !onWay.has(next)) {
        onWay.add(next);
        way.push(next);
        tried.push(0);
      }
    }
    return true;
  };
  const isWhole = starts.every((start) => take(wayBack(toTarget, start))) && starts.every(takeAllFrom);
  return { ways: [...found.values()].sort((a, b) => a.length - b.length), starts, isCut: !isWhole };
}
