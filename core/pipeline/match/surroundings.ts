import type { Refs } from "../../io/git/refs.ts";
import type { Clone } from "../fetch/clone.ts";
import type { ManifestSearch } from "./manifest_search.ts";
import type { TagIndex, TagQuery } from "./tags/mod.ts";

/** The rest of the repository, for questions that one candidate's tree cannot settle. */
export interface Surroundings {
  readonly clone: Clone;
  readonly trees: ManifestSearch;
  readonly refs: Refs;
  readonly index: TagIndex;
  readonly query: TagQuery;
}

/** The commits of the tags that are this version's by their names alone. */
export function taggedCommits({ refs, index }: Surroundings, query: TagQuery): string[] {
  return index.match(query).flatMap(({ tag, doubt }) => doubt ? [] : refs.tags.get(tag) ?? []);
}
