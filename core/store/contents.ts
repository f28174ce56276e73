import { basename, dirname, join } from "node:path";
import type { Repository } from "../api/mod.ts";
import { listFolder } from "../io/files/disk.ts";
import {
  type CloneConfig,
  readAdminPath,
  readCloneConfig,
  readWorktreeLinks,
  type WorktreeLink,
} from "../io/git/on_disk.ts";
import { parseUserRepository } from "../io/git_url/address.ts";
import { readIndex } from "./index_file.ts";
import { lockNameFor } from "./lock.ts";
import { archiveRecordFile, readRecords, type ReleaseRecord, worktreeRecordFile } from "./records.ts";
import { stagingOwner } from "./staging.ts";

export interface StoredWorktree extends WorktreeLink {
  /** Empty for one that the user made and that was never asked for. */
  readonly records: readonly ReleaseRecord[];
}

export interface StoredClone {
  readonly folder: string;
  /** Each remote's repository, `origin` first. */
  readonly remotes: ReadonlyMap<string, Repository>;
  readonly config: CloneConfig;
  /** The name of the lock to hold while changing it or its worktrees. */
  readonly lockName: string;
  readonly worktrees: readonly StoredWorktree[];
}

export interface StoredArchive {
  readonly folder: string;
  readonly lockName: string;
  readonly records: readonly ReleaseRecord[];
}

/** What is in the study folder, by git's records. */
export interface StoreContents {
  readonly clones: readonly StoredClone[];
  readonly archives: readonly StoredArchive[];
  /** Worktrees that no clone's record points at: they were moved by hand, or their clone was moved or deleted. */
  readonly strays: readonly string[];
  /** Staging folders, of runs that are at work or have died. */
  readonly staging: readonly string[];
}

/** Reads the whole study folder, without running git. */
export function readStore(root: string): StoreContents {
  const foldersIn = (parent: string): string[] =>
    listFolder(parent).filter(({ isFolder }) => isFolder).map(({ name }) => join(parent, name)).sort();
  const all = foldersIn(root).filter((folder) => !basename(folder).startsWith(".")).flatMap(foldersIn);
  const clones = all.flatMap((folder) => !stagingOwner(folder) && readStoredClone(folder) || []);
  const linked = clones.flatMap((clone) => clone.worktrees).filter((worktree) => worktree.state === "present");
  const accounted = new Set([...clones, ...linked].map(({ folder }) => folder));
  const rest = [...new Set([...all, ...readIndex(root).folders])].filter((f) => !accounted.has(f) && !stagingOwner(f));
  return {
    clones,
    archives: rest.flatMap((folder) => readStoredArchive(folder) ?? []),
    strays: rest.filter((folder) => readAdminPath(folder) !== undefined),
    staging: all.filter(stagingOwner),
  };
}

/** The clone in this folder as it is now, if it is one. */
export function readStoredClone(folder: string): StoredClone | undefined {
  const config = readCloneConfig(folder);
  if (!config) return undefined;
  const remotes = new Map<string, Repository>();
  for (const name of new Set(["origin", ...config.remotes.keys()])) {
    const url = config.remotes.get(name);
    const repository = url && parseUserRepository(url, folder);
    if (repository) remotes.set(name, repository);
  }
  const worktrees = readWorktreeLinks(folder)
    .filter((link) => !stagingOwner(dirname(link.folder)))
    .map((link) => ({ ...link, records: readRecords(worktreeRecordFile(link.admin)) }));
  const lockName = lockNameFor([...remotes.values()][0]?.name ?? basename(folder));
  return { folder, remotes, config, lockName, worktrees };
}

/** The published archive in this folder, if it is one of ours. */
export function readStoredArchive(folder: string): StoredArchive | undefined {
  const records = readRecords(archiveRecordFile(folder)).filter((record) => record.match === "archive");
  // An upstream tree may hold a file of that name too.
  if (!records.length || readAdminPath(folder) || readCloneConfig(folder)) return undefined;
  return { folder, records, lockName: lockNameFor(records[0].name) };
}
