import { NEUTRAL_WORDS, splitWords, type TagQuery, wordSet } from "./names.ts";
import { isNamed, isPlain, PackageNames, parsePrefix, PrefixRelation } from "./prefix.ts";
import { parseVersion, splitRef } from "./version.ts";

/** Words that may surround the version in the name of a release branch. */
const BRANCH_WORDS = wordSet(
  "x b br branch branches maint maintenance support series line lts fixes bugfix patches updates dev develop " +
    "latest main master",
);

interface ReleaseBranch {
  branch: string;
  numbers: readonly string[];
  relation: PrefixRelation;
}

/**
 * Release branches for a version: minor ones (`release/5.2`, `5.2.x`, `5-2-stable`), then major ones (`5.x`, `v5`).
 * A branch that is named after another package is left out.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const query = { names: ["lark"], versions: ["5.2.1"], repository: { owner: "acme", name: "lark" } };
 * assert.deepEqual(releaseBranches(["main", "v5", "5.1.x", "5.2.x"], query), [
 *   { branch: "5.2.x", scope: "minor" },
 *   { branch: "v5", scope: "major" },
 * ]);
 * ```
 */
export function releaseBranches(
  branches: Iterable<string>,
  query: TagQuery,
): { branch: string; scope: "minor" | "major" }[] {
  const target = query.versions.map(parseVersion).find(Boolean)?.numbers;
  if (!target) return [];
  const names = new PackageNames(query);
  const all = [...branches].flatMap((branch) => parseBranch(branch, names) ?? []);
  const hasNamedBranch = all.some(({ relation }) => isNamed(relation));
  const isOwn = (relation: PrefixRelation) =>
    isNamed(relation) || (names.isMain ? isPlain(relation) : relation === PrefixRelation.Neutral && !hasNamedBranch);
  return all
    .filter(({ numbers, relation }) => isOwn(relation) && numbers.every((number, i) => number === (target[i] ?? "0")))
    .sort((a, b) => b.numbers.length - a.numbers.length || a.relation - b.relation || (a.branch < b.branch ? -1 : 1))
    .map(({ branch, numbers }) => ({ branch, scope: numbers.length > 1 ? "minor" : "major" }));
}

function parseBranch(branch: string, names: PackageNames): ReleaseBranch | undefined {
  // `splitRef` would read the start of `b1_3` or `branch5` as a name, like `sha2`.
  const split = splitRef(branch.replace(/^(?:b|br|branch|maint)(?=\d)/i, ""));
  if (!split) return undefined;
  const { numbers } = split.version;
  const rest = splitWords(split.spelling.replace(/^[\d._-]+/, ""));
  if (!rest.every(isFiller)) return undefined;
  return { branch, numbers, relation: names.relationTo(parsePrefix(split.prefix, isFiller)) };
}

function isFiller(word: string): boolean {
  return NEUTRAL_WORDS.has(word) || BRANCH_WORDS.has(word);
}
