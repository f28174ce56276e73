import { basename, dirname, join, resolve } from "node:path";
import type { Repository } from "../api/mod.ts";
import {
  type CloneConfig,
  listFolder,
  parseUserRepository,
  readAdminPath,
  readCloneConfig,
  readStateFile,
  readWorktreeLinks,
  type StateFile,
  stateFolder,
  type WorktreeLink,
} from "../io/mod.ts";
import { folderName } from "../util/mod.ts";
import { archiveRecordFile, readRecordFile, type ReleaseRecord, worktreeRecordFile } from "./records.ts";
import { stagingOwner } from "./staging.ts";

/** What is in the study folder. */
export interface StoreContents {
  readonly clones: readonly StoredClone[];
  /** The clones' worktrees and the published archives; after `searchStore`, the orphans too. */
  readonly entries: readonly StoreEntry[];
  /** Worktree folders that none of `clones` points at. `searchStore` works out what each one is. */
  readonly unknownWorktrees: readonly string[];
  /** Staging folders, of running or killed runs. */
  readonly staging: readonly string[];
}

/** A folder that holds the source of a release, or did. It is usable if its `state` is `present`. */
export type StoreEntry = StoredWorktree | StoredArchive | StoredOrphan;

interface EntryFields {
  /** Where it is; for a missing worktree, where it was. */
  readonly folder: string;
  /** Empty for a worktree that the user made and that study-deps has never used. */
  readonly records: readonly ReleaseRecord[];
  /** The name to give `withLock` before changing it. */
  readonly lockName: string;
  /** Set if the user has locked it against removal: the reason, or `""`. */
  readonly locked?: string;
  /** What is wrong with it, unless it is `present`. */
  readonly problem?: string;
}

/** A worktree that its clone has a record of. */
export interface StoredWorktree extends EntryFields, Pick<WorktreeLink, "admin"> {
  readonly kind: "worktree";
  /**
   * `missing`: it is not where git last saw it. `unlinked`: it was moved by hand, or its `.git` file is broken, and
   * `repair` can link it again. Only `searchStore` tells the two apart; without it, both are `missing`.
   */
  readonly state: "present" | "missing" | "unlinked";
  readonly clone: StoredClone;
  /** Set if it is `missing` but probably still exists, so its record must stay: how the user can locate it. */
  readonly howToLocate?: string;
}

/** An unpacked published archive. */
export interface StoredArchive extends EntryFields {
  readonly kind: "archive";
  readonly state: "present";
  readonly clone?: undefined;
}

/** A worktree's folder that no clone has a record of: it is a copy, or its clone or its record was deleted. */
export interface StoredOrphan extends EntryFields {
  readonly kind: "orphan";
  readonly state: "orphaned";
  readonly clone?: undefined;
}

export interface StoredClone {
  readonly folder: string;
  /** Each remote's repository, `origin` first. */
  readonly remotes: ReadonlyMap<string, Repository>;
  readonly config: CloneConfig;
  /** The name to give `withLock` before changing it or its worktrees. */
  readonly lockName: string;
  readonly worktrees: readonly StoredWorktree[];
}

/** What git's records do not say about the study folder. If it is lost, most of it is rebuilt from them. */
export interface StoreIndex {
  /** The projects that have used this study folder. */
  readonly projects: readonly string[];
  /** Every worktree and archive, so that those moved out of the study folder are still found. */
  readonly folders: readonly string[];
}

