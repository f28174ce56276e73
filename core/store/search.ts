import { basename, dirname, join, resolve } from "node:path";
import type { Session } from "../context/mod.ts";
import { type Git, isInFolder, listFolder, readAdminPath, readText, realPath, tryStat } from "../io/mod.ts";
import { byText } from "../util/mod.ts";
import {
  lockNameFor,
  readStore,
  readStoredArchive,
  readStoredClone,
  type StoreContents,
  type StoredClone,
  type StoredWorktree,
  type StoreEntry,
} from "./contents.ts";
import { ARCHIVE_RECORD } from "./records.ts";
import { stagingOwner } from "./staging.ts";

// A worktree's `.git` file points at its admin folder, `<clone>/.git/worktrees/<id>`, whose `gitdir` file points back.
// Moving the worktree or the clone by hand breaks one link or both.

/** These two bound a search that starts in a large folder, such as the home folder. */
const MAX_FOLDERS = 20_000;
const MAX_DEPTH = 8;
const SKIPPED_FOLDERS = new Set([".study-deps", "node_modules"]);
/** The parts of `<language>/<clone>/.git/worktrees/<id>`, which stay the same when the whole study folder moves. */
const ADMIN_PATH_PARTS = 5;

/**
 * Reads the study folder as {@linkcode readStore} does, and then searches for what was moved by hand. `entries` gains
 * the `unlinked` worktrees and the orphans, and is sorted by folder; `clones` stay as git records them.
 *
 * It walks the study folder only if a worktree is missing. Given `extraFolders` it always does, walks those too, and
 * also finds clones and archives that were moved.
 */
export async function searchStore(session: Session, extraFolders?: readonly string[]): Promise<StoreContents> {
  const { root } = session;
  const contents = readStore(root);
  const missing = contents.entries.filter(({ state }) => state === "missing");
  const oldParents = new Set(
    missing.map(({ folder }) => dirname(folder)).filter((parent) => !isInFolder(parent, root)),
  );
  const tops = extraFolders || missing.length ? [root, ...extraFolders ?? []] : [];
  const checkouts = tops.flatMap((top) => findCheckouts(top, MAX_DEPTH));
  const neighbours = [...oldParents].flatMap((parent) => findCheckouts(parent, 1));
  const clones = [...contents.clones, ...extraFolders ? readMovedClones(checkouts, contents, root) : []];

  const recorded = clones.flatMap((clone) => clone.worktrees);
  const candidates = [...contents.unknownWorktrees, ...checkouts, ...neighbours];
  const matches = await matchLostWorktrees(session.git, recorded, candidates);
  const worktrees = recorded.map((worktree) => {
    // A folder that the user named beats the others.
    const score = (folder: string): number =>
      extraFolders?.includes(folder) ? Infinity : commonSuffixLength(folder, worktree.folder);
    return foundAt(worktree, highest(matches.get(worktree) ?? [], score));
  });

  const archives = contents.entries.filter(({ kind }) => kind === "archive").map(({ folder }) => folder);
  const others = [...archives, ...contents.unknownWorktrees, ...extraFolders ? checkouts : []];
  const entries = [...worktrees, ...readOtherEntries(others, worktrees, root)];
  return { ...contents, entries: entries.sort((a, b) => byText(a.folder, b.folder)) };
}

/** The clone that a worktree's `.git` file points at, whether or not it still exists. */
export function readLinkedClone(folder: string): string | undefined {
  const admin = readLinkedAdmin(folder);
  return admin && resolve(admin, "../../..");
}

/** Finds the checkouts and archives at or under `top`. It does not look inside them, or follow symbolic links. */
function findCheckouts(top: string, maxDepth: number): string[] {
  const found: string[] = [];
  const queue = [{ folder: top, depth: 0 }];
  for (const { folder, depth } of queue) {
    const children = listFolder(folder);
    const isCheckout = children.some(({ name }) => name === ".git" || name === ARCHIVE_RECORD);
    if (isCheckout) found.push(folder);
    // `top` is entered even if it is a checkout: some people keep the whole study folder in a repository.
    if (isCheckout && depth > 0 || depth === maxDepth || SKIPPED_FOLDERS.has(basename(folder))) continue;
    for (const { name, isFolder, isLink } of children) {
      const isEntered = isFolder && !isLink && name !== ".git" && !stagingOwner(name);
      if (isEntered && queue.length < MAX_FOLDERS) queue.push({ folder: join(folder, name), depth: depth + 1 });
    }
  }
  return found;
}

