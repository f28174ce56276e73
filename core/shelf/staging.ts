import { basename, dirname, join } from "node:path";
import { listFolder } from "../files/disk.ts";
import { statOf } from "../files/stamps.ts";
import type { Lock } from "./lock.ts";
import { readText, removeOurs } from "./stored.ts";

// Things are made in a hidden folder beside their place, on the same disk, and renamed into it when whole.

const STAGING = /^\.study-deps-partial\.(.+)\.[0-9a-f]{8}$/;

/** A new, empty staging folder in `parent`. It belongs to whoever holds this lock. */
export function makeStaging(parent: string, lock: Lock): string {
  const folder = join(parent, `.study-deps-partial.${lock.name}.${crypto.randomUUID().slice(0, 8)}`);
  Deno.mkdirSync(folder, { recursive: true });
  return folder;
}

/** The name of the lock that a staging folder belongs to; `undefined` for any other folder. */
export function stagingOwner(folder: string): string | undefined {
  return STAGING.exec(basename(folder))?.[1];
}

/** Clears what a run that died while it held this lock left in a language folder. */
export function sweepStaging(parent: string, lock: Lock): void {
  for (const { name } of listFolder(parent)) if (stagingOwner(name) === lock.name) removeOurs(join(parent, name));
}

/** Clears from a clone the records of half-made worktrees and, after a crash, the lock files that git left. */
export function sweepClone(clone: string, lock: Lock): void {
  const gitDir = join(clone, ".git");
  const isFromCrash = (path: string): boolean =>
    lock.abandonedSince !== undefined && (statOf(path)?.mtime ?? 0) >= lock.abandonedSince;
  for (const { name } of listFolder(join(gitDir, "worktrees"))) {
    const admin = join(gitDir, "worktrees", name);
    const gitFile = readText(join(admin, "gitdir"))?.trim();
    if (gitFile ? stagingOwner(dirname(dirname(gitFile))) === lock.name : isFromCrash(admin)) removeOurs(admin);
  }
  if (!lock.abandonedSince) return;
  const sweep = (folder: string): void => {
    for (const { name, isFolder, isLink } of listFolder(folder)) {
      const path = join(folder, name);
      if (isFolder && !isLink) sweep(path);
      else if (isGitLeftover(folder, name) && isFromCrash(path)) removeOurs(path);
    }
  };
  sweep(gitDir);
}

function isGitLeftover(folder: string, name: string): boolean {
  return name.endsWith(".lock") || name === "packed-refs.new" ||
    basename(folder) === "pack" && /^tmp_|\.keep$/.test(name);
}
