import { isNamed, readPrefix, Tie } from "./prefix.ts";
import { splitRef } from "./split.ts";
import { Subject } from "./subject.ts";
import type { TagQuery } from "./types.ts";
import { parseVersion } from "./version.ts";
import { BRANCH_WORDS, NEUTRAL_WORDS, wordsOf } from "./words.ts";

interface ReleaseBranch {
  branch: string;
  numbers: readonly string[];
  tie: Tie;
}

/**
 * Release branches for a version: minor ones (`release/5.2`, `5.2.x`, `5-2-stable`), then major ones (`5.x`, `v5`).
 * A sibling package's branch is never among them.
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
  const wanted = query.versions.map(parseVersion).find(Boolean)?.numbers;
  if (!wanted) return [];
  const subject = new Subject(query);
  const all = [...branches].flatMap((branch) => readBranch(branch, subject) ?? []);
  const hasOwn = all.some(({ tie }) => isNamed(tie));
  const isOurs = (tie: Tie) =>
    isNamed(tie) || (subject.isMain ? tie <= Tie.Repository : tie === Tie.Neutral && !hasOwn);
  return all
    .filter(({ numbers, tie }) => isOurs(tie) && numbers.every((number, i) => number === (wanted[i] ?? "0")))
    .sort((a, b) => b.numbers.length - a.numbers.length || a.tie - b.tie || (a.branch < b.branch ? -1 : 1))
    .map(({ branch, numbers }) => ({ branch, scope: numbers.length > 1 ? "minor" : "major" }));
}

function readBranch(branch: string, subject: Subject): ReleaseBranch | undefined {
  // `b1_3` and `branch5` glue a word to the number, which in a tag would be a name such as `sha2`.
  const split = splitRef(branch.replace(/^(?:b|br|branch|maint)(?=\d)/i, ""));
  if (!split) return undefined;
  const { numbers } = split.version;
  const rest = wordsOf(split.spelling.replace(/^[\d._-]+/, ""));
  if (!rest.every(isFiller)) return undefined;
  return { branch, numbers, tie: subject.tieTo(readPrefix(split.prefix, isFiller)) };
}

function isFiller(word: string): boolean {
  return NEUTRAL_WORDS.has(word) || BRANCH_WORDS.has(word);
}
