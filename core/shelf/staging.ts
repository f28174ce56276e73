import { basename, dirname, join } from "node:path";
import { listFolder } from "../files/disk.ts";
import { statOf } from "../files/stamps.ts";
import { lstatOf } from "../files/walk.ts";
import type { Lock } from "./lock.ts";
import { readText, removeOurs } from "./stored.ts";

// Things are made in a hidden folder beside their place, on the same disk, and renamed into it when whole.

const STAGING = /^\.study-deps-partial\.(.+)\.[0-9a-f]{8}$/;
/** A file's time comes from a coarser clock than ours. */
const CLOCK_TICK_MS = 20;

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

/** Clears from a clone the records of half-made worktrees. */
export function sweepClone(clone: string, lock: Lock): void {
  const admins = join(clone, ".git", "worktrees");
  for (const { name } of listFolder(admins)) {
    const gitFile = readText(join(admins, name, "gitdir"))?.trim();
    if (gitFile && stagingOwner(dirname(dirname(gitFile))) === lock.name) removeOurs(join(admins, name));
  }
}

/** Clears the part of a pack that a fetch, begun at `since`, had received when it failed. Git leaves it for weeks. */
export function sweepPartialPacks(clone: string, since: number): void {
  const packs = join(clone, ".git", "objects", "pack");
  for (const { name } of listFolder(packs)) {
    const time = isLeftByFetch(join(packs, name)) && statOf(join(packs, name))?.mtime?.getTime();
    if (time && time >= since - CLOCK_TICK_MS) removeOurs(join(packs, name));
  }
}

/** Whether this is a pack that is still arriving, or the mark that guards one until its refs are written. */
export function isLeftByFetch(path: string): boolean {
  if (basename(dirname(path)) !== "pack") return false;
  return basename(path).startsWith("tmp_") ||
    path.endsWith(".keep") && /^(?:fetch-pack |$)/.test(readText(path) ?? "?");
}

/** Moves staged files into a folder that is in use. Nothing there is replaced, and no link is followed. */
export function moveMissing(from: string, to: string): void {
  for (const { name, isFolder, isLink } of listFolder(from)) {
    const present = lstatOf(join(to, name));
    if (!present) Deno.renameSync(join(from, name), join(to, name));
    else if (present.isDirectory && isFolder && !isLink) moveMissing(join(from, name), join(to, name));
  }
}
