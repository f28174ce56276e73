import type { Refs } from "../../io/git/refs.ts";
import { declaredAs, directoryHint, type LocatedRelease, tagNames } from "../../model/release.ts";
import { TagIndex, type TagQuery } from "./tags/mod.ts";

const indexes = new WeakMap<Refs["tags"], TagIndex>();

/** The index of a repository's tags, built once however many packages it holds. */
export function tagIndex({ tags }: Refs): TagIndex {
  if (!indexes.has(tags)) indexes.set(tags, new TagIndex(tags));
  return indexes.get(tags) as TagIndex;
}

export function tagQuery(sought: LocatedRelease, directory: string | undefined = directoryHint(sought)): TagQuery {
  const { ecosystem, repository } = sought;
  const { name, version } = declaredAs(sought);
  return {
    names: [...new Set([sought.name, name].flatMap((each) => tagNames(ecosystem, each)))],
    versions: version === null ? [] : [...new Set([version, ...ecosystem.versionSpellings?.(version) ?? []])],
    repository,
    directory,
  };
}
