import { basename } from "node:path";
import type { Session } from "../../context/mod.ts";
import { isInFolder, measureDiskUse } from "../../io/mod.ts";
import {
  changeEntries,
  deleteAtomically,
  FORCE_PAST_LOCK,
  inParallel,
  type Lock,
  packagesIn,
  readStoredClone,
  releaseKey,
  type ReleaseRecord,
  rescueCommits,
  saveWorktreeRecords,
  type StoreContents,
  type StoredClone,
  type StoredPackage,
  type StoreEntry,
  sweepClone,
  withLock,
} from "../../store/mod.ts";
import { asStudyError, countWithExamples } from "../../util/mod.ts";
import { UnsavedWork } from "./unsaved_work.ts";

/** What happened to one thing that was to be removed; in a plan, what would happen. */
export interface RemovalResult {
  /** Its folder or file. */
  readonly path: string;
  /** `record`: git's record of a missing worktree. `package`: one package of a worktree that stays for others. */
  readonly kind: "worktree" | "archive" | "clone" | "record" | "package" | "leftover";
  /** The releases that are removed with it. */
  readonly packages: readonly StoredPackage[];
  /** The outcome. `kept` means that the removal was refused. */
  readonly status: "planned" | "removed" | "kept" | "failed";
  /** Why it was kept or failed. Otherwise, why it is removed or what `force` overrode. */
  readonly reasons: readonly string[];
  /** What to do next, if it stays. */
  readonly hint: string | null;
  /** The bytes that removing it frees. */
  readonly size: number;
}

/** What `remove` or `prune` did, or plans to do. */
export interface RemovalReport {
  /** One for each thing that was to be removed. */
  readonly results: readonly RemovalResult[];
  /** The bytes freed; in a plan, the bytes that would be. */
  readonly freed: number;
}

/** Whether to carry out a plan. */
export interface ApprovalOptions {
  /** Return the plan, and change nothing. */
  readonly dryRun?: boolean;
  /** Called once, if the plan removes anything. On `false` the plan is returned. Without it, the plan is carried out. */
  readonly approve?: (plan: RemovalReport) => boolean | Promise<boolean>;
}

/**
 * Whether to carry out a plan.
 * @deprecated Use {@linkcode ApprovalOptions}.
 */
export type Approval = ApprovalOptions;

/** One entry in a plan. */
export interface RemovalStep {
  readonly entry: StoreEntry;
  /** Its records that were selected. If others remain, the worktree stays for them. */
  readonly records: readonly ReleaseRecord[];
  readonly result: RemovalResult;
}

type Decision = Pick<RemovalResult, "status" | "reasons" | "hint">;

const UNLOCK_HINT = "`study-deps unlock` it, or run `remove` with `--force` twice";

/** Plans what may be removed, and checks each thing again under its lock before removing it. */
export class Removal {
  readonly #unsaved: UnsavedWork;
  readonly #locked: readonly StoreEntry[];

  /** `force` is how many times `--force` was given. Once overrides unsaved work. */
  constructor(private readonly session: Session, { entries }: StoreContents, private readonly force = 0) {
    this.#unsaved = new UnsavedWork(session);
    this.#locked = entries.filter(({ locked, state }) => locked !== undefined && state !== "missing");
  }

  plan(selected: ReadonlyMap<StoreEntry, readonly ReleaseRecord[]>): Promise<RemovalStep[]> {
    return inParallel(this.session, [...selected], async ([entry, records]) => {
      const decision = await this.#decide(entry, records);
      const kind = resultKind(entry, records);
      const freesSpace = decision.status === "planned" && kind !== "package" && kind !== "record";
      const size = freesSpace ? measureDiskUse(entry.folder) : 0;
      const packages = packagesIn(entry.folder, records);
      return { entry, records, result: { path: entry.folder, kind, packages, ...decision, size } };
    });
  }

  /** Carries out a plan. With `force`, commits are not rescued into `clonesToRemove`, which are about to be deleted. */
  async execute(plan: readonly RemovalStep[], clonesToRemove: readonly StoredClone[] = []): Promise<RemovalResult[]> {
    const steps = plan.filter(({ result }) => result.status === "planned");
    const cloneGoes = ({ clone }: StoreEntry): boolean => this.force > 0 && clonesToRemove.some((c) => c === clone);
    const changes = steps.map((step) => ({
      entry: step.entry,
      apply: (entry: StoreEntry, lock: Lock) => this.#remove({ ...step, entry }, lock, cloneGoes(step.entry)),
      fail: (error: unknown) => failedRemoval(this.session, step.result, error),
    }));
    const results = await changeEntries(this.session, changes);
    return plan.map((step) => results[steps.indexOf(step)] ?? step.result);
  }

  /** `remaining` are its worktrees that will not be removed. */
  async planClone(clone: StoredClone, remaining: readonly StoreEntry[]): Promise<RemovalResult> {
    const decision = await this.#decideClone(clone, remaining);
    const size = decision.status === "planned" ? measureDiskUse(clone.folder) : 0;
    return { path: clone.folder, kind: "clone", packages: [], ...decision, size };
  }

