import { join } from "node:path";
import { readText } from "../files/fs.ts";
import type { Git } from "./git.ts";
import { inGitDir } from "./head.ts";
import { isFullId } from "./refs.ts";

/** Refs that only a fetch writes. */
export const FETCHED_REFS: readonly string[] = ["--remotes", "--glob=refs/study-deps/*"];

/** Lists the commits that are reachable from `tips`, but not from `excluded` or `excludedRefs`. */
export async function listCommitsBeyond(
  git: Git,
  gitDir: string,
  tips: readonly string[],
  excluded: readonly string[],
  excludedRefs: readonly string[],
): Promise<string[]> {
  const stops = new Set(excluded.filter(isFullId));
  const starts = [...new Set(tips)].filter((id) => isFullId(id) && !stops.has(id));
  if (!starts.length) return [];
  const input = [...starts, ...[...stops].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
  const args = ["rev-list", "--ignore-missing", "--stdin", "--not", ...excludedRefs];
  return (await git.text(args, { ...inGitDir(gitDir), input })).split("\n").filter(Boolean);
}

/** Reads the commit ids at the start of each line of these git files: refs, reflogs or `shallow`. */
export function readCommitIds(gitDir: string, ...files: string[]): string[] {
  return files.flatMap((file) => readText(join(gitDir, file))?.split("\n") ?? [])
    .flatMap((line) => line.split(" ", 2)).filter((word) => isFullId(word) && !/^0+$/.test(word));
}

/** Whether a submodule's repository has a branch, a stash or a commit that was not fetched. */
export async function hasOwnWork(git: Git, gitDir: string): Promise<boolean> {
  const { branches, hasStash, tips } = await readRefs(git, gitDir, { withTags: false });
  if (branches.length || hasStash) return true;
  return (await listCommitsBeyond(git, gitDir, tips, readCommitIds(gitDir, "shallow"), FETCHED_REFS)).length > 0;
}

/** Reads the branches that no remote has by the same name, and the commits that the refs and the reflog point at. */
export async function readRefs(
  git: Git,
  gitDir: string,
  { withTags }: { withTags: boolean },
): Promise<{ branches: string[]; hasStash: boolean; tips: string[] }> {
  const listing = await git.text(["for-each-ref", "--format=%(objectname) %(refname)"], inGitDir(gitDir));
  const refs = listing.split("\n").filter(Boolean).map((line) => line.split(" "));
  const tracked = new Set(refs.map(([, name]) => /^refs\/remotes\/[^/]+\/(.+)/.exec(name)?.[1]));
  const tips = refs.filter(([, name]) => name !== "refs/stash" && (withTags || !name.startsWith("refs/tags/")));
  return {
    branches: refs.flatMap(([, name]) => /^refs\/heads\/(.+)/.exec(name)?.[1] ?? []).filter((b) => !tracked.has(b)),
    hasStash: refs.some(([, name]) => name === "refs/stash"),
    tips: [...tips.map(([id]) => id), ...readCommitIds(gitDir, "HEAD", "logs/HEAD")],
  };
}
