import { join } from "node:path";
import type { Clone } from "../clone/clone.ts";
import { StudyError } from "../errors.ts";
import { statOf } from "../files/stamps.ts";
import type { GitOptions } from "../git/git.ts";
import { readCloneConfig } from "../git/on_disk.ts";
import type { ReleaseRecord } from "../shelf/records.ts";
import { readText } from "../shelf/stored.ts";
import type { ShelvedWorktree } from "../shelf/survey.ts";
import type { AddOptions } from "./types.ts";

/** Git can make one worktree sparse only by a setting in the clone, and the user's clones are not ours to set. */
export function canBeSparse(clone: Clone): boolean {
  return clone.state.isOurs || readCloneConfig(clone.folder)?.values.get("extensions.worktreeconfig") === "true";
}

/** Fills a worktree that was added without a checkout with one folder and the root's files. */
export async function startSparse(clone: Clone, worktree: string, directory: string): Promise<void> {
  const options = inWorktree(clone, worktree);
  await clone.session.git.text(["sparse-checkout", "set", "--cone", "--skip-checks", "--", directory], options);
  await clone.session.git.text(["read-tree", "--reset", "-u", "HEAD"], options);
}

/** Whether {@linkcode adjustWorktree} has anything to do. */
export function needsAdjusting(worktree: ShelvedWorktree, record: ReleaseRecord, options: AddOptions): boolean {
  return isTooNarrow(worktree, record) || options.submodules === true ||
    options.branch !== undefined && worktree.branch !== options.branch ||
    options.lock !== undefined && worktree.locked === undefined;
}

/** Brings a worktree in line with the options: wide enough for the package, on its branch, with submodules, locked. */
export async function adjustWorktree(
  clone: Clone,
  worktree: ShelvedWorktree,
  record: ReleaseRecord,
  { branch, submodules, lock }: AddOptions,
): Promise<void> {
  const { git } = clone.session;
  const options = inWorktree(clone, worktree.folder);
  if (isTooNarrow(worktree, record)) {
    await git.text([
      "sparse-checkout",
      ...record.directory ? ["add", "--skip-checks", "--", record.directory] : ["disable"],
    ], options);
  }
  if (branch !== undefined && worktree.branch !== branch) await startBranch(clone, worktree, record, branch);
  if (submodules && statOf(join(worktree.folder, ".gitmodules"))) {
    await (await import("./submodules.ts")).fetchSubmodules(clone, worktree.folder);
  }
  if (lock !== undefined && worktree.locked === undefined) {
    await git.text(["worktree", "lock", ...lock ? [`--reason=${lock}`] : [], "--", worktree.folder], {
      cwd: clone.folder,
    });
  }
}

async function startBranch(
  clone: Clone,
  worktree: ShelvedWorktree,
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
  throw new StudyError(`${clone.folder} already has a branch named ${branch}; the worktree is ready at ${cwd}`, {
    hint: "choose another name, or switch to that branch with git",
  });
}

function isTooNarrow({ admin }: ShelvedWorktree, { directory }: ReleaseRecord): boolean {
  if (!/^\s*sparseCheckout = true/im.test(readText(join(admin, "config.worktree")) ?? "")) return false;
  const patterns = new Set(readText(join(admin, "info", "sparse-checkout"))?.replaceAll("\\", "").split("\n"));
  const parts = directory.split("/");
  // In git's cone patterns, a folder is wholly in when it is listed and its subfolders are not taken out again.
  return !parts.some((_, index) => {
    const folder = `/${parts.slice(0, index + 1).join("/")}/`;
    return patterns.has(folder) && !patterns.has(`!${folder}*/`);
  });
}

/** Git fetches by itself the files that a sparse checkout lacks. */
function inWorktree(clone: Clone, cwd: string): GitOptions {
  return { cwd, remote: clone.remote.repository.url };
}