  async removeClone(clone: StoredClone, planned: RemovalResult): Promise<RemovalResult> {
    if (planned.status !== "planned") return planned;
    const { folder, lockName } = clone;
    return await withLock<RemovalResult>(this.session, { name: lockName, task: lockName }, async (lock) => {
      sweepClone(folder, lock);
      // `clone` was read before its worktrees were removed, so its records still say which commits are releases.
      const decision = await this.#decideClone(clone, readStoredClone(folder)?.worktrees ?? []);
      if (decision.status !== "planned") return { ...planned, ...decision, size: 0 };
      deleteAtomically(this.session, folder, lock);
      return { ...planned, ...decision, status: "removed" };
    }).catch((error) => failedRemoval(this.session, planned, error));
  }

  async #remove({ entry, records, result }: RemovalStep, lock: Lock, skipsRescue: boolean): Promise<RemovalResult> {
    const decision = await this.#decide(entry, records);
    if (decision.status !== "planned") return { ...result, ...decision, size: 0 };
    const removed: RemovalResult = { ...result, ...decision, status: "removed" };
    if (entry.kind !== "worktree") {
      deleteAtomically(this.session, entry.folder, lock);
      return removed;
    }
    const others = otherRecords(entry, records);
    // If the plan kept the folder, it stays even if the other packages have gone since: its removal was not approved.
    if (others.length || result.kind === "package") {
      saveWorktreeRecords(entry.admin, others);
      return { ...removed, kind: "package", size: 0 };
    }
    if (!skipsRescue) await rescueCommits(this.session, entry, lock);
    if (entry.state !== "missing") deleteAtomically(this.session, entry.folder, lock);
    Deno.removeSync(entry.admin, { recursive: true });
    return removed;
  }

  async #decide(entry: StoreEntry, records: readonly ReleaseRecord[]): Promise<Decision> {
    const { state, problem = "", locked, folder } = entry;
    if (state === "unlinked") return keep([problem], "run `study-deps repair` first");
    if (entry.kind === "worktree" && entry.howToLocate) return keep([problem], entry.howToLocate);
    const others = otherRecords(entry, records).map(({ name }) => name);
    const unsaved = others.length ? [] : await this.#unsaved.findInEntry(entry);
    const ownLock = locked === undefined ? [] : [`locked${locked && `: ${locked}`}`];
    const locks = [...ownLock, ...others.length ? [] : this.#locksInside(folder)];
    if (locks.length && this.force < FORCE_PAST_LOCK) return keep([...locks, ...unsaved], UNLOCK_HINT);
    const shared = others.length ? [`the folder stays for ${others.join(", ")}`] : [];
    return { ...this.#decideUnsaved(unsaved), reasons: [...locks, ...unsaved, ...shared] };
  }

  async #decideClone(clone: StoredClone, remaining: readonly StoreEntry[]): Promise<Decision> {
    const names = remaining.map(({ folder }) => basename(folder));
    const needed = countWithExamples(names, "worktree needs it", "worktrees need it");
    if (needed.length) return keep(needed, "remove its worktrees too");
    const locks = this.#locksInside(clone.folder);
    if (locks.length && this.force < FORCE_PAST_LOCK) return keep(locks, UNLOCK_HINT);
    return this.#decideUnsaved(await this.#unsaved.findInClone(clone));
  }

  #decideUnsaved(unsaved: readonly string[]): Decision {
    return unsaved.length && !this.force
      ? keep(unsaved, "save what you need, then run `remove --force` to remove it anyway")
      : { status: "planned", reasons: unsaved, hint: null };
  }

  /** A locked entry that was moved into a folder would be deleted with it. */
  #locksInside(top: string): string[] {
    const inside = this.#locked.filter(({ folder }) => folder !== top && isInFolder(folder, top));
    return inside.map(({ folder }) => `it holds ${folder}, which is locked`);
  }
}

export function removalReport(results: readonly RemovalResult[]): RemovalReport {
  return { results, freed: results.reduce((sum, { size }) => sum + size, 0) };
}

/** Whether to carry out the plan. It asks only if the plan removes something. */
export async function confirmRemoval(plan: RemovalReport, { dryRun, approve }: ApprovalOptions): Promise<boolean> {
  if (dryRun || !plan.results.some(({ status }) => status === "planned")) return false;
  return await approve?.(plan) ?? true;
}

/** The result of a removal that threw. It throws instead if the run was cancelled. */
export function failedRemoval(session: Session, planned: RemovalResult, error: unknown): RemovalResult {
  session.signal.throwIfAborted();
  const { message, hint } = asStudyError(error);
  return { ...planned, status: "failed", reasons: [message], hint: hint ?? "run this again", size: 0 };
}

function keep(reasons: readonly string[], hint: string): Decision {
  return { status: "kept", reasons, hint };
}

function resultKind(entry: StoreEntry, selected: readonly ReleaseRecord[]): RemovalResult["kind"] {
  if (otherRecords(entry, selected).length) return "package";
  if (entry.state === "missing") return "record";
  return entry.kind === "archive" ? "archive" : "worktree";
}

/** The records of the packages that share a worktree with the selected ones. */
function otherRecords({ kind, records }: StoreEntry, selected: readonly ReleaseRecord[]): ReleaseRecord[] {
  const keys = new Set(selected.map(releaseKey));
  return kind === "worktree" ? records.filter((record) => !keys.has(releaseKey(record))) : [];
}
