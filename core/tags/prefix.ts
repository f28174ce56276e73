import { isNamesake, repositoryKeys, spellings } from "./namesake.ts";
import type { TagQuery } from "./types.ts";
import {
  CONTAINER_WORDS,
  LANGUAGE_WORDS,
  nameKey,
  NEUTRAL_WORDS,
  trimWords,
  withoutGeneration,
  wordsOf,
} from "./words.ts";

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
  /** The package or the repository, in one of several languages: `python-v`. */
  Language,
  Stranger,
}

/** A prefix as words. */
export interface Prefix {
  /** All but a closing `v`. */
  words: readonly string[];
  /** Less the neutral words at either end. */
  core: readonly string[];
}

export function readPrefix(text: string, isNeutral = (word: string) => NEUTRAL_WORDS.has(word)): Prefix {
  const words = wordsOf(text);
  if (words.at(-1) === "v" && /v[._-]?$/i.test(text)) words.pop();
  // In `@acme/version@1.0.0` every word belongs to the name.
  return { words, core: text.startsWith("@") ? words : trimWords(words, isNeutral) };
}

/** The package that is looked for, ready to be held against many prefixes. */
export class Subject {
  /** Whether the repository's plain tags are first of all this package's. */
  readonly isMain: boolean;
  readonly #fullKey: string;
  readonly #otherKeys: Set<string>;
  readonly #repositoryKeys: Set<string>;
  readonly #obviousWords: Set<string>;
  readonly #essences: Set<string>;
  readonly #nameWords: Set<string>;
  readonly #firstWords: Set<string>;

  constructor(query: TagQuery) {
    const { names, repository, directory } = query;
    const folders = directory?.split("/").filter((folder) => folder && folder !== ".") ?? [];
    this.isMain = isNamesake(query) || (directory !== undefined && folders.length === 0);
    this.#fullKey = nameKey(names[0] ?? "");
    this.#otherKeys = new Set([...names, folders.join("/"), folders.at(-1) ?? ""].map(nameKey));
    this.#repositoryKeys = repositoryKeys(repository);
    this.#obviousWords = new Set(
      [repository.owner, repository.name].flatMap((name) => [...wordsOf(name), ...spellings(name)]).map(
        withoutGeneration,
      ),
    );
    this.#essences = new Set(names.map((name) => this.#essence(wordsOf(name))));
    this.#nameWords = new Set([...names, ...folders].flatMap(wordsOf));
    this.#firstWords = new Set(names.flatMap((name) => wordsOf(name).slice(0, 1)));
  }

  tieTo({ words, core }: Prefix): Tie {
    const keys = [words.join(""), core.join("")].filter(Boolean);
    for (const key of keys) {
      if (key === this.#fullKey) return Tie.FullName;
      const isRepository = this.#repositoryKeys.has(withoutGeneration(key));
      // A folder may bear the repository's name and still hold a sibling of its namesake.
      if (this.#otherKeys.has(key) && (this.isMain || !isRepository)) return Tie.OtherName;
      if (isRepository) return Tie.Repository;
    }
    if (core.length === 0) return Tie.Neutral;
    const tie = this.#looseTie(core);
    if (tie !== Tie.Stranger) return tie;
    const rest = core.filter((word) => !LANGUAGE_WORDS.has(word) && !NEUTRAL_WORDS.has(word));
    if (!core.some((word) => LANGUAGE_WORDS.has(word))) return Tie.Stranger;
    return this.#looseTie(rest) === Tie.Stranger ? Tie.Stranger : Tie.Language;
  }

  /** Whether the prefix starts as the package's name does, as siblings' names tend to. */
  isKinOf({ core }: Prefix): boolean {
    return this.#firstWords.has(core[0]);
  }

  /** The share of the prefix's words that the package's names have too. */
  likeness({ core }: Prefix): number {
    return core.filter((word) => this.#nameWords.has(word)).length / (core.length || 1);
  }

  #looseTie(words: readonly string[]): Tie {
    const essence = this.#essence(words);
    if (!essence) return Tie.Repository;
    return this.#essences.has(essence) ? Tie.Abbreviation : Tie.Stranger;
  }

  /** What tells a name from its siblings'. */
  #essence(words: readonly string[]): string {
    return words.filter((word) => !this.#obviousWords.has(withoutGeneration(word)) && !CONTAINER_WORDS.has(word))
      .join("");
  }
}
