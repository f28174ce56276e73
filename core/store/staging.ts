import { basename, dirname, join } from "node:path";
import { listFolder } from "../io/files/disk.ts";
import { readText, tryLstat, tryRemove } from "../io/files/fs.ts";
import type { Lock } from "./lock.ts";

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
  for (const { name } of listFolder(parent)) if (stagingOwner(name) === lock.name) tryRemove(join(parent, name));
}

/** Clears from a clone the records of half-made worktrees. */
export function sweepClone(clone: string, lock: Lock): void {
  const admins = join(clone, ".git", "worktrees");
  for (const { name } of listFolder(admins)) {
    const gitFile = readText(join(admins, name, "gitdir"))?.trim();
    if (gitFile && stagingOwner(dirname(dirname(gitFile))) === lock.name) tryRemove(join(admins, name));
  }
}

/** Moves staged files into a folder that is in use. Nothing there is replaced, and no link is followed. */
export function moveMissing(from: string, to: string): void {
  for (const { name, isFolder, isLink } of listFolder(from)) {
    const present = tryLstat(join(to, name));
    if (!present) Deno.renameSync(join(from, name), join(to, name));
    else if (present.isDirectory && isFolder && !isLink) moveMissing(join(from, name), join(to, name));
  }
}
