import type { Refs } from "../../io/mod.ts";
import { declaredAs, directoryHint, type MatchTarget, tagNames } from "../../model/mod.ts";
import { TagIndex, type TagQuery } from "./tags/mod.ts";

const indexes = new WeakMap<Refs["tags"], TagIndex>();

/** The index of a repository's tags. It is built once, and shared by all the packages of the repository. */
export function tagIndex({ tags }: Refs): TagIndex {
  const index = indexes.get(tags) ?? new TagIndex(tags);
  indexes.set(tags, index);
  return index;
}

/** The names and the spellings of the version under which a release may be tagged. */
export function tagQuery(release: MatchTarget, directory: string | undefined = directoryHint(release)): TagQuery {
  const { ecosystem, repository } = release;
  const { name, version } = declaredAs(release);
  return {
    names: [...new Set([release.name, name].flatMap((each) => tagNames(ecosystem, each)))],
    versions: version === null ? [] : [...new Set([version, ...ecosystem.versionSpellings?.(version) ?? []])],
    repository,
    directory,
    language: ecosystem.language,
  };
}
