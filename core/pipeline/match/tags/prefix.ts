import {
  hasRepositoryName,
  LANGUAGE_WORDS,
  nameKey,
  nameVariants,
  NEUTRAL_WORDS,
  ownLanguageWords,
  repositoryKeys,
  splitWords,
  type TagQuery,
  trimWords,
  withoutTrailingNumber,
  wordSet,
} from "./names.ts";

/** The part of a ref's name before its version, as words. */
export interface RefPrefix {
  /** All the words but a final `v`. */
  words: readonly string[];
  /** The words without the neutral ones at either end. */
  trimmed: readonly string[];
  /** Whether it has the form `@scope/name`, which is always the full name of some package. */
  isScoped: boolean;
}

/** What a prefix names, from the closest relation to the package to the most distant. */
export enum PrefixRelation {
  /** The registry's name for the package. */
  FullName,
  /** A shorter name of the package, or its folder. */
  OtherName,
  /** The name, apart from words that go without saying in this repository: `alias` for `plugin-alias`. */
  Abbreviation,
  /** Nothing: there is no prefix, or one such as `release-`. */
  Neutral,
  Repository,
  /** The package and a language, which may not be this package's language: `fs-js-v`. */
  NameInLanguage,
  /** A language, alone or with the repository's name: `python-v`. */
  RepositoryInLanguage,
  Unrelated,
}

/** Words for a kind of package or a folder of packages. A name often has one that its tags lack, or the reverse. */
const CONTAINER_WORDS = wordSet(
  "package packages pkg crate crates gem gems module modules plugin plugins lib libs src apps",
);

/** Whether the prefix names the package itself. */
export function isNamed(relation: PrefixRelation): boolean {
  return relation <= PrefixRelation.Abbreviation;
}

/** Whether the prefix is the package's or the repository's name with a language. */
export function isInLanguage(relation: PrefixRelation): boolean {
  return relation === PrefixRelation.NameInLanguage || relation === PrefixRelation.RepositoryInLanguage;
}

/** Whether the prefix stands for the repository as a whole. */
export function isPlain(relation: PrefixRelation): boolean {
  return relation === PrefixRelation.Neutral || relation === PrefixRelation.Repository;
}

export function parsePrefix(text: string, isNeutral = (word: string) => NEUTRAL_WORDS.has(word)): RefPrefix {
  const words = splitWords(text);
  if (words.at(-1) === "v" && /v[._-]?$/i.test(text)) words.pop();
  return { words, trimmed: trimWords(words, isNeutral), isScoped: /(?:^|\/)@[^/]+\//.test(text) };
}

/** The names of a package and its repository, prepared for comparison with many prefixes. */
export class PackageNames {
  /** Whether this is the repository's main package: the repository is named after it, or it is at the root. */
  readonly isMain: boolean;
  readonly #fullKey: string;
  readonly #scopedKeys: Set<string>;
  readonly #otherKeys: Set<string>;
  readonly #repositoryKeys: Set<string>;
  readonly #repositoryWords: Set<string>;
  readonly #distinctiveParts: Set<string>;
  readonly #nameWords: Set<string>;
  readonly #firstWords: Set<string>;
  readonly #languageWords: ReadonlySet<string> | undefined;

  constructor(query: TagQuery) {
    const { names, repository, directory } = query;
    const folders = directory?.split("/").filter((folder) => folder && folder !== ".") ?? [];
    this.isMain = hasRepositoryName(query) || (directory !== undefined && folders.length === 0);
    this.#fullKey = names[0]?.startsWith("@") ? "" : nameKey(names[0] ?? "");
    this.#scopedKeys = new Set(names.filter((name) => name.startsWith("@")).map(nameKey));
    this.#otherKeys = new Set([...names, folders.join("/"), folders.at(-1) ?? ""].map(nameKey));
    this.#repositoryKeys = repositoryKeys(repository);
    const words = [repository.owner, repository.name].flatMap((name) => [...splitWords(name), ...nameVariants(name)]);
    this.#repositoryWords = new Set(words.map(withoutTrailingNumber));
    this.#distinctiveParts = new Set(names.map((name) => this.#distinctivePart(splitWords(name))));
    this.#nameWords = new Set([...names, ...folders].flatMap(splitWords));
    this.#firstWords = new Set(names.flatMap((name) => splitWords(name).slice(0, 1)));
    this.#languageWords = ownLanguageWords(query);
  }

  relationTo({ words, trimmed, isScoped }: RefPrefix): PrefixRelation {
    if (isScoped) return this.#scopedKeys.has(words.join("")) ? PrefixRelation.FullName : PrefixRelation.Unrelated;
    const exact = this.#exactRelation(words);
    if (exact !== undefined) return exact;
    // `lark-parent` probably means lark, but may be a package of its own, so it counts as an abbreviation at best.
    const exactWhenTrimmed = this.#exactRelation(trimmed);
    if (exactWhenTrimmed !== undefined) return Math.max(exactWhenTrimmed, PrefixRelation.Abbreviation);
    if (trimmed.length === 0) return PrefixRelation.Neutral;
    const loose = this.#looseRelation(trimmed);
    if (loose !== undefined) return loose;
    if (!trimmed.some((word) => LANGUAGE_WORDS.has(word))) return PrefixRelation.Unrelated;
    const rest = this.#looseRelation(trimmed.filter((word) => !LANGUAGE_WORDS.has(word) && !NEUTRAL_WORDS.has(word)));
    if (rest === undefined) return PrefixRelation.Unrelated;
    return rest === PrefixRelation.Repository ? PrefixRelation.RepositoryInLanguage : PrefixRelation.NameInLanguage;
  }

  /** Which language a prefix names; `undefined` if it names none, or the package's language is unknown. */
  languageOf({ trimmed }: RefPrefix): "own" | "other" | undefined {
    const words = trimmed.filter((word) => LANGUAGE_WORDS.has(word));
    if (!words.length || !this.#languageWords) return undefined;
    return words.every((word) => this.#languageWords?.has(word)) ? "own" : "other";
  }

  /** Whether the prefix starts with the same word as the package's name, as the names of siblings often do. */
  sharesFirstWord({ trimmed }: RefPrefix): boolean {
    return this.#firstWords.has(trimmed[0]);
  }

  /** The fraction of the prefix's words that are also in the package's names or folder. */
  similarity({ trimmed }: RefPrefix): number {
    return trimmed.filter((word) => this.#nameWords.has(word)).length / (trimmed.length || 1);
  }

  #exactRelation(words: readonly string[]): PrefixRelation | undefined {
    const key = words.join("");
    if (!key) return undefined;
    if (key === this.#fullKey) return PrefixRelation.FullName;
    const isRepository = this.#repositoryKeys.has(withoutTrailingNumber(key));
    // A package's folder may have the repository's name even though the package is not the main one.
    if (this.#otherKeys.has(key) && (this.isMain || !isRepository)) return PrefixRelation.OtherName;
    return isRepository ? PrefixRelation.Repository : undefined;
  }

  #looseRelation(words: readonly string[]): PrefixRelation | undefined {
    const part = this.#distinctivePart(words);
    if (!part) return PrefixRelation.Repository;
    return this.#distinctiveParts.has(part) ? PrefixRelation.Abbreviation : undefined;
  }

  /** The part of a name that tells it from its siblings' names: `alias` for `@rollup/plugin-alias`. */
  #distinctivePart(words: readonly string[]): string {
    const rest = words.filter((word) => !this.#repositoryWords.has(withoutTrailingNumber(word)));
    return rest.filter((word) => !CONTAINER_WORDS.has(word)).join("") || rest.join("");
  }
}
