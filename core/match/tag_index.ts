import type { Refs } from "../git/refs.ts";
import { TagIndex } from "../tags/mod.ts";

const indexes = new WeakMap<Refs["tags"], TagIndex>();

/** The index of a repository's tags, built once however many packages it holds. */
export function tagIndex({ tags }: Refs): TagIndex {
  if (!indexes.has(tags)) indexes.set(tags, new TagIndex(tags));
  return indexes.get(tags) as TagIndex;
}
