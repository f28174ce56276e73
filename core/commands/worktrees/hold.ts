import type { Session } from "../../context/session.ts";
import { readStoredArchive, readStoredClone, type StoredClone } from "../../store/contents.ts";
import type { Lock } from "../../store/lock.ts";
import { sweepClone } from "../../store/staging.ts";
import { withLock } from "../../store/with_lock.ts";
import { cached, Semaphore } from "../../util/concurrency.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { claimOf, recordedFolder } from "./lost_links.ts";
import { archivePlace, linkedPlace, type Place } from "./places.ts";

/** Runs `work` on each item, `session.jobs` at a time, and keeps their order. */
export function inParallel<T, R>(session: Session, items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const jobs = new Semaphore(session.jobs);
  return Promise.all(items.map((item) => jobs.run(() => work(item))));
}

/** Runs `work` under the lock of that name, saying so if it has to wait. */
export function holding<T>(session: Session, name: string, work: (lock: Lock) => Promise<T>): Promise<T> {
  return withLock(session, { name, task: name }, work);
}

/**
 * Changes each place under its lock, and gives the results in order. `change` gets the place as it is by then. One that
 * is no longer what it was, or whose change throws, goes to `fail`, and the others still finish.
 */
export async function changePlaces<P extends Place, R>(
  session: Session,
  places: readonly P[],
  change: (now: P, lock: Lock, before: P) => R | Promise<R>,
  fail: (place: P, error: StudyError) => R,
): Promise<R[]> {
  const results = new Map<P, R>();
  const failed = (place: P, thrown: unknown): void => {
    session.signal.throwIfAborted();
    results.set(place, fail(place, asStudyError(thrown)));
  };
  await inParallel(
    session,
    [...Map.groupBy(places, ({ lockName }) => lockName)],
    ([name, group]) =>
      holding(session, name, async (lock) => {
        const clones = new Map<string, StoredClone | undefined>();
        const cloneNow = (folder: string): StoredClone | undefined =>
          cached(clones, folder, () => {
            sweepClone(folder, lock);
            return readStoredClone(folder);
          });
        for (const place of group) {
          try {
            session.signal.throwIfAborted();
            results.set(place, await change(reread(place, cloneNow), lock, place));
          } catch (thrown) {
            failed(place, thrown);
          }
        }
      }).catch((thrown) => group.forEach((place) => results.has(place) || failed(place, thrown))),
  );
  return places.map((place) => results.get(place) as R);
}

function reread<P extends Place>(place: P, cloneNow: (folder: string) => StoredClone | undefined): P {
  const now = place.link ? rereadLinked(place, cloneNow(place.clone.folder)) : rereadLone(place);
  if (now?.kind === place.kind && now.folder === place.folder) return now as P;
  throw new StudyError(`${place.folder} was moved or removed in the meantime`, {
    hint: "`study-deps list` shows what is there now",
  });
}

function rereadLinked(place: Place, clone: StoredClone | undefined): Place | undefined {
  const link = clone?.worktrees.find(({ admin }) => admin === place.link?.admin);
  return clone && link && linkedPlace(clone, link, place.kind === "unlinked" ? [place.folder] : []);
}

function rereadLone(place: Place): Place | undefined {
  const archive = readStoredArchive(place.folder);
  if (archive) return archivePlace(archive);
  const claim = claimOf(place.folder);
  return claim && recordedFolder(claim) !== place.folder ? place : undefined;
}
