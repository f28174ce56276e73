import { isOlder } from "./tags/mod.ts";

/** A shorter history is read whole, as sampling costs one more request. */
const SHORTEST_SAMPLED = 200;

/** Evenly spread positions in a list of this length, both ends among them; none in a short list. */
export function sampleOf(length: number): number[] {
  if (length < SHORTEST_SAMPLED) return [];
  const gaps = Math.ceil(Math.sqrt(length));
  return Array.from({ length: gaps + 1 }, (_, step) => Math.round(step * (length - 1) / gaps));
}

/** The positions between sampled ones whose versions rise to the one sought, or past it. */
export function likelyStretches(
  sample: readonly number[],
  versions: readonly (string | undefined)[],
  sought: string,
): number[] {
  return sample.slice(1).flatMap((end, step) => {
    const [start, low, high] = [sample[step], versions[step], versions[step + 1]];
    const rises = high !== undefined && !isOlder(high, sought) && (low === undefined || isOlder(low, sought));
    return rises ? Array.from({ length: end - start }, (_, offset) => start + 1 + offset) : [];
  });
}
