import type { Rung } from "../api/mod.ts";
import type { Clone } from "../clone/clone.ts";
import type { Refs } from "../git/refs.ts";
import { isNamesake, sameVersion, type TagIndex, type TagQuery } from "../tags/mod.ts";
import type { Declared, TreeSearch } from "./tree_search.ts";

/** A tag whose tree declares another version. */
export interface StaleTag {
  readonly rung: Rung;
  readonly commit: string;
  readonly declared: Declared;
}

export interface TagContext {
  readonly clone: Clone;
  readonly trees: TreeSearch;
  readonly refs: Refs;
  readonly index: TagIndex;
  readonly query: TagQuery;
}

/**
 * Whether the tag could be this package's release all the same. It cannot if it is on the very commit of the release
 * that it declares, or is a plain tag in a tree where a sibling has a version of its own.
 */
export async function mayBeUnbumped(stale: StaleTag, { trees, refs, index, query }: TagContext): Promise<boolean> {
  const { version = "", directory } = stale.declared;
  const ownTags = index.match({ ...query, versions: [version] }).filter(({ doubt }) => !doubt);
  if (ownTags.some(({ tag }) => refs.tags.get(tag) === stale.commit)) return false;
  if (stale.rung === "named-tag") return true;
  const others = (await trees.everyPackage(stale.commit)).filter((other) => !trees.isOurs(other));
  if (others.some((other) => trees.confirms(other))) return false;
  return directory === "" || isNamesake(query) || others.every((other) => other.private || other.version === version);
}

/** Whether the releases on either side declare that same version too, so that it says nothing of any release. */
export async function neighboursDeclareTheSame(stale: StaleTag, context: TagContext): Promise<boolean> {
  const { clone, trees, refs, index, query } = context;
  const { version = "", directory } = stale.declared;
  const neighbours = index.nearest(query, 2).filter((near) => !sameVersion(near.version, version));
  let agreeing = 0;
  for (const { tag } of neighbours) {
    const commit = await clone.needCommit(refs.tags.get(tag) ?? "", tag);
    if (!commit || commit === stale.commit) continue;
    if ((await trees.word(commit, directory)).declared?.version !== version) return false;
    agreeing++;
  }
  return agreeing > 0;
}
