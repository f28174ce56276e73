import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { writeAtomically } from "../../io/mod.ts";
import {
  changeEntries,
  packagesIn,
  saveArchiveLock,
  searchStore,
  type StoredPackage,
  type StoreEntry,
} from "../../store/mod.ts";
import { StudyError } from "../../util/mod.ts";
import { selectEntries } from "./select_entries.ts";

/** The result of locking or unlocking one worktree or archive. */
export interface LockResult {
  /** Its folder. */
  readonly worktree: string;
  /** The releases in it. */
  readonly packages: readonly StoredPackage[];
  /** The outcome. */
  readonly status: "locked" | "unlocked" | "unchanged" | "failed";
  /** The reason for its lock afterwards, or `""` if none was given; `null` if it is not locked. */
  readonly locked: string | null;
  /** What went wrong. */
  readonly error: string | null;
  /** What to do next. */
  readonly hint: string | null;
}

/** What `lock` or `unlock` did. */
export interface LockReport {
  /** One for each worktree or archive that was named. */
  readonly results: readonly LockResult[];
}

/** How to lock. */
export interface LockOptions {
  /** The reason to store. It replaces the reason of an existing lock. */
  readonly reason?: string;
}

/** Locks worktrees and archives against `remove`, `prune` and `move`. A worktree gets git's own lock. */
export function lock(session: Session, filters: readonly string[], { reason }: LockOptions = {}): Promise<LockReport> {
  return setLocks(session, filters, ({ locked }) => reason ?? locked ?? "");
}

/** Unlocks worktrees and archives. */
export function unlock(session: Session, filters: readonly string[]): Promise<LockReport> {
  return setLocks(session, filters, () => undefined);
}

/** `newReason` gives the reason that an entry should be locked with, or `undefined` to unlock it. */
async function setLocks(
  session: Session,
  filters: readonly string[],
  newReason: (entry: StoreEntry) => string | undefined,
): Promise<LockReport> {
  const { entries } = await selectEntries(session, await searchStore(session), filters);
  const apply = (entry: StoreEntry): LockResult => {
    const reason = newReason(entry);
    if (reason === entry.locked) return lockResult(entry, "unchanged");
    writeLock(entry, reason);
    return lockResult({ ...entry, locked: reason }, reason === undefined ? "unlocked" : "locked");
  };
  const changes = [...entries.keys()].map((entry) => ({
    entry,
    apply,
    fail: (error: StudyError) => lockResult(entry, "failed", error),
  }));
  return { results: await changeEntries(session, changes) };
}

function writeLock(entry: StoreEntry, reason: string | undefined): void {
  if (entry.kind === "orphan") {
    throw new StudyError(`${entry.folder} cannot be locked: ${entry.problem}`, {
      hint: "only `remove --force` would delete it",
    });
  }
  if (entry.kind === "archive") saveArchiveLock(entry.folder, reason);
  else if (reason === undefined) Deno.removeSync(join(entry.admin, "locked"));
  else writeAtomically(join(entry.admin, "locked"), reason && `${reason}\n`);
}

function lockResult(entry: StoreEntry, status: LockResult["status"], error?: StudyError): LockResult {
  return {
    worktree: entry.folder,
    packages: packagesIn(entry.folder, entry.records),
    status,
    locked: entry.locked ?? null,
    error: error?.message ?? null,
    hint: error?.hint ?? null,
  };
}
