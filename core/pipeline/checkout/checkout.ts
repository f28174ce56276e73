import { join } from "node:path";
import { tryStat } from "../../io/files/fs.ts";
import { readCloneConfig } from "../../io/git/on_disk.ts";
import type { AddOptions } from "../../model/result.ts";
import type { StoredWorktree } from "../../store/contents.ts";
import type { ReleaseRecord } from "../../store/records.ts";
import { StudyError } from "../../util/errors.ts";
import type { Clone } from "../fetch/clone.ts";
import { isTooNarrow, widen } from "./sparse.ts";

/** Git can make one worktree sparse only by a setting in the clone, and the user's clones are not ours to set. */
export function canBeSparse(clone: Clone): boolean {
  return clone.state.isOurs || readCloneConfig(clone.folder)?.values.get("extensions.worktreeconfig") === "true";
}

/** Whether {@linkcode adjustWorktree} has anything to do. */
export function needsAdjusting(worktree: StoredWorktree, record: ReleaseRecord, options: AddOptions): boolean {
  return isTooNarrow(worktree, record.directory) || options.submodules === true ||
    options.branch !== undefined && worktree.branch !== options.branch ||
    options.lock !== undefined && worktree.locked === undefined;
}

/** Brings a worktree in line with the options: wide enough for the package, on its branch, with submodules, locked. */
export async function adjustWorktree(
  clone: Clone,
  worktree: StoredWorktree,
  record: ReleaseRecord,
  { branch, submodules, lock }: AddOptions,
): Promise<void> {
  const { git } = clone.session;
  if (isTooNarrow(worktree, record.directory)) await widen(clone, worktree, record.directory);
  if (branch !== undefined && worktree.branch !== branch) await startBranch(clone, worktree, record, branch);
  if (submodules && tryStat(join(worktree.folder, ".gitmodules"))) {
    await (await import("./submodules.ts")).fetchSubmodules(clone, worktree);
  }
  if (lock !== undefined && worktree.locked === undefined) {
    await git.text(["worktree", "lock", ...lock ? [`--reason=${lock}`] : [], "--", worktree.folder], {
      cwd: clone.folder,
    });
  }
}

async function startBranch(
  clone: Clone,
  worktree: StoredWorktree,
  { commit }: ReleaseRecord,
  branch: string,
): Promise<void> {
  const { git } = clone.session;
  const cwd = worktree.folder;
  if (worktree.head !== commit) {
    throw new StudyError(`${cwd} is no longer at the release, so the branch ${branch} was not started there`, {
      hint: `to start it where you are, run \`git switch -c ${branch}\` in it`,
    });
  }
  const { code, stderr } = await git.attempt(["switch", "--quiet", "--no-track", "--create", branch], { cwd });
  if (code === 0) return;
  if (!stderr.includes("already exists")) throw git.failure("switch", stderr, {});
  // A branch that is still at the release is the one that was asked for: its worktree was deleted, or a run was killed.
  const tip = await git.text(["rev-parse", `refs/heads/${branch}`], { cwd });
  if (tip.trim() === commit && (await git.attempt(["switch", "--quiet", "--no-guess", branch], { cwd })).code === 0) {
    return;
  }
  throw new StudyError(`${clone.folder} already has a branch named ${branch}; the worktree is ready at ${cwd}`, {
    hint: "choose another name, or switch to that branch with git",
  });
}
