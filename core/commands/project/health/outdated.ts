import type { Session } from "../../../context/session.ts";
import { type DependencyRow, publicRow, type Row } from "../../../pipeline/scan/rows.ts";
import { listReleases } from "../../../pipeline/select/listing.ts";
import { cached, Semaphore } from "../../../util/concurrency.ts";
import { asStudyError, StudyError } from "../../../util/errors.ts";
import { count } from "../../../util/text.ts";
import { dependentsOf, type PackageGraph, packageKey } from "../graph/model.ts";
import { pickRows, readGraph, warnOfGaps } from "../graph/project.ts";
import { reversed } from "../graph/search.ts";
import type { GraphReport } from "../graph/types.ts";
import { whileAsking } from "./online.ts";
import { type Standing, standingOf } from "./standing.ts";

/** A dependency, and what its registry says of it. */
export interface OutdatedRow extends DependencyRow, Standing {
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

const UNANSWERED = { wanted: null, latest: null, change: null, withdrawn: null, lastRelease: null, ageDays: null };

/** Holds the dependencies that the filters take, or all, against their registries. One failure leaves the rest alone. */
export async function findOutdated(
  session: Session,
  filters: readonly string[] = [],
  { transitive = false }: OutdatedOptions = {},
): Promise<OutdatedReport> {
  const project = await readGraph(session, { online: true });
  const rows = await pickRows(session, project, filters.length ? filters : ["all"], transitive);
  const footing = transitive ? project.footing : { ...project.footing, gaps: [] };
  warnOfGaps(session, footing);
  const rangesOf = rangeFinder(project.graph);
  // Each ecosystem has its own queue, so that a slow registry holds up no other.
  const queues = new Map<string, Semaphore>();
  const examine = (row: Row): Promise<OutdatedRow> =>
    cached(queues, row.ecosystem, () => new Semaphore(session.jobs)).run(() => examined(session, row, rangesOf(row)));
  const message = `asking about ${count(rows.length, "package")}`;
  const dependencies = await whileAsking(session, "the registries", message, () => Promise.all(rows.map(examine)));
  return { ...footing, dependencies };
}

async function examined(session: Session, row: Row, ranges: readonly string[] | undefined): Promise<OutdatedRow> {
  const without = (status: Standing["status"], reason: string, hint?: string): OutdatedRow => (
    { ...publicRow(row), status, ...UNANSWERED, stale: false, reason, hint: hint ?? null }
  );
  if (row.source?.kind === "git") return without("skipped", "from git");
  if (row.source?.kind === "url") return without("skipped", "from a URL");
  try {
    const problem = session.ecosystem(row.ecosystem).nameProblem?.(row.name);
    if (problem) throw new StudyError(`that is no package's name: ${problem}`, { hint: "correct the entry" });
    const listing = await listReleases(session, row);
    const standing = standingOf(row.version, ranges, listing, await session.versionScheme(row.ecosystem), Date.now());
    if (standing) return { ...publicRow(row), ...standing, reason: null, hint: null };
    return without("failed", "the registry lists no release", "check the project's registry settings");
  } catch (thrown) {
    session.signal.throwIfAborted();
    const { message, hint } = asStudyError(thrown);
    return without("failed", message, hint);
  }
}

/** The ranges of a direct dependency's manifests, or of an indirect one's dependents if the lock keeps them all. */
function rangeFinder(graph: PackageGraph): (row: Row) => string[] | undefined {
  const { nodes, links } = graph;
  const back = reversed(links);
  const byRelease = Map.groupBy(nodes.keys(), (node) => nodes[node].key);
  return (row) => {
    const copies = byRelease.get(packageKey(row)) ?? [];
    const askers = row.direct ? copies.flatMap((node) => nodes[node].declarations) : dependentsOf(graph, back, copies);
    const ranges = askers.flatMap(({ constraint }) => constraint ?? []);
    return askers.length && (row.direct || ranges.length === askers.length) ? [...new Set(ranges)] : undefined;
  };
}
