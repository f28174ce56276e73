import { join } from "node:path";
import { readCloneConfig, readHead, tryStat } from "../../io/mod.ts";
import type { AddOptions } from "../../model/mod.ts";
import type { ReleaseRecord, StoredWorktree } from "../../store/mod.ts";
import { StudyError } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { excludesFolder, widenSparse } from "./sparse.ts";

/** Whether a new worktree is to be sparse. That takes a setting in the clone, which we do not change in a user's clone. */
export function shouldBeSparse(clone: Clone, { directory }: ReleaseRecord, { sparse }: AddOptions): boolean {
  if (!sparse || directory === "") return false;
  if (clone.state.isOurs || readCloneConfig(clone.folder)?.values.get("extensions.worktreeconfig") === "true") {
    return true;
  }
  clone.session.warn(
    `${clone.folder} is your own clone, and a sparse worktree would change its settings; checking out all files`,
  );
  return false;
}

/** Whether {@linkcode applyOptions} may have anything to do. */
export function needsOptionsApplied(worktree: StoredWorktree, record: ReleaseRecord, options: AddOptions): boolean {
  return excludesFolder(worktree, record.directory) || options.submodules === true ||
    options.branch !== undefined ||
    options.lock !== undefined && worktree.locked === undefined;
}

/** Widens a sparse worktree to include the package, and applies `--branch`, `--submodules` and `--lock`. */
export async function applyOptions(
  clone: Clone,
  worktree: StoredWorktree,
  record: ReleaseRecord,
  { branch, submodules, lock }: AddOptions,
): Promise<void> {
  if (excludesFolder(worktree, record.directory)) await widenSparse(clone, worktree, record.directory);
  if (branch !== undefined) await startBranch(clone, worktree, record, branch);
  if (submodules && tryStat(join(worktree.folder, ".gitmodules"))) {
    await (await import("./submodules.ts")).fetchSubmodules(clone, worktree);
  }
  if (lock !== undefined && worktree.locked === undefined) {
    const reason = lock ? [`--reason=${lock}`] : [];
    await clone.session.git.text(["worktree", "lock", ...reason, "--", worktree.folder], { cwd: clone.folder });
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
  const head = await readHead(git, worktree.admin);
  if (head.branch === branch) return;
  if (head.commit !== commit) {
    throw new StudyError(`${cwd} is no longer at the release, so the branch ${branch} was not started there`, {
      hint: `to start it where you are, run \`git switch -c ${branch}\` in it`,
    });
  }
  const { code, stderr } = await git.attempt(["switch", "--quiet", "--no-track", "--create", branch], { cwd });
  if (code === 0) return;
  const tip = await git.text(["for-each-ref", "--format=%(objectname)", `refs/heads/${branch}`], { cwd });
  if (!tip) throw git.failure("switch", stderr, {});
  // A branch that is still at the release was left by a deleted worktree or a killed run, and can be reused.
  if (tip.trim() === commit && (await git.attempt(["switch", "--quiet", "--no-guess", branch], { cwd })).code === 0) {
    return;
  }
  throw new StudyError(`${clone.folder} already has a branch named ${branch}; the worktree is ready at ${cwd}`, {
    hint: "choose another name, or switch to that branch with git",
  });
}
