import { cached } from "../../../util/concurrency.ts";
import type { Components, Links } from "./traversal.ts";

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
      own.push(cached(bits, labels[node], () => firstComponents.push(component) - 1));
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