/** Reads the clones that were moved out of the language folders. The user's unrelated repositories are left out. */
function readMovedClones(checkouts: readonly string[], { clones }: StoreContents, root: string): StoredClone[] {
  const known = new Set(clones.map(({ folder }) => realPath(folder)));
  return [...new Set(checkouts)].filter((folder) => !known.has(folder))
    .flatMap((folder) => readStoredClone(folder) ?? [])
    .filter(({ worktrees }) => worktrees.some(({ records, folder }) => records.length || isInFolder(folder, root)));
}

/** Reads the `folders` that are none of `worktrees`: archives, orphans, and worktrees of clones kept elsewhere. */
function readOtherEntries(folders: readonly string[], worktrees: readonly StoreEntry[], root: string): StoreEntry[] {
  if (!folders.length) return [];
  const known = new Set(worktrees.filter(({ state }) => state !== "missing").map(({ folder }) => realPath(folder)));
  const clones = new Map<string, StoredClone | undefined>();
  const readUnknownWorktree = (folder: string): StoreEntry | undefined => {
    const [admin, clone] = [readLinkedAdmin(folder), readLinkedClone(folder)];
    if (!admin || !clone) return undefined;
    const recorded = readRecordedFolder(admin);
    if (recorded === folder) {
      // Its clone is outside the study folder. If the worktree is too, it belongs to another study folder.
      if (!isInFolder(folder, root)) return undefined;
      return clones.getOrInsertComputed(clone, () => readStoredClone(clone))?.worktrees
        .find((worktree) => basename(worktree.admin) === basename(admin));
    }
    const cloneProblem = tryStat(join(clone, ".git")) ? "has no record of it" : "is gone";
    const problem = recorded ? `it is a copy of ${recorded}` : `its clone ${clone} ${cloneProblem}`;
    return { kind: "orphan", state: "orphaned", folder, records: [], lockName: lockNameFor(basename(clone)), problem };
  };
  return [...new Set(folders.map(realPath))].filter((folder) => !known.has(folder))
    .flatMap((folder) => readStoredArchive(folder) ?? readUnknownWorktree(folder) ?? []);
}

/** The admin folder that a worktree points at; `undefined` for a submodule or any other folder. */
function readLinkedAdmin(folder: string): string | undefined {
  const admin = readAdminPath(folder);
  return admin && basename(dirname(admin)) === "worktrees" ? admin : undefined;
}

/** The worktree folder that an admin folder points at. */
function readRecordedFolder(admin: string): string | undefined {
  const gitFile = readText(join(admin, "gitdir"))?.replace(/\r?\n$/, "");
  return gitFile ? realPath(dirname(resolve(admin, gitFile))) : undefined;
}

/** The admin folder that a worktree points at, if that does not point back at it. */
export function readBrokenLink(folder: string): string | undefined {
  const admin = readLinkedAdmin(folder);
  return admin && readRecordedFolder(admin) !== folder ? admin : undefined;
}

/** Finds the candidate folders that match each missing worktree. One that is properly linked to a clone never does. */
async function matchLostWorktrees(
  git: Git,
  worktrees: readonly StoredWorktree[],
  candidates: readonly string[],
): Promise<Map<StoredWorktree, string[]>> {
  const lost = worktrees.filter(({ state }) => state === "missing");
  if (!lost.length) return new Map();
  const knownAdmins = new Set(worktrees.map(({ admin }) => realPath(admin)));
  const lostById = Map.groupBy(lost, ({ admin }) => basename(admin));
  const matches = new Map<StoredWorktree, string[]>();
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
    if (isCertain || await hasSameFiles(git, worktree, folder)) {
      matches.getOrInsertComputed(worktree, () => []).push(folder);
    }
  }
  for (const worktree of lost.filter((each) => !matches.has(each) && hasLostGitFile(each.folder))) {
    if (await hasSameFiles(git, worktree, worktree.folder)) matches.set(worktree, [worktree.folder]);
  }
  return matches;
}

/** A missing worktree as it is once these folders have matched it: `unlinked` if there is one; several are copies. */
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
