/** For each node, the nodes that it leads to. */
export type Links = readonly (readonly number[])[];

/** A graph with each cycle condensed to one component. */
export interface Components {
  /** The nodes of each component. A component comes after all those that it leads to. */
  readonly members: readonly (readonly number[])[];
  /** Each node's component. */
  readonly of: Int32Array;
}

/** Tarjan's algorithm, on a stack of its own, as chains may be deeper than the call stack. */
export function componentsOf(links: Links): Components {
  const of = new Int32Array(links.length).fill(-1);
  const [seenAt, lowest, tried] = [0, 1, 2].map(() => new Int32Array(links.length));
  const members: number[][] = [], open: number[] = [];
  let clock = 0;
  for (let start = 0; start < links.length; start++) {
    const path = seenAt[start] ? [] : [start];
    while (path.length) {
      const node = path[path.length - 1];
      if (!seenAt[node]) {
        seenAt[node] = lowest[node] = ++clock;
        open.push(node);
      }
      if (tried[node] < links[node].length) {
        const next = links[node][tried[node]++];
        if (!seenAt[next]) path.push(next);
        else if (of[next] < 0) lowest[node] = Math.min(lowest[node], seenAt[next]);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (parent !== undefined) lowest[parent] = Math.min(lowest[parent], lowest[node]);
      if (lowest[node] < seenAt[node]) continue;
      const component = open.splice(open.lastIndexOf(node));
      for (const member of component) of[member] = members.length;
      members.push(component);
    }
  }
  return { members, of };
}
