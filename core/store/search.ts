import { basename, dirname, join, resolve } from "node:path";
import type { Session } from "../context/session.ts";
import { listFolder } from "../io/files/disk.ts";
import { realPath, tryStat } from "../io/files/fs.ts";
import { isInFolder } from "../io/files/walk.ts";
import { cached } from "../util/concurrency.ts";
import { byText } from "../util/text.ts";
import {
  readStore,
  readStoredArchive,
  readStoredClone,
  type StoreContents,
  type StoredClone,
  type StoreEntry,
} from "./contents.ts";
import { lockNameFor } from "./lock.ts";
import { foundAt, matchLostWorktrees, readLinkedAdmin, readRecordedFolder } from "./lost_links.ts";
import { ARCHIVE_RECORD } from "./records.ts";
import { stagingOwner } from "./staging.ts";

/** These two bound a search that starts in a large folder, such as the home folder. */
const MAX_FOLDERS = 20_000;
const MAX_DEPTH = 8;
const SKIPPED_FOLDERS = new Set([".study-deps", "node_modules"]);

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
  const matches = await matchLostWorktrees(session.git, recorded, candidates, extraFolders ?? []);
  const worktrees = recorded.map((worktree) => foundAt(worktree, matches.get(worktree) ?? []));

  const archives = contents.entries.filter(({ kind }) => kind === "archive").map(({ folder }) => folder);
  const others = [...archives, ...contents.unknownWorktrees, ...extraFolders ? checkouts : []];
  const entries = [...worktrees, ...readOtherEntries(others, worktrees, root)];
  return { ...contents, entries: entries.sort((a, b) => byText(a.folder, b.folder)) };
}

/** The clone that a worktree's `.git` file points at, whether or not it still exists. */
export function readLinkedClone(folder: string): string | undefined {
  const admin = readLinkedAdmin(folder);
  return admin && cloneFolder(admin);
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
  return [...new Set(folders.map(realPath))].filter((folder) => !known.has(folder))
    .flatMap((folder) => readStoredArchive(folder) ?? readUnknownWorktree(folder, root, clones) ?? []);
}

function readUnknownWorktree(
  folder: string,
  root: string,
  clones: Map<string, StoredClone | undefined>,
): StoreEntry | undefined {
  const admin = readLinkedAdmin(folder);
  if (!admin) return undefined;
  const [clone, recorded] = [cloneFolder(admin), readRecordedFolder(admin)];
  if (recorded === folder) {
    // Its clone is outside the study folder. If the worktree is too, it belongs to another study folder.
    if (!isInFolder(folder, root)) return undefined;
    return cached(clones, clone, () => readStoredClone(clone))?.worktrees
      .find((worktree) => basename(worktree.admin) === basename(admin));
  }
  const cloneProblem = tryStat(join(clone, ".git")) ? "has no record of it" : "is gone";
  const problem = recorded ? `it is a copy of ${recorded}` : `its clone ${clone} ${cloneProblem}`;
  return { kind: "orphan", state: "orphaned", folder, records: [], lockName: lockNameFor(basename(clone)), problem };
}

/** `admin` is `<clone>/.git/worktrees/<id>`. */
function cloneFolder(admin: string): string {
  return resolve(admin, "../../..");
}
