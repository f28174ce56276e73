import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { writeAtomically } from "../../io/files/fs.ts";
import { packagesIn, type StoredPackage } from "../../store/packages.ts";
import { saveArchiveLock } from "../../store/records.ts";
import { StudyError } from "../../util/errors.ts";
import { chooseAll } from "./choose.ts";
import { changePlaces } from "./hold.ts";
import { type Place, takeInventory } from "./places.ts";

/** What became of one worktree's or archive's lock. */
export interface LockResult {
  /** Its folder. */
  readonly worktree: string;
  /** The releases that it holds. */
  readonly packages: readonly StoredPackage[];
  /** The outcome. */
  readonly status: "locked" | "unlocked" | "unchanged" | "failed";
  /** The lock's reason now, `""` for none; `null` if it is not locked. */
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
  /** Why. It replaces the reason of one that is locked already. */
  readonly reason?: string;
}

/** Locks worktrees and archives against `remove`, `prune` and `move`. A worktree's lock is git's own. */
export function lock(session: Session, filters: readonly string[], { reason }: LockOptions = {}): Promise<LockReport> {
  return setLocks(session, filters, ({ locked }) => reason ?? locked ?? "");
}

/** Takes the locks off worktrees and archives. */
export function unlock(session: Session, filters: readonly string[]): Promise<LockReport> {
  return setLocks(session, filters, () => undefined);
}

async function setLocks(
  session: Session,
  filters: readonly string[],
  reasonFor: (place: Place) => string | undefined,
): Promise<LockReport> {
  const { places } = await chooseAll(session, await takeInventory(session), filters);
  const change = (place: Place): LockResult => {
    const reason = reasonFor(place);
    if (reason === place.locked) return resultOf(place, "unchanged");
    writeLock(place, reason);
    return resultOf({ ...place, locked: reason }, reason === undefined ? "unlocked" : "locked");
  };
  const fail = (place: Place, error: StudyError): LockResult => resultOf(place, "failed", error);
  return { results: await changePlaces(session, [...places.keys()], change, fail) };
}

function writeLock({ kind, folder, link, problem }: Place, reason: string | undefined): void {
  if (kind === "orphan") {
    throw new StudyError(`${folder} cannot be locked: ${problem}`, { hint: "only `remove --force` would delete it" });
  }
  if (!link) saveArchiveLock(folder, reason);
  else if (reason === undefined) Deno.removeSync(join(link.admin, "locked"));
  else writeAtomically(join(link.admin, "locked"), reason && `${reason}\n`);
}

function resultOf({ folder, records, locked }: Place, status: LockResult["status"], error?: StudyError): LockResult {
  return {
    worktree: folder,
    packages: packagesIn(folder, records),
    status,
    locked: locked ?? null,
    error: error?.message ?? null,
    hint: error?.hint ?? null,
  };
}