/** Reads the study folder from git's records and the index. It runs no git, and does not search for what was moved. */
export function readStore(root: string): StoreContents {
  const languageFolders = listSubfolders(root).filter((folder) => !basename(folder).startsWith("."));
  const folders = languageFolders.flatMap(listSubfolders);
  const clones = folders.filter((folder) => !stagingOwner(folder)).flatMap((folder) => readStoredClone(folder) ?? []);
  const worktrees = clones.flatMap((clone) => clone.worktrees);
  const known = new Set(
    [...clones, ...worktrees.filter(({ state }) => state === "present")].map(({ folder }) => folder),
  );
  const others = [...new Set([...folders, ...readIndex(root).folders])]
    .filter((folder) => !known.has(folder) && !stagingOwner(folder));
  return {
    clones,
    entries: [...worktrees, ...others.flatMap((folder) => readStoredArchive(folder) ?? [])],
    unknownWorktrees: others.filter((folder) => readAdminPath(folder) !== undefined),
    staging: folders.filter(stagingOwner),
  };
}

export function indexPath(root: string): string {
  return `${stateFolder(root)}/index.json`;
}

/** Reads the index, with absolute paths. It is empty unless `state` is `ok`. */
export function readIndex(root: string): StoreIndex & Pick<StateFile<StoreIndex>, "state"> {
  const { state, value } = readStateFile<StoreIndex>(indexPath(root));
  const paths = (list: unknown): string[] =>
    Array.isArray(list) ? list.filter((path) => typeof path === "string").map((path) => resolve(root, path)) : [];
  return { state, projects: paths(value?.projects), folders: paths(value?.folders) };
}

/** Reads the clone in this folder, if there is one. */
export function readStoredClone(folder: string): StoredClone | undefined {
  const config = readCloneConfig(folder);
  if (!config) return undefined;
  const remotes = new Map<string, Repository>();
  for (const name of new Set(["origin", ...config.remotes.keys()])) {
    const url = config.remotes.get(name);
    const repository = url && parseUserRepository(url, folder);
    if (repository) remotes.set(name, repository);
  }
  const lockName = lockNameFor([...remotes.values()][0]?.name ?? basename(folder));
  const worktrees: StoredWorktree[] = [];
  const clone = { folder, remotes, config, lockName, worktrees };
  for (const link of readWorktreeLinks(folder)) {
    if (!stagingOwner(dirname(link.folder))) worktrees.push(readStoredWorktree(clone, link));
  }
  return clone;
}

/** Reads the published archive in this folder, if study-deps unpacked one there. */
export function readStoredArchive(folder: string): StoredArchive | undefined {
  const file = readRecordFile(archiveRecordFile(folder));
  const records = file.releases.filter(({ match }) => match === "archive");
  // A repository may contain a file with the name of our record file.
  if (!records.length || readAdminPath(folder) || readCloneConfig(folder)) return undefined;
  const locked = typeof file.locked === "string" ? file.locked : undefined;
  return { kind: "archive", state: "present", folder, records, locked, lockName: lockNameFor(records[0].name) };
}

/**
 * The name of the lock for a repository or an archive. Repositories with the same name share a lock, because they
 * compete for the same folder names.
 */
export function lockNameFor(name: string): string {
  return folderName(name).toLowerCase();
}

function readStoredWorktree(clone: StoredClone, link: WorktreeLink): StoredWorktree {
  const records = readRecordFile(worktreeRecordFile(link.admin)).releases;
  const worktree = { ...link, kind: "worktree", clone, records, lockName: clone.lockName } as const;
  if (link.state === "present") return { ...worktree, state: "present" };
  return { ...worktree, state: "missing", ...explainMissing(link) };
}

function explainMissing({ folder, state }: WorktreeLink): Pick<StoredWorktree, "problem" | "howToLocate"> {
  if (isPermissionDenied(join(folder, ".git"))) {
    return { problem: "its folder cannot be read", howToLocate: "check its permissions, and its parents'" };
  }
  return { problem: state === "missing" ? "its folder is gone" : "the folder at its path is no longer this worktree" };
}

function isPermissionDenied(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return false;
  } catch (error) {
    return error instanceof Deno.errors.PermissionDenied;
  }
}

function listSubfolders(parent: string): string[] {
  return listFolder(parent).filter(({ isFolder }) => isFolder).map(({ name }) => join(parent, name)).sort();
}
