import type { Session } from "../context/mod.ts";
import { asStudyError, Semaphore, StudyError } from "../util/mod.ts";
import { readStoredArchive, readStoredClone, type StoredClone, type StoreEntry } from "./contents.ts";
import { withLock } from "./lock.ts";
import { foundAt, readBrokenLink } from "./search.ts";
import { type Lock, sweepClone } from "./staging.ts";

interface EntryChange<Result> {
  readonly entry: StoreEntry;
  /** Makes the change. `current` is the entry as read again under its lock. */
  readonly apply: (current: StoreEntry, lock: Lock) => Result | Promise<Result>;
  /** Gives the result if `apply` throws, or if the entry's folder or state has changed since it was first read. */
  readonly fail: (error: StudyError) => Result;
}

/** How many times `--force` must be given to move or remove an entry that the user has locked, as in git. */
export const FORCE_PAST_LOCK = 2;

/** Changes each entry under its lock, and returns the results in order. One failure does not stop the others. */
export async function changeEntries<Result>(
  session: Session,
  changes: readonly EntryChange<Result>[],
): Promise<Result[]> {
  const results: Result[] = [];
  const fail = (index: number, error: unknown): void => {
    session.signal.throwIfAborted();
    results[index] ??= changes[index].fail(asStudyError(error));
  };
  const applyAll = async (indexes: readonly number[], lock: Lock): Promise<void> => {
    const clones = new Map<string, StoredClone | undefined>();
    for (const index of indexes) {
      try {
        session.signal.throwIfAborted();
        const { entry, apply } = changes[index];
        results[index] = await apply(reread(entry, lock, clones), lock);
      } catch (error) {
        fail(index, error);
      }
    }
  };
  const byLock = Map.groupBy(changes.keys(), (index) => changes[index].entry.lockName);
  await inParallel(session, [...byLock], async ([name, indexes]) => {
    await withLock(session, { name, task: name }, (lock) => applyAll(indexes, lock))
      .catch((error) => indexes.forEach((index) => fail(index, error)));
  });
  return results;
}

/** Runs `work` on each item, `session.jobs` at a time, and returns the results in order. */
export function inParallel<T, R>(session: Session, items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const jobs = new Semaphore(session.jobs);
  return Promise.all(items.map((item) => jobs.run(() => work(item))));
}

/** Reads an entry again, and throws if it has moved or changed state. `clones` caches the clones read under `lock`. */
function reread(entry: StoreEntry, lock: Lock, clones: Map<string, StoredClone | undefined>): StoreEntry {
  let current: StoreEntry | undefined;
  if (entry.kind === "worktree") {
    const clone = clones.getOrInsertComputed(entry.clone.folder, () => {
      sweepClone(entry.clone.folder, lock);
      return readStoredClone(entry.clone.folder);
    });
    const worktree = clone?.worktrees.find(({ admin }) => admin === entry.admin);
    current = worktree && foundAt(worktree, entry.state === "unlinked" ? [entry.folder] : []);
  } else if (entry.kind === "archive") current = readStoredArchive(entry.folder);
  else if (readBrokenLink(entry.folder)) current = entry;
  if (current?.state === entry.state && current.folder === entry.folder) return current;
  throw new StudyError(`${entry.folder} was moved or removed in the meantime`, {
    hint: "`study-deps list` shows what is there now",
  });
}
