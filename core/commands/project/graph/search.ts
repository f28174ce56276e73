import { componentsOf, type Links } from "./components.ts";

/** The outcome of a breadth-first search. */
interface Search {
  /** The nodes reached, nearest first. */
  readonly order: readonly number[];
  /** Each node's steps from a start; -1 if it was not reached. */
  readonly depth: Int32Array;
  /** The node from which each was first reached; -1 for a start. */
  readonly from: Int32Array;
}

export function search(links: Links, starts: readonly number[]): Search {
  const [depth, from] = [0, 1].map(() => new Int32Array(links.length).fill(-1));
  const order = [...starts];
  for (const start of starts) depth[start] = 0;
  for (const node of order) {
    for (const next of links[node]) {
      if (depth[next] >= 0) continue;
      depth[next] = depth[node] + 1;
      from[next] = node;
      order.push(next);
    }
  }
  return { order, depth, from };
}

/** The shortest way from a reached node back to a start, both included. */
export function wayBack({ from }: Search, node: number): number[] {
  const way = [];
  for (let at = node; at >= 0; at = from[at]) way.push(at);
  return way;
}

export function reversed(links: Links): number[][] {
  const back = links.map((): number[] => []);
  for (const [node, targets] of links.entries()) for (const target of targets) back[target].push(node);
  return back;
}

/** The fewest further starts from which all that `starts` do not reach is reached. */
export function strayStarts(links: Links, starts: readonly number[]): number[] {
  const { order, depth } = search(links, starts);
  if (order.length === links.length) return [];
  const { members, of } = componentsOf(links);
  const isNeeded = new Uint8Array(members.length);
  for (const [node, targets] of links.entries()) {
    for (const target of targets) if (of[target] !== of[node]) isNeeded[of[target]] = 1;
  }
  return members.flatMap(([first], component) => isNeeded[component] || depth[first] >= 0 ? [] : [first])
    .sort((a, b) => a - b);
}
