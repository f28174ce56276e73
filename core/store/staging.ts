import { basename, dirname, join } from "node:path";
import type { Session } from "../context/mod.ts";
import { isInFolder, listFolder, readText, realPath, tryFile, tryLstat, tryRemove, walk } from "../io/mod.ts";
import { asStudyError, StudyError } from "../util/mod.ts";

// A folder is built in a hidden staging folder on the same disk and then renamed into place, and is deleted the other
// way round. A killed run therefore leaves a staging folder behind, but never half a worktree.

/** Proof that the caller is inside `withLock`. Staging folders are named after it. */
export interface Lock {
  readonly name: string;
}

const STAGING_NAME = /^\.study-deps-partial\.(.+)\.[0-9a-f]{8}$/;

/** Creates an empty staging folder in `parent`. It belongs to whichever run has this lock. */
export function makeStaging(parent: string, lock: Lock): string {
  const folder = join(parent, `.study-deps-partial.${lock.name}.${crypto.randomUUID().slice(0, 8)}`);
  Deno.mkdirSync(folder, { recursive: true });
  return folder;
}

/** The name of the lock that a staging folder belongs to; `undefined` for any other folder. */
export function stagingOwner(folder: string): string | undefined {
  return STAGING_NAME.exec(basename(folder))?.[1];
}

/** Deletes this lock's staging folders in `parent`, which a killed run left. */
export function sweepStaging(parent: string, lock: Lock): void {
  for (const { name } of listFolder(parent)) if (stagingOwner(name) === lock.name) tryRemove(join(parent, name));
}

/** Deletes a clone's records of the worktrees that never left this lock's staging folders. */
export function sweepClone(clone: string, lock: Lock): void {
  const admins = join(clone, ".git", "worktrees");
  for (const { name } of listFolder(admins)) {
    const gitFile = readText(join(admins, name, "gitdir"))?.trim();
    if (gitFile && stagingOwner(dirname(dirname(gitFile))) === lock.name) tryRemove(join(admins, name));
  }
}

/** Moves staged files into a folder that is in use. It replaces nothing there, and follows no symbolic link. */
export function moveMissing(from: string, to: string): void {
  for (const { name, isFolder, isLink } of listFolder(from)) {
    const present = tryLstat(join(to, name));
    if (!present) Deno.renameSync(join(from, name), join(to, name));
    else if (present.isDirectory && isFolder && !isLink) moveMissing(join(from, name), join(to, name));
  }
}

/** Renames a folder that the user may have open. Windows refuses that, and says only that access is denied. */
export function renameFolder(from: string, to: string): void {
  try {
    Deno.renameSync(from, to);
  } catch (cause) {
    const isRefused = cause instanceof Deno.errors.PermissionDenied || cause instanceof Deno.errors.Busy;
    if (!isRefused || Deno.build.os !== "windows") throw cause;
    const hint = "close any editor or shell that has it open, then run this again";
    throw new StudyError(`${from} is in use, or is not writable`, { hint, cause });
  }
}

/** Renames a folder into a staging folder, and deletes it there. */
export function deleteAtomically(session: Session, folder: string, lock: Lock): void {
  // A process whose current folder is deleted cannot start git, and Windows refuses to delete that folder.
  tryFile(`leaving ${folder}`, () => {
    if (isInFolder(Deno.cwd(), realPath(folder))) Deno.chdir(dirname(folder));
  });
  const staging = makeStaging(dirname(folder), lock);
  try {
    renameFolder(folder, join(staging, basename(folder)));
  } catch (error) {
    tryRemove(staging);
    throw error;
  }
  try {
    deleteTree(staging);
  } catch (error) {
    session.warn(`${staging} could not be deleted: ${asStudyError(error).message}`, "`study-deps prune` tries again");
  }
}

/** Deletes a file or a folder, even one with read-only folders inside. */
export function deleteTree(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return;
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    for (const found of walk(path, { entersGit: true })) {
      if (found.entry.isDirectory) Deno.chmodSync(join(path, found.path), 0o700);
    }
    Deno.removeSync(path, { recursive: true });
  }
}
