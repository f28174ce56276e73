import { basename, join } from "node:path";
import { tryRemove } from "../../io/mod.ts";
import {
  archiveRecordFile,
  type CommitRecord,
  findStoredRemote,
  lockNameFor,
  makeStaging,
  readStoredArchive,
  releaseKey,
  relinkWorktrees,
  saveArchiveLock,
  saveRecord,
  type StoredRelease,
  StoredReleases,
  type StoreEntry,
  sweepStaging,
  TakenNames,
  withLock,
} from "../../store/mod.ts";
import type { NewArchive } from "../archive_fallback.ts";
import { describeRelease } from "../fetch/archive.ts";
import type { Clone } from "../fetch/clone.ts";
import { finishClone } from "../fetch/finish.ts";
import { reachesDepth, readCloneState } from "../fetch/state.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import { NoMatchError } from "../match/match.ts";
import { inspectStored, type Outcome } from "../report.ts";
import { ensureStoredCommit, fetchRefs, type ResolvedSource, type StoredCommit } from "../resolve.ts";
import type { Run } from "../run.ts";
import { useDefaultBranch } from "./clone_only.ts";
import { namesForArchive, namesForMatch, namesForReplacement } from "./names.ts";
import { applyOptions, needsOptionsApplied, shouldBeSparse } from "./options.ts";
import { ensureWorktree, findWorktree } from "./worktree.ts";

/** Puts a release's source in the study folder, as a worktree or an unpacked archive, and applies the options to it. */
export async function checkOut(run: Run, release: LocatedRelease, source: ResolvedSource): Promise<Outcome> {
  switch (source.kind) {
    case "commit":
      return source.withClone((clone) =>
        addWorktree(run, clone, source.record, namesForMatch(basename(clone.folder), source))
      );
    case "stored-commit":
      if (isUpToDate(run, source)) return inspectStored(run, source, "exists");
      return source.withClone((clone) => updateWorktree(run, clone, source));
    case "archive":
      return addArchive(run, release, source);
    case "stored-archive":
      await applyArchiveOptions(run, source.entry);
      return inspectStored(run, source, "exists");
    case "none":
      if (!(source.problem instanceof NoMatchError)) throw source.problem;
      if (run.options.defaultBranch) return useDefaultBranch(run, release);
      run.unmatched.add(release);
      throw source.problem;
  }
}

/** Gives the commit a worktree under the first of `names` that is free, or shares one that is at that commit. */
async function addWorktree(run: Run, clone: Clone, record: CommitRecord, names: readonly string[]): Promise<Outcome> {
  const sparse = shouldBeSparse(clone, record, run.options);
  const { admin, isNew } = await ensureWorktree(clone, { record, names, sparse });
  if (isNew) run.created.add(admin);
  const outcome = await finishWorktree(run, clone, admin, record);
  if (!isNew) return outcome;
  return { ...outcome, action: clone.existed ? "worktree" : "clone + worktree" };
}

/** Whether a stored worktree can be used without taking its clone's lock or running git. */
function isUpToDate({ options }: Run, { record, entry: worktree }: StoredCommit): boolean {
  if (worktree.state !== "present") return false;
  const remote = findStoredRemote(worktree.clone, record);
  if (!remote) return true;
  return !options.refresh && reachesDepth(readCloneState(worktree.clone.folder, remote.name), options.depth) &&
    !needsOptionsApplied(worktree, record, options);
}

/** Deepens a stored release's clone, relinks or recreates its worktree, and applies the options. */
async function updateWorktree(run: Run, clone: Clone, { record, entry: worktree }: StoredCommit): Promise<Outcome> {
  if (run.options.refresh) {
    const { stale } = await fetchRefs(run, clone);
    if (stale) throw stale;
  }
  if (relinkWorktrees(clone.folder).some(({ admin, state }) => admin === worktree.admin && state === "present")) {
    await finishClone(clone, run.options.depth);
    return finishWorktree(run, clone, worktree.admin, record);
  }
  const restored = { ...record, commit: await ensureStoredCommit(clone, record) };
  await finishClone(clone, run.options.depth);
  return addWorktree(run, clone, restored, namesForReplacement(clone, basename(worktree.folder), restored));
}

/** Applies the options to the worktree that git records in `admin`, and returns its outcome. */
async function finishWorktree(run: Run, clone: Clone, admin: string, record: CommitRecord): Promise<Outcome> {
  const worktree = findWorktree(clone, admin);
  await applyOptions(clone, worktree, record, run.options);
  // The record on disk is newer if a moved tag was noticed in this run.
  const current = worktree.records.find((each) => releaseKey(each) === releaseKey(record)) ?? record;
  const outcome = await inspectStored(run, { record: current, entry: worktree }, "exists");
  return run.created.has(admin) ? { ...outcome, status: "created" } : outcome;
}

/** Unpacks an archive in a staging folder and renames that, so that it appears whole and checked, or not at all. */
async function addArchive(run: Run, { id, languageFolder }: LocatedRelease, source: NewArchive): Promise<Outcome> {
  const lockName = lockNameFor(id.name);
  const admit = <T>(job: () => Promise<T>): Promise<T> => run.clones.admit(`registry ${id.ecosystem}`, job);
  const release = await withLock<StoredRelease>(
    run.session,
    { name: lockName, task: describeRelease(id), admit },
    async (lock) => {
      sweepStaging(languageFolder, lock);
      const names = namesForArchive(id);
      // Another run may have unpacked it while this one waited for the lock.
      const archives = new TakenNames(languageFolder).existing(names).flatMap((each) => readStoredArchive(each) ?? []);
      const [stored] = new StoredReleases(archives).find(id);
      if (stored) return stored;

      const staging = makeStaging(languageFolder, lock);
      try {
        const draft = join(staging, "files");
        const { record, files } = await source.unpack(draft);
        // The archive itself may have an entry with the name of our record.
        tryRemove(archiveRecordFile(draft));
        saveRecord(archiveRecordFile(draft), record, files);
        const folder = new TakenNames(languageFolder).claim(names);
        Deno.renameSync(draft, folder);
        run.created.add(folder);
        return { record, entry: { kind: "archive", state: "present", folder, lockName, records: [record] } };
      } finally {
        tryRemove(staging);
      }
    },
  );
  await applyArchiveOptions(run, release.entry);
  return inspectStored(run, release, run.created.has(release.entry.folder) ? "created" : "exists");
}

/** Of the options for a worktree, only `--lock` applies to an archive. */
async function applyArchiveOptions(
  { session, options: { lock, branch } }: Run,
  { folder, lockName }: StoreEntry,
): Promise<void> {
  if (branch !== undefined) session.warn(`${folder} is a published archive, so no branch was started there`);
  if (lock !== undefined) await withLock(session, { name: lockName }, () => saveArchiveLock(folder, lock));
}
