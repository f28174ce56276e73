import { basename } from "node:path";
import type { Session } from "../../context/session.ts";
import { writeStateFile } from "../../io/files/state_file.ts";
import { isInFolder, measureDiskUse } from "../../io/files/walk.ts";
import { readStoredClone, type StoredClone } from "../../store/contents.ts";
import type { Lock } from "../../store/lock.ts";
import { packagesIn, type StoredPackage } from "../../store/packages.ts";
import { releaseKey, type ReleaseRecord, worktreeRecordFile } from "../../store/records.ts";
import { rescueCommits } from "../../store/rescue.ts";
import { sweepClone } from "../../store/staging.ts";
import { asStudyError, type StudyError } from "../../util/errors.ts";
import { someOf } from "./changes.ts";
import { discard } from "./discard.ts";
import { changePlaces, holding, inParallel } from "./hold.ts";
import { Losses } from "./losses.ts";
import { hasFiles, type Inventory, type Place } from "./places.ts";

/** What became of one thing that was to go, or would. */
export interface RemovalResult {
  /** Its folder or file. */
  readonly path: string;
  /** `record`: git's, of a vanished worktree. `package`: its entry in a worktree that stays for its siblings. */
  readonly kind: "worktree" | "archive" | "clone" | "record" | "package" | "leftover";
  /** The releases that go with it. */
  readonly packages: readonly StoredPackage[];
  /** The outcome. `kept` is a refusal. */
  readonly status: "planned" | "removed" | "kept" | "failed";
  /** Why it is kept or failed; for one that goes, why, or what `force` overrode. */
  readonly reasons: readonly string[];
  /** What to do next, if it stays. */
  readonly hint: string | null;
  /** The bytes that removing it frees. */
  readonly size: number;
}

/** What went, or would. */
export interface RemovalReport {
  /** One for each thing that was to go. */
  readonly results: readonly RemovalResult[];
  /** The bytes freed; in a plan, those that would be. */
  readonly freed: number;
}

/** What stands between a plan and its being carried out. */
export interface ApprovalOptions {
  /** Give the plan, and change nothing. */
  readonly dryRun?: boolean;
  /** Asked once, if anything would go. On `false` the plan is the result. Without it, the plan is carried out. */
  readonly approve?: (plan: RemovalReport) => boolean | Promise<boolean>;
}

/** Each place that is to go, with those of its packages that were named. */
type Targets = ReadonlyMap<Place, readonly ReleaseRecord[]>;

type Verdict = Pick<RemovalResult, "status" | "reasons" | "hint">;

const UNLOCK_HINT = "`study-deps unlock` it, or run `remove` with `--force` twice";
const KINDS = {
  worktree: "worktree",
  unlinked: "worktree",
  orphan: "worktree",
  archive: "archive",
  vanished: "record",
} as const;

/** Judges what may go, and removes it after judging it once more under its lock. */
export class Removal {
  readonly #session: Session;
  readonly #force: number;
  readonly #losses: Losses;
  readonly #locked: readonly Place[];

  /** A `force` of 1 overrides the user's changes, and 2 a lock as well. */
  constructor(session: Session, { places }: Inventory, force = 0) {
    this.#session = session;
    this.#force = force;
    this.#losses = new Losses(session);
    this.#locked = places.filter((place) => place.locked !== undefined && hasFiles(place));
  }

