import { createHash } from "node:crypto";
import { Random } from "./random.ts";

const DIRECT_SHARE = 1 / 40;

/**
 * A seeded dependency graph without cycles, in which the direct packages lead to all others.
 * A package needs about three; the last ones are needed by very many.
 */
export function packageGraph(size) {
  const random = new Random(size);
  const all = Array.from({ length: size }, (_, index) => {
    const name = `pkg${index}`;
    const digest = createHash("sha512").update(name).digest();
    const version = `1.${random.below(30)}.${random.below(10)}`;
    return { name, version, needs: [], sha256: digest.toString("hex", 0, 32), sha512: digest.toString("base64") };
  });
  const directCount = Math.ceil(size * DIRECT_SHARE);
  for (let index = directCount; index < size; index++) all[random.below(index)].needs.push(all[index]);
  for (const [index, each] of all.slice(0, -1).entries()) {
    const later = () => all[size - 1 - random.skewed(size - 1 - index)];
    each.needs = [...new Set([...each.needs, ...Array.from({ length: random.below(5) }, later)])];
  }
  return { all, direct: all.slice(0, directCount) };
}

export const lines = (items, write) => items.map((item) => `${write(item)}\n`).join("");
export const keyed = (items, entry) => Object.fromEntries(items.map(entry));
/** A heading and its lines, or nothing if there are no items. */
export const section = (heading, items, write) => items.length ? `${heading}\n${lines(items, write)}` : "";
