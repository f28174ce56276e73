import { dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { listFolder } from "../../io/files/disk.ts";
import { realPath, tryLstat } from "../../io/files/fs.ts";
import { stateFolder } from "../../io/files/state_file.ts";
import { measureDiskUse, walk } from "../../io/files/walk.ts";
import { readWorktreeLinks } from "../../io/git/on_disk.ts";
import type { StoreContents } from "../../store/contents.ts";
import { readIndex } from "../../store/index_file.ts";
import { isLockTaken } from "../../store/lock.ts";
import { deleteTree, stagingOwner, sweepClone } from "../../store/staging.ts";
import { withLock } from "../../store/with_lock.ts";
import { asStudyError } from "../../util/errors.ts";
import { failedRemoval, type RemovalResult } from "./removal.ts";

/** A file or folder that a killed run left behind. */
interface Leftover {
  readonly result: RemovalResult;
  /** The lock that the run had; absent for a temporary file. */
  readonly lockName?: string;
}

/** No write of a small file takes an hour, so an older temporary file is abandoned. */
const TEMPORARY_FILE_AGE_MS = 3_600_000;

/** Finds staging folders, git's records of unfinished worktrees, and our temporary files, except those of live runs. */
export function findLeftovers(root: string, { clones, entries, staging }: StoreContents): Leftover[] {
  const parents = new Set([...entries.map(({ folder }) => folder), ...readIndex(root).folders].map(dirname));
  const neighbours = [...parents].flatMap((parent) => listFolder(parent).map(({ name }) => join(parent, name)));
  const folders = [...staging, ...neighbours.filter(stagingOwner)].filter((path) => tryLstat(path)?.isDirectory);
  const abandoned = [
    ...[...new Set(folders.map(realPath))].map((path) => ({ path, lockName: stagingOwner(path) })),
    ...clones.flatMap(({ folder }) => readWorktreeLinks(folder))
      .map(({ admin, folder }) => ({ path: admin, lockName: stagingOwner(dirname(folder)) })),
  ].filter(({ lockName }) => lockName !== undefined && !isLockTaken(root, lockName));
  return [
    ...abandoned.map(({ path, lockName }) => ({ lockName, result: planLeftover(path) })),
    ...findOldTemporaryFiles(stateFolder(root)).map((path) => ({ result: planLeftover(path) })),
  ];
}

export async function removeLeftover(
  session: Session,
  { clones }: StoreContents,
  { result, lockName }: Leftover,
): Promise<RemovalResult> {
  try {
    if (lockName === undefined) deleteTree(result.path);
    else {
      await withLock(session, { name: lockName, task: lockName }, (lock) => {
        for (const clone of clones) if (clone.lockName === lockName) sweepClone(clone.folder, lock);
        // `sweepClone` deletes git's unfinished records. One that is still there belongs to a worktree finished since.
        if (stagingOwner(result.path)) deleteTree(result.path);
      });
    }
    return { ...result, status: "removed" };
  } catch (error) {
    session.signal.throwIfAborted();
    return failedRemoval(result, asStudyError(error));
  }
}

function planLeftover(path: string): RemovalResult {
  const reasons = ["left by a run that did not finish"];
  return { path, kind: "leftover", packages: [], status: "planned", reasons, hint: null, size: measureDiskUse(path) };
}

function findOldTemporaryFiles(folder: string): string[] {
  if (!tryLstat(folder)) return [];
  return [...walk(folder)].map(({ path }) => join(folder, path)).filter((path) =>
    /\.\d+\.tmp$/.test(path) && Number(tryLstat(path)?.mtime) < Date.now() - TEMPORARY_FILE_AGE_MS
  );
}