  plan(targets: Targets): Promise<RemovalResult[]> {
    return inParallel(this.#session, [...targets], async ([place, named]) => {
      const verdict = await this.#judge(place, named);
      const result = { ...describe(place, named), ...verdict };
      const frees = verdict.status === "planned" && result.kind !== "package" && hasFiles(place);
      return { ...result, size: frees ? measureDiskUse(place.folder) : 0 };
    });
  }

  /** Carries out the plan's entries for these targets. Commits are not rescued into the `doomed` clones. */
  async carryOut(
    targets: Targets,
    plan: readonly RemovalResult[],
    doomed: readonly StoredClone[] = [],
  ): Promise<RemovalResult[]> {
    const results = new Map([...targets.keys()].map((place, index) => [place, plan[index]]));
    const going = [...targets.keys()].filter((place) => results.get(place)?.status === "planned");
    const change = async (place: Place, lock: Lock, before: Place): Promise<RemovalResult> => {
      const [named, planned] = [targets.get(before) ?? [], results.get(before) as RemovalResult];
      // Its siblings may have gone since, but only their entries' removal was approved, not the folder's.
      const isEntryOnly = planned.kind === "package" || siblingsOf(place, named).length > 0;
      const verdict = await this.#judge(place, named);
      if (verdict.status !== "planned") return { ...planned, ...verdict, size: 0 };
      if (isEntryOnly) dropEntries(place, named);
      else await this.#delete(place, lock, this.#force > 0 && doomed.some((clone) => clone === before.clone));
      return { ...planned, ...verdict, status: "removed", ...isEntryOnly && { kind: "package", size: 0 } };
    };
    const fail = (place: Place, error: StudyError): RemovalResult =>
      failure(results.get(place) as RemovalResult, error);
    const done = await changePlaces(this.#session, going, change, fail);
    going.forEach((place, index) => results.set(place, done[index]));
    return [...results.values()];
  }

  /** `staying` are the folders of its worktrees that will still be there. */
  async planClone(clone: StoredClone, staying: readonly string[]): Promise<RemovalResult> {
    const verdict = await this.#judgeClone(clone, staying);
    const size = verdict.status === "planned" ? measureDiskUse(clone.folder) : 0;
    return { path: clone.folder, kind: "clone", packages: [], ...verdict, size };
  }

  async removeClone(clone: StoredClone, planned: RemovalResult): Promise<RemovalResult> {
    if (planned.status !== "planned") return planned;
    try {
      return await holding(this.#session, clone.lockName, async (lock): Promise<RemovalResult> => {
        sweepClone(clone.folder, lock);
        // The clone as first read still has the records that say which commits are releases.
        const verdict = await this.#judgeClone(
          clone,
          readStoredClone(clone.folder)?.worktrees.map((w) => w.folder) ?? [],
        );
        if (verdict.status !== "planned") return { ...planned, ...verdict, size: 0 };
        discard(this.#session, clone.folder, lock);
        return { ...planned, ...verdict, status: "removed" };
      });
    } catch (thrown) {
      this.#session.signal.throwIfAborted();
      return failure(planned, asStudyError(thrown));
    }
  }

  async #judge(place: Place, named: readonly ReleaseRecord[]): Promise<Verdict> {
    if (place.kind === "unlinked") return kept([place.problem ?? ""], "run `study-deps repair` first");
    if (place.kind === "vanished" && place.toSettle) return kept([place.problem ?? ""], place.toSettle);
    const siblings = siblingsOf(place, named).map(({ name }) => name);
    const losses = siblings.length ? [] : await this.#losses.of(place);
    const own = place.locked === undefined ? [] : [`locked${place.locked && `: ${place.locked}`}`];
    const lock = [...own, ...siblings.length ? [] : this.#locksInside(place.folder)];
    if (lock.length && this.#force < 2) return kept([...lock, ...losses], UNLOCK_HINT);
    const verdict = this.#weigh(losses);
    const shared = siblings.length ? [`the folder stays for ${siblings.join(", ")}`] : [];
    return { ...verdict, reasons: [...lock, ...verdict.reasons, ...shared] };
  }

  async #judgeClone(clone: StoredClone, staying: readonly string[]): Promise<Verdict> {
    const worktrees = someOf(staying.map((folder) => basename(folder)), "worktree needs it", "worktrees need it");
    if (worktrees.length) return kept(worktrees, "remove its worktrees too");
    const locks = this.#locksInside(clone.folder);
    if (locks.length && this.#force < 2) return kept(locks, UNLOCK_HINT);
    return this.#weigh(await this.#losses.ofClone(clone));
  }

  /** What was moved into a folder would go with it. */
  #locksInside(top: string): string[] {
    const inside = this.#locked.filter(({ folder }) => folder !== top && isInFolder(folder, top));
    return inside.map(({ folder }) => `it holds ${folder}, which is locked`);
  }

  #weigh(losses: readonly string[]): Verdict {
    return losses.length && !this.#force
      ? kept(losses, "save what you need; `remove --force` then removes it all the same")
      : { status: "planned", reasons: losses, hint: null };
  }

  async #delete(place: Place, lock: Lock, isCloneDoomed: boolean): Promise<void> {
    const session = this.#session;
    if (place.link && !isCloneDoomed) await rescueCommits(session, place.clone.folder, place.link, lock);
    if (hasFiles(place)) discard(session, place.folder, lock);
    if (place.link) Deno.removeSync(place.link.admin, { recursive: true });
  }
}

export function reportOf(results: readonly RemovalResult[]): RemovalReport {
  return { results, freed: results.reduce((sum, { size }) => sum + size, 0) };
}

export async function isApproved(plan: RemovalReport, { dryRun, approve }: ApprovalOptions): Promise<boolean> {
  if (dryRun || !plan.results.some(({ status }) => status === "planned")) return false;
  return await approve?.(plan) ?? true;
}

export function failure(result: RemovalResult, { message, hint }: StudyError): RemovalResult {
  return { ...result, status: "failed", reasons: [message], hint: hint ?? "run this again", size: 0 };
}

function kept(reasons: readonly string[], hint: string): Verdict {
  return { status: "kept", reasons, hint };
}

function describe(place: Place, named: readonly ReleaseRecord[]): Pick<RemovalResult, "path" | "kind" | "packages"> {
  const kind = siblingsOf(place, named).length ? "package" : KINDS[place.kind];
  return { path: place.folder, kind, packages: packagesIn(place.folder, named) };
}

/** The packages that share a worktree with the named ones. */
function siblingsOf({ records, link }: Place, named: readonly ReleaseRecord[]): ReleaseRecord[] {
  const keys = new Set(named.map(releaseKey));
  return link ? records.filter((record) => !keys.has(releaseKey(record))) : [];
}

function dropEntries(place: Place, named: readonly ReleaseRecord[]): void {
  if (place.link) writeStateFile(worktreeRecordFile(place.link.admin), { releases: siblingsOf(place, named) });
}

/**
 * Whether to carry out a plan.
 * @deprecated Use {@linkcode ApprovalOptions}.
 */
export type Approval = ApprovalOptions;
