import { basename, dirname, join } from "node:path";
import { listFolder } from "../../io/files/disk.ts";
import { tryRemove } from "../../io/files/fs.ts";
import { isUnlinkedWorktree, linkWorktree, readAdminPath } from "../../io/git/on_disk.ts";
import { readStoredClone, type StoredWorktree } from "../../store/contents.ts";
import { TakenNames } from "../../store/layout.ts";
import { type ReleaseRecord, saveRecord, worktreeRecordFile } from "../../store/records.ts";
import { rescueCommits } from "../../store/rescue.ts";
import { makeStaging } from "../../store/staging.ts";
import { StudyError } from "../../util/errors.ts";
import { versionLabel } from "../../util/folder_names.ts";
import type { Clone } from "../fetch/clone.ts";
import { startSparse } from "./sparse.ts";

export interface WorktreeOrder {
  readonly record: ReleaseRecord & { readonly commit: string };
  /** The names that it may have, best first. */
  readonly names: readonly string[];
  readonly sparse: boolean;
}

/** Gives the release a worktree: one that is already at its commit, or a new one. */
export async function placeWorktree(clone: Clone, order: WorktreeOrder): Promise<{ admin: string; isNew: boolean }> {
  const { record } = order;
  const names = new Set(order.names.map((name) => name.toLowerCase()));
  const isNamed = ({ folder }: StoredWorktree): boolean =>
    dirname(folder) === dirname(clone.folder) && names.has(basename(folder).toLowerCase());
  const holdsRelease = ({ records }: StoredWorktree): boolean =>
    records.some((other) => other.commit === record.commit && labelOf(other) === labelOf(record));

  const worktrees = worktreesOf(clone);
  const ready = worktrees.find((each) =>
    each.state === "present" && each.head === record.commit && (holdsRelease(each) || isNamed(each))
  );
  if (ready) {
    saveRecord(worktreeRecordFile(ready.admin), record);
    return { admin: ready.admin, isNew: false };
  }

  const vanished = worktrees.filter((each) => each.state !== "present" && (holdsRelease(each) || isNamed(each)));
  const locked = vanished.find((each) => each.locked !== undefined);
  if (locked) {
    throw new StudyError(`${locked.folder} is locked${locked.locked && ` (${locked.locked})`}, and is not there now`, {
      hint: "put it back; or run `study-deps unlock` on it, and it will be made anew",
    });
  }
  const folder = new TakenNames(dirname(clone.folder)).claim(order.names);
  const siblings = vanished.flatMap(({ records }) => records).filter(({ commit }) => commit === record.commit);
  for (const each of vanished) {
    await rescueCommits(clone.session, clone.folder, each, clone.lock);
    Deno.removeSync(each.admin, { recursive: true });
  }
  const admin = await create(clone, folder, [...order.sparse ? [] : siblings, record], order, vanished.length > 0);
  return { admin, isNew: true };
}

/** The clone's worktrees, after mending the links of those that were renamed beside it, or moved along with it. */
export function worktreesOf(clone: Clone): readonly StoredWorktree[] {
  const worktrees = readStoredClone(clone.folder)?.worktrees ?? [];
  const lost = worktrees.filter(({ state }) => state !== "present");
  if (!lost.length) return worktrees;
  const parent = dirname(clone.folder);
  const neighbours = listFolder(parent).map(({ name }) => join(parent, name));
  for (const { admin, folder } of lost) {
    const found = [folder, ...neighbours].find((candidate) => isUnlinkedWorktree(candidate, admin));
    if (found) linkWorktree(admin, found);
  }
  return readStoredClone(clone.folder)?.worktrees ?? [];
}

async function create(
  clone: Clone,
  folder: string,
  records: readonly ReleaseRecord[],
  { record, sparse }: WorktreeOrder,
  replacesOne: boolean,
): Promise<string> {
  const { git } = clone.session;
  const staging = makeStaging(dirname(folder), clone.lock);
  // Git names its record after this folder. The one replaced may still exist elsewhere, and must not claim the new record.
  const draft = join(staging, basename(folder) + (replacesOne ? `-${staging.slice(-8)}` : ""));
  let admin: string | undefined;
  try {
    const options = { ...clone.remote.options(), onProgress: undefined, config: ["core.sparseCheckout=false"] };
    if (!sparse) await clone.ensureFiles([record.commit]);
    const how = ["--quiet", "--detach", ...sparse ? ["--no-checkout"] : []];
    await git.text(["worktree", "add", ...how, "--", draft, record.commit], { ...options, cwd: clone.folder });
    admin = readAdminPath(draft) as string;
    if (sparse) await startSparse(clone, draft, record.commit, record.directory);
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

function labelOf({ version }: ReleaseRecord): string | null {
  return version && versionLabel(version);
}
