import { basename, dirname, join } from "node:path";
import { linkWorktree, readAdminPath, readHead, tryRemove } from "../../io/mod.ts";
import {
  type CommitRecord,
  makeStaging,
  type ReleaseRecord,
  relinkWorktrees,
  rescueCommits,
  saveRecord,
  type StoredWorktree,
  TakenNames,
  worktreeRecordFile,
} from "../../store/mod.ts";
import { StudyError, versionLabel } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { checkOutSparse, excludesFolder } from "./sparse.ts";

interface WorktreeRequest {
  readonly record: CommitRecord;
  /** The names that the worktree may have, best first. */
  readonly names: readonly string[];
  readonly sparse: boolean;
}

/**
 * Gives the release a worktree: one that is already at its commit, or a new one. `admin` is the folder under
 * `.git/worktrees/` where git records it.
 */
export async function ensureWorktree(
  clone: Clone,
  request: WorktreeRequest,
): Promise<{ admin: string; isNew: boolean }> {
  const { record } = request;
  const names = new Set(request.names.map((name) => name.toLowerCase()));
  const candidates = relinkWorktrees(clone.folder).filter(({ folder, records }) =>
    records.some((other) => isSameCheckout(other, record)) ||
    dirname(folder) === dirname(clone.folder) && names.has(basename(folder).toLowerCase())
  );
  for (const worktree of candidates) {
    const { state, admin, records } = worktree;
    // Widening a sparse worktree that the user made would change its index and its patterns.
    if (!records.length && excludesFolder(worktree, record.directory)) continue;
    if (state !== "present" || (await readHead(clone.session.git, admin)).commit !== record.commit) continue;
    saveRecord(worktreeRecordFile(admin), record);
    return { admin, isNew: false };
  }

  const missing = candidates.filter(({ state }) => state !== "present");
  const locked = missing.find((each) => each.locked !== undefined);
  if (locked) {
    throw new StudyError(`${locked.folder} is locked${locked.locked && ` (${locked.locked})`}, and is not there now`, {
      hint: "put it back; or run `study-deps unlock` on it, and it will be recreated",
    });
  }
  const folder = new TakenNames(dirname(clone.folder)).claim(request.names);
  for (const each of missing) {
    await rescueCommits(clone.session, each, clone.lock);
    Deno.removeSync(each.admin, { recursive: true });
  }
  // Other packages that shared the missing worktree move to the new one, unless it leaves their folders out.
  const shared = missing.flatMap(({ records }) => records).filter(({ commit }) => commit === record.commit);
  const records = request.sparse ? [record] : [...shared, record];
  return { admin: await createWorktree(clone, folder, records, request, missing.length > 0), isNew: true };
}

/** Reads the current state of the worktree that git records in `admin`. */
export function findWorktree(clone: Clone, admin: string): StoredWorktree {
  const worktree = relinkWorktrees(clone.folder).find((each) => each.admin === admin);
  if (worktree) return worktree;
  throw new StudyError(`git's record of a worktree, ${admin}, was deleted during this run`, { hint: "run this again" });
}

/** Checks out in a staging folder and renames that to `folder`, so that the worktree appears whole or not at all. */
async function createWorktree(
  clone: Clone,
  folder: string,
  records: readonly ReleaseRecord[],
  { record, sparse }: WorktreeRequest,
  isReplacement: boolean,
): Promise<string> {
  const staging = makeStaging(dirname(folder), clone.lock);
  // Git names `admin` after this folder. The worktree being replaced may still exist somewhere else, pointing at its
  // old `admin`, so the new one must get another name.
  const draft = join(staging, basename(folder) + (isReplacement ? `-${crypto.randomUUID().slice(0, 8)}` : ""));
  let admin: string | undefined;
  try {
    if (!sparse) await clone.ensureFiles([record.commit]);
    const flags = ["--quiet", "--detach", ...sparse ? ["--no-checkout"] : []];
    await clone.session.git.text(["worktree", "add", ...flags, "--", draft, record.commit], {
      ...await clone.remote.optionsIn(clone.place),
      config: ["core.sparseCheckout=false"],
    });
    admin = readAdminPath(draft);
    if (!admin) throw new StudyError(`git made no worktree at ${draft}`);
    if (sparse) await checkOutSparse(clone, draft, record.commit, record.directory);
    for (const each of records) saveRecord(worktreeRecordFile(admin), each);
    linkWorktree(admin, folder, draft);
    Deno.renameSync(draft, folder);
    return admin;
  } catch (error) {
    admin ??= readAdminPath(draft);
    if (admin) tryRemove(admin);
    throw error;
  } finally {
    tryRemove(staging);
  }
}

/** Packages share a worktree if they have the same commit and version, as the folder is named after the version. */
function isSameCheckout(a: ReleaseRecord, b: ReleaseRecord): boolean {
  return a.commit === b.commit && versionLabel(a.version ?? "") === versionLabel(b.version ?? "");
}
