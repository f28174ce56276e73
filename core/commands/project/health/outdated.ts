import type { Session } from "../../../context/mod.ts";
import { type DependencyRow, listReleases, publicRow, type Row } from "../../../pipeline/mod.ts";
import { asStudyError, Semaphore, StudyError } from "../../../util/mod.ts";
import { findDependents, type PackageGraph, packageKey } from "../graph/model.ts";
import { readGraph, runOnlineTask } from "../graph/project.ts";
import type { GraphReport } from "../graph/types.ts";
import { type UpdateStatus, updateStatus } from "./update_status.ts";

/** A dependency, and what its registry says of it. */
export interface OutdatedRow extends DependencyRow, UpdateStatus {
  /** Why it was skipped, or what failed. */
  readonly reason: string | null;
  /** What to do about a failure. */
  readonly hint: string | null;
}

/** How far a project's dependencies are behind. */
export interface OutdatedReport extends GraphReport {
  /** Every dependency asked about, current ones too. */
  readonly dependencies: readonly OutdatedRow[];
}

/** Which dependencies to ask about. */
export interface OutdatedOptions {
  /** Include indirect dependencies. */
  readonly transitive?: boolean;
}

const NO_STATUS = { wanted: null, latest: null, change: null, withdrawn: null, lastRelease: null, ageDays: null };

/** Compares the matching dependencies, or all, with their registries. One failure does not stop the others. */
export async function findOutdated(
  session: Session,
  filters: readonly string[] = [],
  { transitive = false }: OutdatedOptions = {},
): Promise<OutdatedReport> {
  const project = await readGraph(session, { online: true });
  const rows = await project.pickRows(filters.length ? filters : ["all"], transitive);
  const summary = transitive ? project.warnAboutGaps() : { ...project.summary, gaps: [] };
  const rangesFor = rangeFinder(project.graph);
  // Each ecosystem has its own queue, so that a slow registry does not delay the others.
  const queues = new Map<string, Semaphore>();
  const check = (row: Row): Promise<OutdatedRow> =>
    queues.getOrInsert(row.ecosystem, new Semaphore(session.jobs)).run(() => checkRow(session, row, rangesFor(row)));
  const dependencies = await runOnlineTask(session, "the registries", rows.length, () => Promise.all(rows.map(check)));
  return { ...summary, dependencies };
}

async function checkRow(session: Session, row: Row, ranges: readonly string[] | undefined): Promise<OutdatedRow> {
  const without = (status: UpdateStatus["status"], reason: string, hint?: string): OutdatedRow => (
    { ...publicRow(row), status, ...NO_STATUS, stale: false, reason, hint: hint ?? null }
  );
  if (row.source?.kind === "git") return without("skipped", "from git");
  if (row.source?.kind === "url") return without("skipped", "from a URL");
  try {
    const problem = session.ecosystem(row.ecosystem).nameProblem?.(row.name);
    if (problem) throw new StudyError(`that is not a valid package name: ${problem}`, { hint: "correct the entry" });
    const listing = await listReleases(session, row);
    if (listing.incomplete) session.warn(listing.incomplete);
    const update = updateStatus(row.version, ranges, listing, await session.versionScheme(row.ecosystem), Date.now());
    if (update) return { ...publicRow(row), ...update, reason: null, hint: null };
    return without("failed", "the registry lists no release", "check the project's registry settings");
  } catch (thrown) {
    session.signal.throwIfAborted();
    const { message, hint } = asStudyError(thrown);
    return without("failed", message, hint);
  }
}

/** Finds the ranges in a direct dependency's manifests, or in an indirect one's dependents if all are recorded. */
function rangeFinder(graph: PackageGraph): (row: Row) => string[] | undefined {
  const { nodes } = graph;
  const byRelease = Map.groupBy(nodes.keys(), (node) => nodes[node].key);
  return (row) => {
    const copies = byRelease.get(packageKey(row)) ?? [];
    const requesters = row.direct ? copies.flatMap((node) => nodes[node].declarations) : findDependents(graph, copies);
    const ranges = requesters.flatMap(({ constraint }) => constraint ?? []);
    return requesters.length && (row.direct || ranges.length === requesters.length) ? [...new Set(ranges)] : undefined;
  };
}
