import type { TagQuery } from "./types.ts";
import { GENERIC_REPOSITORIES, LANGUAGE_WORDS, nameKey, trimWords, withoutGeneration, wordsOf } from "./words.ts";

/**
 * Whether the repository is named after this package, give or take a language affix, the owner or a generation.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const repository = { owner: "acme", name: "node-lark" };
 * assert(isNamesake({ names: ["lark"], versions: [], repository }));
 * assert(!isNamesake({ names: ["lark-cli"], versions: [], repository }));
 * ```
 */
export function isNamesake({ names, repository }: TagQuery): boolean {
  const keys = repositoryKeys(repository);
  // `lark-node` may well be a sibling of `lark`, so a package's name loses fewer affixes than a repository's.
  return names.some((name) =>
    [name, name.replace(/^(?:python|py|node|rust|ruby|go|ex)[-_]|[-_.](?:rs|js|py|rb|ex)$/i, "")]
      .some((spelling) => keys.has(withoutGeneration(nameKey(spelling))))
  );
}

/** The keys of the names that a repository goes by, each without its generation. */
export function repositoryKeys({ owner, name }: TagQuery["repository"]): Set<string> {
  const [own, owners] = [spellings(name), spellings(owner)];
  const keys = [...own, ...owners.flatMap((first) => own.map((second) => first + second))];
  if (GENERIC_REPOSITORIES.has(own[0]) || LANGUAGE_WORDS.has(own[0])) keys.push(...owners);
  return new Set(keys.filter(Boolean).map(withoutGeneration));
}

/** A name's key, then its keys without a language affix, be that a word of its own or glued on. */
export function spellings(name: string): string[] {
  const words = wordsOf(name);
  const key = words.join("");
  const bare = trimWords(words, (word) => LANGUAGE_WORDS.has(word)).join("");
  const unglued = key.replace(/^py(?!thon)(?=...)|(?<=...)(?:js|py|rb)$/, "");
  return [...new Set([key, bare || key, unglued])];
}
