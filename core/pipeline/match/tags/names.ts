/** A release to look for among tags and branches. */
export interface TagQuery {
  /** The names that a tag may use for the package, the registry's first: `["@acme/cli", "cli"]`. */
  names: readonly string[];
  /** The version as the registry spells it, then looser spellings that the ecosystem allows: `["3.0-jre", "3.0"]`. */
  versions: readonly string[];
  repository: { owner: string; name: string };
  /** The package's folder in the repository, if the metadata gives one. */
  directory?: string;
  /** The language of the package's ecosystem, such as `python`. */
  language?: string;
}

/** Words that mean "a release" or "the whole repository", and name no package. */
export const NEUTRAL_WORDS = wordSet(
  "v r rel release releases released version versions ver tag tags refs stable final publish published " +
    "parent project root pom aggregator monorepo workspace",
);

/** The other words in the subject of a commit that makes a release. */
const SUBJECT_WORDS = wordSet("chore bump prepare for to");

/** The words for each programming language. */
const LANGUAGES = (
  "js javascript ts typescript node nodejs,py python,rs rust,go golang,rb ruby,ex elixir erl erlang," +
  "java jvm kotlin scala,cpp,csharp dotnet,php,swift,dart"
).split(",").map(wordSet);

/** Words that name a programming language. */
export const LANGUAGE_WORDS: ReadonlySet<string> = LANGUAGES.reduce((all, words) => all.union(words));

/** Repository names so generic that the project goes by its owner's name, as `vuejs/core` does. */
const GENERIC_REPOSITORIES = wordSet("core main framework sdk lib library source src code monorepo");

/** After fewer characters than this, a number is part of the name (`h2`, `s3`), and not a major version (`lang3`). */
const MIN_STEM_LENGTH = 3;

/**
 * Whether the repository is named after this package, ignoring a language affix, the owner and a trailing number.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const repository = { owner: "acme", name: "node-lark" };
 * assert(hasRepositoryName({ names: ["lark"], versions: [], repository }));
 * assert(!hasRepositoryName({ names: ["lark-cli"], versions: [], repository }));
 * ```
 */
export function hasRepositoryName({ names, repository }: TagQuery): boolean {
  const keys = repositoryKeys(repository);
  // `lark-node` may be a sibling of `lark`, so fewer affixes are removed from a package's name than a repository's.
  return names.some((name) =>
    [name, name.replace(/^(?:python|py|node|rust|ruby|go|ex)[-_]|[-_.](?:rs|js|py|rb|ex)$/i, "")]
      .some((spelling) => keys.has(withoutTrailingNumber(nameKey(spelling))))
  );
}

/** The words for the query's language, if it is a known one. */
export function ownLanguageWords({ language = "" }: TagQuery): ReadonlySet<string> | undefined {
  return LANGUAGES.find((words) => words.has(language));
}

/** Whether a commit's subject only announces the release, as `chore: release lark v1.2.0 (#7)` does. */
export function isReleaseSubject({ names, versions: [version], repository }: TagQuery, subject: string): boolean {
  const [before, after] = subject.replace(/\(#\d+\)$/, "").split(version);
  const own = new Set([...names, repository.name].flatMap(splitWords));
  const isFiller = (word: string): boolean => NEUTRAL_WORDS.has(word) || SUBJECT_WORDS.has(word) || own.has(word);
  return after !== undefined && splitWords(`${before} ${after}`).every(isFiller);
}

/** The keys of the names that a repository goes by, each without its trailing number. */
export function repositoryKeys({ owner, name }: TagQuery["repository"]): Set<string> {
  const [own, owners] = [nameVariants(name), nameVariants(owner)];
  const keys = [...own, ...owners.flatMap((first) => own.map((second) => first + second))];
  if (GENERIC_REPOSITORIES.has(own[0]) || LANGUAGE_WORDS.has(own[0])) keys.push(...owners);
  return new Set(keys.filter(Boolean).map(withoutTrailingNumber));
}

/** A name's key, then its keys without a language affix, whether separate (`node-lark`, `JavaLark`) or attached (`pylark`). */
export function nameVariants(name: string): string[] {
  const words = splitWords(name.replace(/(?<=[a-z])(?=[A-Z])/g, " "));
  const key = words.join("");
  const withoutSeparate = trimWords(words, (word) => LANGUAGE_WORDS.has(word)).join("");
  const withoutAttached = key.replace(/^py(?!thon)(?=...)|(?<=...)(?:js|py|rb)$/, "");
  return [...new Set([key, withoutSeparate || key, withoutAttached])];
}

/** The words of a name in lower case, whatever separates them. */
export function splitWords(name: string): string[] {
  return name.toLowerCase().match(/[a-z0-9\u0080-\uffff]+/g) ?? [];
}

/** A key that is equal for `JsonPath`, `json-path` and `json_path`. */
export function nameKey(name: string): string {
  return splitWords(name).join("");
}

/** Removes words from both ends for as long as `shouldTrim` is true of them. */
export function trimWords(words: readonly string[], shouldTrim: (word: string) => boolean): string[] {
  const start = words.findIndex((word) => !shouldTrim(word));
  return start < 0 ? [] : words.slice(start, words.findLastIndex((word) => !shouldTrim(word)) + 1);
}

/** `lang` for `lang3`. */
export function withoutTrailingNumber(word: string): string {
  let end = word.length;
  while (end > 0 && word[end - 1] >= "0" && word[end - 1] <= "9") end--;
  return end >= MIN_STEM_LENGTH ? word.slice(0, end) : word;
}

export function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.split(" "));
}
