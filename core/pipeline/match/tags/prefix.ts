import { NEUTRAL_WORDS, trimWords, wordsOf } from "./words.ts";

/** What a prefix stands for, from the closest tie to the package to the loosest. */
export enum Tie {
  /** The registry's name. */
  FullName,
  /** A shorter name of the package, or its folder. */
  OtherName,
  /** The name, give or take words that the repository makes obvious: `alias` for `plugin-alias`. */
  Abbreviation,
  /** No prefix, or one such as `release-`. */
  Neutral,
  Repository,
  /** The package, in what may be one of several languages: `fs-js-v`. */
  NameInLanguage,
  /** The repository, in what may be one of several languages: `python-v`. */
  RepositoryInLanguage,
  Stranger,
}

/** Whether the tie is to the package itself, and not just to its repository. */
export function isNamed(tie: Tie): boolean {
  return tie <= Tie.Abbreviation;
}

/** Whether the tie is to the repository as a whole. */
export function isPlain(tie: Tie): boolean {
  return tie === Tie.Neutral || tie === Tie.Repository;
}

/** A prefix as words. */
export interface Prefix {
  /** All but a closing `v`. */
  words: readonly string[];
  /** Less the neutral words at either end. */
  core: readonly string[];
  /** Whether it has the form `@scope/name`, which is always some package's name in full. */
  isScoped: boolean;
}

export function readPrefix(text: string, isNeutral = (word: string) => NEUTRAL_WORDS.has(word)): Prefix {
  const words = wordsOf(text);
  if (words.at(-1) === "v" && /v[._-]?$/i.test(text)) words.pop();
  return { words, core: trimWords(words, isNeutral), isScoped: /(?:^|\/)@[^/]+\//.test(text) };
}
