import { nameKey, splitWords, type TagQuery, wordSet } from "./names.ts";

/** Folders whose subfolders are parts of one package, whatever they are called. */
const INNER_FOLDERS = wordSet("src source lib include doc docs tools scripts config locale locales");
/** A shorter word is part of a repository's name too often by chance. */
const MIN_PART_LENGTH = 4;

/**
 * The folder that is named after a package, apart from the words of the repository's name. An earlier one wins.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const query = { names: ["lark-adapter-json"], versions: [], repository: { owner: "acme", name: "lark" } };
 * assert.equal(findNamedFolder(query, ["json", "lark-adapters/json"], []), "lark-adapters/json");
 * ```
 *
 * @param withManifest Folders that have a manifest.
 * @param others Any other folders. None is taken for the main package: a folder of its name is usually its code.
 */
export function findNamedFolder(
  { names, repository }: TagQuery,
  withManifest: readonly string[],
  others: readonly string[],
): string | undefined {
  const repositoryKeys = [repository.owner, repository.name].map(nameKey);
  const isShared = (word: string): boolean =>
    repositoryKeys.some((key) => key === word || word.length >= MIN_PART_LENGTH && key.includes(word));
  const ownKey = (text: string): string =>
    splitWords(text).filter((word) => !isShared(word)).map((word) => word.replace(/s$/, "")).join("");
  const name = names.at(-1) ?? "";
  const key = ownKey(name);
  const exact = withManifest.find((folder) => nameKey(folder.slice(folder.lastIndexOf("/") + 1)) === nameKey(name));
  if (exact || !key) return exact;

  const isNamed = (folder: string): boolean =>
    folder.split("/").some((_, start, parts) =>
      ownKey(parts.at(-1) ?? "") && ownKey(parts.slice(start).join()) === key
    );
  return withManifest.find(isNamed) ??
    others.find((folder) => !INNER_FOLDERS.has(folder.split("/")[0]) && isNamed(folder));
}
