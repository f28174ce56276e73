import { basename, dirname, join, resolve } from "node:path";
import { readText, realPath, tryStat } from "../io/files/fs.ts";
import type { Git } from "../io/git/git.ts";
import { readAdminPath } from "../io/git/on_disk.ts";
import { readStoredArchive, type StoredWorktree } from "./contents.ts";

// A worktree's `.git` file points at its admin folder, `<clone>/.git/worktrees/<id>`, whose `gitdir` file points back.
// Moving the worktree or the clone by hand breaks one link or both.

/** The parts of `<language>/<clone>/.git/worktrees/<id>`, which stay the same when the whole study folder moves. */
const ADMIN_PATH_PARTS = 5;

/** The admin folder that a worktree points at; `undefined` for a submodule or any other folder. */
export function readLinkedAdmin(folder: string): string | undefined {
  const admin = readAdminPath(folder);
  return admin && basename(dirname(admin)) === "worktrees" ? admin : undefined;
}

/** The worktree folder that an admin folder points at. */
export function readRecordedFolder(admin: string): string | undefined {
  const gitFile = readText(join(admin, "gitdir"))?.replace(/\r?\n$/, "");
  return gitFile ? realPath(dirname(resolve(admin, gitFile))) : undefined;
}

/** The admin folder that a worktree points at, if that does not point back at it. */
export function readBrokenLink(folder: string): string | undefined {
  const admin = readLinkedAdmin(folder);
  return admin && readRecordedFolder(admin) !== folder ? admin : undefined;
}

/**
 * For each missing worktree, finds the candidate folders that match it best; several mean that it was copied. A folder
 * that is properly linked to any clone never matches, and one in `preferred` beats the others.
 */
export async function matchLostWorktrees(
  git: Git,
  worktrees: readonly StoredWorktree[],
  candidates: readonly string[],
  preferred: readonly string[],
): Promise<Map<StoredWorktree, string[]>> {
  const lost = worktrees.filter(({ state }) => state === "missing");
  if (!lost.length) return new Map();
  const knownAdmins = new Set(worktrees.map(({ admin }) => realPath(admin)));
  const lostById = Map.groupBy(lost, ({ admin }) => basename(admin));
  const matches: { worktree: StoredWorktree; folder: string }[] = [];
  for (const folder of new Set([...candidates, ...lost.map(({ folder }) => folder)].map(realPath))) {
    const linked = readBrokenLink(folder);
    if (!linked) continue;
    const sameId = lostById.get(basename(linked)) ?? [];
    const isKnown = knownAdmins.has(realPath(linked));
    const [worktree] = isKnown
      ? sameId.filter(({ admin }) => realPath(admin) === realPath(linked))
      : highest(sameId, ({ admin }) => commonSuffixLength(admin, linked));
    if (!worktree) continue;
    const isCertain = isKnown || realPath(worktree.folder) === folder ||
      commonSuffixLength(worktree.admin, linked) >= ADMIN_PATH_PARTS;
    if (isCertain || await hasSameFiles(git, worktree, folder)) matches.push({ worktree, folder });
  }

  const best = new Map<StoredWorktree, string[]>();
  for (const [worktree, group] of Map.groupBy(matches, ({ worktree }) => worktree)) {
    const score = (folder: string): number =>
      preferred.includes(folder) ? Infinity : commonSuffixLength(folder, worktree.folder);
    best.set(worktree, highest(group.map(({ folder }) => folder), score));
  }
  for (const worktree of lost.filter((each) => !best.has(each) && hasLostGitFile(each.folder))) {
    if (await hasSameFiles(git, worktree, worktree.folder)) best.set(worktree, [worktree.folder]);
  }
  return best;
}

/** A missing worktree as it is once these folders have matched it: `unlinked` if there is exactly one. */
export function foundAt(worktree: StoredWorktree, folders: readonly string[]): StoredWorktree {
  if (worktree.state !== "missing" || !folders.length) return worktree;
  if (folders.length > 1) {
    const problem = `it was moved, and could be any of ${folders.join(", ")}`;
    return { ...worktree, problem, howToLocate: "say which with `study-deps repair <path>`" };
  }
  const [folder] = folders;
  const isMoved = folder !== worktree.folder;
  const problem = isMoved ? `git last saw it at ${worktree.folder}` : "its link to its clone is broken";
  return { ...worktree, state: "unlinked", folder, problem, howToLocate: undefined };
}

/** Whether the folder exists, and is no worktree, clone or archive. */
function hasLostGitFile(folder: string): boolean {
  if (!tryStat(folder) || tryStat(join(folder, ".git"))?.isDirectory) return false;
  return !readAdminPath(folder) && !readStoredArchive(folder);
}

/** Whether at least half of the files in the worktree's git index are in the folder, unchanged. */
async function hasSameFiles(git: Git, { admin }: StoredWorktree, folder: string): Promise<boolean> {
  const { code, stdout } = await git.attempt(["ls-files", "-z", "-t", "--cached", "--modified"], {
    cwd: folder,
    env: { GIT_DIR: admin, GIT_WORK_TREE: folder },
  });
  const byStatus = Map.groupBy(new TextDecoder().decode(stdout).split("\0"), (line) => line[0]);
  const [tracked, changed] = ["H", "C"].map((status) => byStatus.get(status)?.length ?? 0);
  return code === 0 && tracked > 0 && changed * 2 <= tracked;
}

/** How many parts two paths have in common at their ends. */
function commonSuffixLength(a: string, b: string): number {
  const [first, second] = [a, b].map((path) => path.split(/[\\/]/).reverse());
  const differing = first.findIndex((part, index) => part !== second[index]);
  return differing < 0 ? first.length : differing;
}

/** The items that tie for the highest score. */
function highest<T>(items: readonly T[], score: (item: T) => number): T[] {
  const top = Math.max(...items.map(score));
  return items.filter((item) => score(item) === top);
}
