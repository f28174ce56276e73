import { join } from "node:path";
import { listFolder } from "../io/files/disk.ts";
import { tryStat } from "../io/files/fingerprints.ts";
import { tryRemove } from "../io/files/state_file.ts";
import { isLeftByFetch } from "../io/git/on_disk.ts";
import { endOrphansOf } from "../io/git/process_tree.ts";
import { readStore } from "./contents.ts";
import type { DeadHolder, Lock } from "./lock.ts";
import { stagingOwner, sweepClone } from "./staging.ts";

/** Some disks keep times to two seconds. */
const COARSEST_TIME_MS = 2000;
/** A busy run is late in showing that it is alive. */
const LONGEST_SILENCE_MS = 60_000;

/**
 * Clears what a run left when it died with this lock, in every language folder. Git's own lock files go only if they
 * date from that run: the user's git may be at work in the clone now.
 */
export async function recover(root: string, lock: Lock, { runId, since, until }: DeadHolder): Promise<void> {
  if (runId) await endOrphansOf(runId);
  const isFromRun = (path: string): boolean => {
    const time = tryStat(path)?.mtime?.getTime() ?? 0;
    return time >= since - COARSEST_TIME_MS && time <= until + LONGEST_SILENCE_MS;
  };
  const { clones, staging } = readStore(root);
  for (const { folder } of clones.filter(({ lockName }) => lockName === lock.name)) {
    sweepClone(folder, lock);
    const gitDir = join(folder, ".git");
    [...unfinishedRecords(gitDir), ...leftoversIn(gitDir)].filter(isFromRun).forEach(tryRemove);
  }
  staging.filter((folder) => stagingOwner(folder) === lock.name).forEach(tryRemove);
}

/** Records that git had begun, and that name no worktree yet. */
function unfinishedRecords(gitDir: string): string[] {
  return listFolder(join(gitDir, "worktrees"))
    .map(({ name }) => join(gitDir, "worktrees", name))
    .filter((admin) => !tryStat(join(admin, "gitdir"))?.size);
}

function leftoversIn(folder: string): string[] {
  return listFolder(folder).flatMap(({ name, isFolder, isLink }) => {
    const path = join(folder, name);
    if (isFolder) return isLink ? [] : leftoversIn(path);
    // A tag or a branch may be named like a draft, but never ends in `.lock`.
    const isDraft = /^packed-refs\.new$|^shallow_|\.\d+\.tmp$/.test(name) &&
      !/[\\/]\.git[\\/](?:logs[\\/])?refs[\\/]/.test(path);
    return name.endsWith(".lock") || isDraft || isLeftByFetch(path) ? [path] : [];
  });
}
