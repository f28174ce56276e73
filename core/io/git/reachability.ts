import { join } from "node:path";
import { readText } from "../files/fs.ts";
import type { Git, GitOptions } from "./git.ts";
import { isFullId } from "./refs.ts";

/** Refs that only a fetch writes. */
export const FETCHED_REFS: readonly string[] = ["--remotes", "--glob=refs/study-deps/*"];

/** The commits that `tips` lead to, and `held` and `heldRefs` do not. */
export async function listCommitsBeyond(
  git: Git,
  gitDir: string,
  tips: readonly string[],
  held: readonly string[],
  heldRefs: readonly string[],
): Promise<string[]> {
  const stops = new Set(held.filter(isFullId));
  const starts = [...new Set(tips)].filter((id) => isFullId(id) && !stops.has(id));
  if (!starts.length) return [];
  const input = [...starts, ...[...stops].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
  const args = ["rev-list", "--ignore-missing", "--stdin", "--not", ...heldRefs];
  return (await git.text(args, { ...inGitDir(gitDir), input })).split("\n").filter(Boolean);
}

/** The ids that lead the lines of these files of git's: refs, reflogs and the list of shallow commits. */
export function readCommitIds(gitDir: string, ...files: string[]): string[] {
  return files.flatMap((file) => readText(join(gitDir, file))?.split("\n") ?? [])
    .flatMap((line) => line.split(" ", 2)).filter((word) => isFullId(word) && !/^0+$/.test(word));
}

/** A submodule's repository names a checkout that may be gone, and git would stop at that. */
function inGitDir(gitDir: string): GitOptions {
  return { cwd: gitDir, env: { GIT_DIR: gitDir, GIT_WORK_TREE: gitDir } };
}

/** Whether a submodule's repository has a branch, a stash or a commit that was not fetched. */
export async function hasOwnWork(git: Git, gitDir: string): Promise<boolean> {
  const { branches, hasStash, tips } = await readRefs(git, gitDir, { withTags: false });
  if (branches.length || hasStash) return true;
  return (await listCommitsBeyond(git, gitDir, tips, readCommitIds(gitDir, "shallow"), FETCHED_REFS)).length > 0;
}

/** A repository's branches that no remote has a namesake of, and the commits that its refs and its reflog name. */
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
