import { dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  listFolder,
  measureDiskUse,
  readWorktreeLinks,
  realPath,
  stateFolder,
  tryLstat,
  tryStat,
  walk,
} from "../../io/mod.ts";
import {
  archiveRecordFile,
  deleteTree,
  isLockTaken,
  readIndex,
  searchStore,
  stagingOwner,
  type StoreContents,
  type StoreEntry,
  sweepClone,
  trySyncIndex,
  withLock,
} from "../../store/mod.ts";
import { UsageError } from "../../util/mod.ts";
import {
  type ApprovalOptions,
  confirmRemoval,
  failedRemoval,
  Removal,
  type RemovalReport,
  removalReport,
  type RemovalResult,
  type RemovalStep,
} from "./removal.ts";
import { selectEntries } from "./select_entries.ts";

/** How to prune. `approve` is called only if `unused` has found something to remove. */
export interface PruneOptions extends ApprovalOptions {
  /** Keep what has been touched since this time: an age such as `2.weeks.ago` or `30d`, or a date. */
  readonly expire?: string;
  /** Also remove the clean worktrees and archives that no known project depends on. */
  readonly unused?: boolean;
}

/** A file or folder that a killed run left behind. */
interface Leftover {
  readonly result: RemovalResult;
  /** The lock that the run had; absent for a temporary file. */
  readonly lockName?: string;
}

type ReasonToKeep = Pick<RemovalResult, "reasons" | "hint">;

const TOO_RECENT: ReasonToKeep = { reasons: ["it is newer than `--expire`"], hint: null };
const USED_AGAIN: ReasonToKeep = { reasons: ["a project has begun to use it"], hint: null };
/** No write of a small file takes an hour, so an older temporary file is abandoned. */
const TEMPORARY_FILE_AGE_MS = 3_600_000;

const DAY = 86_400;
const SECONDS_PER_UNIT = new Map([
  [/^s(?:ec(?:ond)?s?)?$/, 1],
  [/^min(?:ute)?s?$/, 60],
  [/^h(?:ours?)?$/, 3600],
  [/^d(?:ays?)?$/, DAY],
  [/^w(?:eeks?)?$/, 7 * DAY],
  [/^mo(?:nths?)?$/, 30 * DAY],
  [/^y(?:ears?)?$/, 365 * DAY],
]);
const NAMED_AGES = new Map([["now", 0], ["all", 0], ["yesterday", DAY], ["never", Infinity]]);

/**
 * Drops the records of missing worktrees and deletes what killed runs left; with `unused`, also what no project needs.
 * Given names, specs, globs or paths, it considers only the worktrees and archives that they match.
 */
export async function prune(
  session: Session,
  filters: readonly string[] = [],
  options: PruneOptions = {},
): Promise<RemovalReport> {
  const cutoff = options.expire === undefined ? Infinity : parseExpiry(options.expire, Date.now());
  const store = await searchStore(session);
  const entries = filters.length ? [...(await selectEntries(session, store, filters)).entries.keys()] : store.entries;
  const lost = entries.filter(({ state }) => state === "missing" || state === "unlinked");
  const unused = options.unused ? await findUnused(session, store, entries) : new Map<StoreEntry, undefined>();
  const candidates = [...lost, ...unused.keys()];
  const explain = (result: RemovalResult, index: number): RemovalResult =>
    result.reasons.length ? result : { ...result, reasons: [reasonToPrune(candidates[index])] };

  const removal = new Removal(session, store);
  let plan = (await removal.plan(new Map(candidates.map((entry) => [entry, entry.records])))).map((step) =>
    keepIf(step, unused.get(step.entry) ?? (readLastTouched(step.entry) > cutoff ? TOO_RECENT : undefined))
  );
  const leftovers = filters.length ? [] : findLeftovers(session.root, store);
  const planned = removalReport([
    ...plan.map(({ result }, index) => explain(result, index)),
    ...leftovers.map(({ result }) => result),
  ]);
  const removesUnused = plan.some(({ entry, result }) => result.status === "planned" && unused.has(entry));
  const approve = removesUnused ? options.approve : undefined;
  if (!await confirmRemoval(planned, { ...options, approve })) return planned;

  if (approve) {
    // A project may have started to use one while the prompt was open.
    const stillUnused = await findUnused(session, store, entries);
    plan = plan.map((step) => {
      if (!unused.has(step.entry)) return step;
      return keepIf(step, stillUnused.has(step.entry) ? stillUnused.get(step.entry) : USED_AGAIN);
    });
  }
  const leftoverResults: RemovalResult[] = [];
  for (const leftover of leftovers) leftoverResults.push(await removeLeftover(session, store, leftover));
  const results = (await removal.execute(plan)).map(explain);
  await trySyncIndex(session, store, { refresh: true });
  return removalReport([...results, ...leftoverResults]);
}

