import { isNamesake, repositoryKeys, spellings } from "./namesake.ts";
import { type Prefix, Tie } from "./prefix.ts";
import type { TagQuery } from "./types.ts";
import { CONTAINER_WORDS, LANGUAGE_WORDS, nameKey, NEUTRAL_WORDS, withoutGeneration, wordsOf } from "./words.ts";

/** The package that is looked for, ready to be held against many prefixes. */
export class Subject {
  /** Whether the repository's plain tags are first of all this package's. */
  readonly isMain: boolean;
  readonly #fullKey: string;
  readonly #scopedKeys: Set<string>;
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
    this.#fullKey = names[0]?.startsWith("@") ? "" : nameKey(names[0] ?? "");
    this.#scopedKeys = new Set(names.filter((name) => name.startsWith("@")).map(nameKey));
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

  tieTo({ words, core, isScoped }: Prefix): Tie {
    if (isScoped) return this.#scopedKeys.has(words.join("")) ? Tie.FullName : Tie.Stranger;
    const exact = this.#exactTie(words);
    if (exact !== undefined) return exact;
    // `lark-parent` is most likely lark's, but may be a package in its own right.
    const trimmed = this.#exactTie(core);
    if (trimmed !== undefined) return Math.max(trimmed, Tie.Abbreviation);
    if (core.length === 0) return Tie.Neutral;
    const loose = this.#looseTie(core);
    if (loose !== undefined) return loose;
    if (!core.some((word) => LANGUAGE_WORDS.has(word))) return Tie.Stranger;
    const rest = core.filter((word) => !LANGUAGE_WORDS.has(word) && !NEUTRAL_WORDS.has(word));
    const inLanguage = this.#looseTie(rest);
    if (inLanguage === undefined) return Tie.Stranger;
    return inLanguage === Tie.Repository ? Tie.RepositoryInLanguage : Tie.NameInLanguage;
  }

  /** Whether the prefix starts as the package's name does, as siblings' names tend to. */
  isKinOf({ core }: Prefix): boolean {
    return this.#firstWords.has(core[0]);
  }

  /** The share of the prefix's words that the package's names have too. */
  likeness({ core }: Prefix): number {
    return core.filter((word) => this.#nameWords.has(word)).length / (core.length || 1);
  }

  #exactTie(words: readonly string[]): Tie | undefined {
    const key = words.join("");
    if (!key) return undefined;
    if (key === this.#fullKey) return Tie.FullName;
    const isRepository = this.#repositoryKeys.has(withoutGeneration(key));
    // A folder may bear the repository's name and still hold a sibling of its namesake.
    if (this.#otherKeys.has(key) && (this.isMain || !isRepository)) return Tie.OtherName;
    return isRepository ? Tie.Repository : undefined;
  }

  #looseTie(words: readonly string[]): Tie | undefined {
    const essence = this.#essence(words);
    if (!essence) return Tie.Repository;
    return this.#essences.has(essence) ? Tie.Abbreviation : undefined;
  }

  /** What tells a name from its siblings'. */
  #essence(words: readonly string[]): string {
    const telling = words.filter((word) => !this.#obviousWords.has(withoutGeneration(word)));
    return telling.filter((word) => !CONTAINER_WORDS.has(word)).join("") || telling.join("");
  }
}
