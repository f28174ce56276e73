/** An adjacency list: for each node, the nodes that it has an edge to. */
export type Links = readonly (readonly number[])[];

/** A graph's strongly connected components: nodes that lie on a common cycle form one component. */
interface Components {
  /** The nodes of each component. A component comes after every component that it has an edge to. */
  readonly members: readonly (readonly number[])[];
  /** Each node's component. */
  readonly of: Int32Array;
}

/** Tarjan's algorithm. It uses an explicit stack, since a dependency chain may be deeper than the call stack allows. */
export function findComponents(links: Links): Components {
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

/** The outcome of a breadth-first search. */
interface Traversal {
  /** The nodes reached, nearest first. */
  readonly order: readonly number[];
  /** Each node's distance from the nearest start; -1 if it was not reached. */
  readonly depth: Int32Array;
  /** The node from which each was first reached; -1 for a start. */
  readonly from: Int32Array;
}

export function breadthFirst(links: Links, starts: readonly number[]): Traversal {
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

/** The shortest path from a reached node back to a start, both included. */
export function pathBack({ from }: Traversal, node: number): number[] {
  const path = [];
  for (let at = node; at >= 0; at = from[at]) path.push(at);
  return path;
}

export function reversed(links: Links): number[][] {
  const back = links.map((): number[] => []);
  for (const [node, targets] of links.entries()) for (const target of targets) back[target].push(node);
  return back;
}

/** The smallest set of extra starts that reaches every node which `starts` do not. */
export function unlinkedStarts(links: Links, starts: readonly number[]): number[] {
  const { order, depth } = breadthFirst(links, starts);
  if (order.length === links.length) return [];
  const { members, of } = findComponents(links);
  const hasIncomingEdge = new Uint8Array(members.length);
  for (const [node, targets] of links.entries()) {
    for (const target of targets) if (of[target] !== of[node]) hasIncomingEdge[of[target]] = 1;
  }
  return members.flatMap(([first], component) => hasIncomingEdge[component] || depth[first] >= 0 ? [] : [first])
    .sort((a, b) => a - b);
}

/** Each pass counts this many 32-bit words of labels, so that memory grows linearly with the graph. */
const WORDS = 64;

/**
 * For each start, counts the distinct labels that it reaches besides its own. One pass over the components serves all
 * starts: a component's bit set is the union of its own labels and the sets of the components that it has edges to.
 */
export function reachCounts(
  links: Links,
  { members, of }: Components,
  labels: readonly string[],
  starts: readonly number[],
): number[] {
  // Bits are assigned in component order, so that a pass can skip the components before its first bit.
  const bits = new Map<string, number>();
  const firstComponents: number[] = [];
  const condensed = members.map((nodes, component) => {
    const own: number[] = [], next = new Set<number>();
    for (const node of nodes) {
      own.push(bits.getOrInsertComputed(labels[node], () => firstComponents.push(component) - 1));
      for (const target of links[node]) if (of[target] !== component) next.add(of[target]);
    }
    return { own, next: Int32Array.from(next) };
  });

  const counts = starts.map(() => -1);
  const sets = new Int32Array(members.length * WORDS);
  for (let low = 0; low < bits.size; low += WORDS * 32) {
    sets.fill(0);
    const first = firstComponents[low];
    for (let component = first; component < members.length; component++) {
      const { own, next } = condensed[component];
      for (const bit of own) {
        if (bit >= low && bit < low + WORDS * 32) sets[component * WORDS + (bit - low >> 5)] |= 1 << bit % 32;
      }
      for (const other of next) if (other >= first) unite(sets, component * WORDS, other * WORDS);
    }
    for (const [index, start] of starts.entries()) counts[index] += countBits(sets, of[start] * WORDS);
  }
  return counts;
}

function unite(sets: Int32Array, into: number, from: number): void {
  for (let word = 0; word < WORDS; word++) sets[into + word] |= sets[from + word];
}

function countBits(sets: Int32Array, at: number): number {
  let total = 0;
  for (let word = at; word < at + WORDS; word++) {
    const pairs = sets[word] - (sets[word] >>> 1 & 0x55555555) | 0;
    const nibbles = (pairs & 0x33333333) + (pairs >>> 2 & 0x33333333);
    total += Math.imul(nibbles + (nibbles >>> 4) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return total;
}