/** Converts an age such as `2.weeks.ago` or `30d`, or a date, to a time in milliseconds. */
export function parseExpiry(text: string, now: number): number {
  const typed = text.trim().toLowerCase();
  const [, amount, unit = ""] = /^(\d{1,9})[. ]?([a-z]+)(?:[. ]ago)?$/.exec(typed) ?? [];
  const unitSeconds = [...SECONDS_PER_UNIT].find(([pattern]) => pattern.test(unit))?.[1] ?? NaN;
  const seconds = NAMED_AGES.get(typed) ?? Number(amount) * unitSeconds;
  const time = /^\d{4}-\d\d-\d\d/.test(typed) ? Date.parse(text.trim()) : now - seconds * 1000;
  if (!Number.isNaN(time)) return time;
  throw new UsageError(`\`${text}\` is not a time`, {
    hint: "try `--expire 2.weeks.ago`, `--expire 30d`, or a date such as `--expire 2025-01-31`",
  });
}

/**
 * Finds the entries that no project is known to use, each with a reason to keep it if a project might. A worktree
 * without records was made by the user, and never counts as unused.
 */
async function findUnused(
  session: Session,
  store: StoreContents,
  entries: readonly StoreEntry[],
): Promise<Map<StoreEntry, ReasonToKeep | undefined>> {
  const { explainPossibleUse, projectsUsing, readProjects } = await import("./projects.ts");
  const projects = await readProjects(session, store);
  const unused = entries.filter(({ state, records }) =>
    state === "present" && records.length && !projectsUsing(projects, records).length
  );
  return new Map(unused.map((entry) => {
    const reason = explainPossibleUse(projects, entry.records);
    const hint = "fix the project's files, or `study-deps remove` this by name";
    return [entry, reason ? { reasons: [reason], hint } : undefined];
  }));
}

function keepIf(step: RemovalStep, reason: ReasonToKeep | undefined): RemovalStep {
  if (!reason || step.result.status !== "planned") return step;
  return { ...step, result: { ...step.result, ...reason, status: "kept", size: 0 } };
}

function reasonToPrune({ problem, records }: StoreEntry): string {
  if (problem) return problem;
  return records.some(({ project }) => project) ? "no project locks it any more" : "added by spec; no project locks it";
}

/** Like `git worktree prune --expire`, this uses the time of a worktree's git index. */
function readLastTouched(entry: StoreEntry): number {
  const files = entry.kind === "worktree"
    ? [join(entry.admin, "index"), join(entry.admin, "gitdir")]
    : [archiveRecordFile(entry.folder)];
  return files.map((file) => tryStat(file)?.mtime?.getTime()).find((time) => time !== undefined) ?? 0;
}

/** Finds staging folders, git's records of unfinished worktrees, and our temporary files, except those of live runs. */
function findLeftovers(root: string, { clones, entries, staging }: StoreContents): Leftover[] {
  const parents = new Set([...entries.map(({ folder }) => folder), ...readIndex(root).folders].map(dirname));
  const neighbours = [...parents].flatMap((parent) => listFolder(parent).map(({ name }) => join(parent, name)));
  const folders = [...staging, ...neighbours.filter(stagingOwner)].filter((path) => tryLstat(path)?.isDirectory);
  const abandoned = [
    ...[...new Set(folders.map(realPath))].map((path) => ({ path, lockName: stagingOwner(path) })),
    ...clones.flatMap(({ folder }) => readWorktreeLinks(folder))
      .map(({ admin, folder }) => ({ path: admin, lockName: stagingOwner(dirname(folder)) })),
  ].filter(({ lockName }) => lockName !== undefined && !isLockTaken(root, lockName));
  return [
    ...abandoned.map(({ path, lockName }) => ({ lockName, result: planLeftover(path) })),
    ...findOldTemporaryFiles(stateFolder(root)).map((path) => ({ result: planLeftover(path) })),
  ];
}

async function removeLeftover(session: Session, { clones }: StoreContents, leftover: Leftover): Promise<RemovalResult> {
  const { result, lockName } = leftover;
  try {
    if (lockName === undefined) deleteTree(result.path);
    else {
      await withLock(session, { name: lockName, task: lockName }, (lock) => {
        for (const clone of clones) if (clone.lockName === lockName) sweepClone(clone.folder, lock);
        // `sweepClone` deletes git's unfinished records. One that is still there belongs to a worktree finished since.
        if (stagingOwner(result.path)) deleteTree(result.path);
      });
    }
    return { ...result, status: "removed" };
  } catch (error) {
    return failedRemoval(session, result, error);
  }
}

function planLeftover(path: string): RemovalResult {
  const reasons = ["left by a run that did not finish"];
  return { path, kind: "leftover", packages: [], status: "planned", reasons, hint: null, size: measureDiskUse(path) };
}

function findOldTemporaryFiles(folder: string): string[] {
  if (!tryLstat(folder)) return [];
  return [...walk(folder)].map(({ path }) => join(folder, path)).filter((path) =>
    /\.\d+\.tmp$/.test(path) && Number(tryLstat(path)?.mtime) < Date.now() - TEMPORARY_FILE_AGE_MS
  );
}
