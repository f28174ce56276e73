import { basename, dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { listFolder } from "../../io/files/disk.ts";
import { realPath, tryLstat } from "../../io/files/fs.ts";
import { stateFolder } from "../../io/files/state_file.ts";
import { measureDiskUse, walk } from "../../io/files/walk.ts";
import { readWorktreeLinks } from "../../io/git/on_disk.ts";
import { readIndex } from "../../store/index_file.ts";
import { isLockTaken } from "../../store/lock.ts";
import { stagingOwner, sweepClone } from "../../store/staging.ts";
import { asStudyError } from "../../util/errors.ts";
import { deleteTree } from "./discard.ts";
import { holding } from "./hold.ts";
import type { Inventory } from "./places.ts";
import { failure, type RemovalResult } from "./removal.ts";

/** Something of ours that a run left when it died. */
interface Leftover {
  readonly plan: RemovalResult;
  /** The lock that its maker held. */
  readonly owner?: string;
}

/** No write of a small file takes this long. */
const DRAFT_LIFE_MS = 3_600_000;

/** Staging folders, git's records of half-made worktrees, and drafts of our own files. Those of live runs are left out. */
export function findLeftovers({ root }: Session, { shelf, places }: Inventory): Leftover[] {
  const parents = new Set([...places.map(({ folder }) => folder), ...readIndex(root).folders].map(dirname));
  const beside = [...parents].flatMap((parent) => listFolder(parent).map(({ name }) => join(parent, name)));
  const staging = [...shelf.staging, ...beside.filter(stagingOwner)].filter((path) => tryLstat(path)?.isDirectory);
  const owned = [
    ...[...new Set(staging.map(realPath))].map((path) => ({ path, owner: stagingOwner(path) })),
    ...shelf.clones.flatMap(({ folder }) => readWorktreeLinks(folder))
      .map(({ admin, folder }) => ({ path: admin, owner: stagingOwner(dirname(folder)) })),
  ].filter(({ owner }) => owner !== undefined && !isLockTaken(root, owner));
  return [
    ...owned.map(({ path, owner }) => ({ owner, plan: planFor(path) })),
    ...oldDrafts(stateFolder(root)).map((path) => ({ plan: planFor(path) })),
  ];
}

export async function removeLeftover(
  session: Session,
  { shelf }: Inventory,
  { plan, owner }: Leftover,
): Promise<RemovalResult> {
  try {
    if (owner === undefined) deleteTree(plan.path);
    else {
      await holding(session, owner, (lock) => {
        // Taking the lock clears the mark of the crash, so this is the one chance to clear git's own lock files.
        for (const { folder, lockName } of shelf.clones) if (lockName === owner) sweepClone(folder, lock);
        // That sweep has dealt with a record; one that is still there has become a whole worktree's.
        if (stagingOwner(basename(plan.path))) deleteTree(plan.path);
        return Promise.resolve();
      });
    }
    return { ...plan, status: "removed" };
  } catch (thrown) {
    session.signal.throwIfAborted();
    return failure(plan, asStudyError(thrown));
  }
}

function planFor(path: string): RemovalResult {
  const reasons = ["left by a run that did not finish"];
  return { path, kind: "leftover", packages: [], status: "planned", reasons, hint: null, size: measureDiskUse(path) };
}

function oldDrafts(folder: string): string[] {
  if (!tryLstat(folder)) return [];
  return [...walk(folder)].map(({ path }) => join(folder, path)).filter((path) =>
    /\.\d+\.tmp$/.test(path) && Number(tryLstat(path)?.mtime) < Date.now() - DRAFT_LIFE_MS
  );
}
