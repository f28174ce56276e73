function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.split(" "));
}

/** Words that say "this is a release", or "of the whole repository", and name no package. */
export const NEUTRAL_WORDS = wordSet(
  "v r rel release releases released version versions ver tag tags refs stable final publish published " +
    "parent project root pom aggregator monorepo workspace",
);

/** Words that say which language something is for. */
export const LANGUAGE_WORDS = wordSet(
  "js javascript ts typescript node nodejs py python rs rust go golang rb ruby ex elixir erl erlang java jvm kotlin " +
    "scala cpp csharp dotnet php swift dart",
);

/** Words for a kind of package or for the folder that holds packages; names and tags differ in having them. */
export const CONTAINER_WORDS = wordSet(
  "package packages pkg crate crates gem gems module modules plugin plugins lib libs src apps",
);

/** Names of repositories that are known by their owner's name. */
export const GENERIC_REPOSITORIES = wordSet("core main framework sdk lib library source src code monorepo");

/** Words around the number in the name of a release branch. */
export const BRANCH_WORDS = wordSet(
  "x b br branch branches maint maintenance support series line lts fixes bugfix patches updates dev develop " +
    "latest main master",
);

/** The lower-case words of a name, whatever separates them. */
export function wordsOf(name: string): string[] {
  return name.toLowerCase().match(/[a-z0-9\u0080-\uffff]+/g) ?? [];
}

/** Equal for `JsonPath`, `json-path` and `json_path`. */
export function nameKey(name: string): string {
  return wordsOf(name).join("");
}

/** Drops the listed words from both ends. */
export function trimWords(words: readonly string[], listed: (word: string) => boolean): string[] {
  const start = words.findIndex((word) => !listed(word));
  return start < 0 ? [] : words.slice(start, words.findLastIndex((word) => !listed(word)) + 1);
}

/** `lang3` without its generation, `lang`. */
export function withoutGeneration(word: string): string {
  let end = word.length;
  while (end > 0 && word[end - 1] >= "0" && word[end - 1] <= "9") end--;
  return end > 2 ? word.slice(0, end) : word;
}
