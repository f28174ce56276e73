import type { Data } from "../../../api/mod.ts";
import type { Session } from "../../../context/session.ts";
import { formatSpec } from "../../../model/spec.ts";
import { isUnread } from "../../../pipeline/scan/findings.ts";
import { cached } from "../../../util/concurrency.ts";
import { asStudyError, StudyError } from "../../../util/errors.ts";
import { byText, count } from "../../../util/text.ts";
import { chainOf, usedPackage } from "../graph/model.ts";
import { type GraphedProject, isCategoryOrAll, pickNodes, readGraph } from "../graph/project.ts";
import { search, strayStarts, wayBack } from "../graph/search.ts";
import type { ChainStep, GraphReport, UsedPackage } from "../graph/types.ts";
import { advisoriesFrom, type Advisory, byGravity } from "./advisories.ts";
import { coverageOf, type UncoveredPackage } from "./coverage.ts";
import { whileAsking } from "./online.ts";
import { Osv, type OsvQuery } from "./osv.ts";
import { shellWord } from "./shell.ts";

/** A known flaw in a release that the project uses. */
export interface Vulnerability extends UsedPackage, Advisory {
  /** A shortest chain from a direct dependency to the release; empty if the files give none. */
  readonly chain: readonly ChainStep[];
  /** The command that shows the source change up to the fixed version, if there is one. */
  readonly diff: string | null;
}

/** What OSV knows against a project's dependencies. */
export interface AuditReport extends GraphReport {
  /** One for each flaw and release, the gravest first. */
  readonly vulnerabilities: readonly Vulnerability[];
  /** How many releases OSV was asked about. */
  readonly audited: number;
  /** The packages that it was not asked about. */
  readonly uncovered: readonly UncoveredPackage[];
  /** The files that could not be read, whose packages are unknown. */
  readonly unread: readonly string[];
}

/** What may be sent. */
export interface AuditOptions {
  /** Send the names of private packages too, as when a company's mirror makes every package look private. */
  readonly includePrivate?: boolean;
}

/**
 * Asks OSV about the locked releases: all, or those that the filters take and all that they bring. It throws if the
 * service cannot be reached or understood.
 */
export async function auditDependencies(
  session: Session,
  filters: readonly string[] = [],
  { includePrivate = false }: AuditOptions = {},
): Promise<AuditReport> {
  const project = await readGraph(session, { online: true });
  const { graph, footing, scan } = project;
  const starts = await startsFor(session, project, filters);
  const chosen = search(graph.links, starts).order;
  const { covered, uncovered } = await coverageOf(session, graph.nodes, chosen, includePrivate);
  const queries = covered.map(({ query }) => query);
  const message = `asking about ${count(queries.length, "package")}`;
  const records = await whileAsking(session, "OSV", message, () => recordsAgainst(session, queries));

  // With a filter, the chain that matters starts at a direct dependency that it takes.
  const direct = new Set(graph.direct);
  const searches = [starts.filter((node) => direct.has(node)), graph.direct].map((from) => search(graph.links, from));
  const vulnerabilities = covered.flatMap(({ node, subject }, index) => {
    if (!records[index].length) return [];
    const pkg = usedPackage(graph.nodes[node]);
    const reached = searches.find(({ depth }) => depth[node] >= 0);
    const chain = reached ? chainOf(graph, wayBack(reached, node).reverse()) : [];
    return advisoriesFrom(records[index], subject).map((advisory): Vulnerability => {
      const words = advisory.fixed && [formatSpec({ ...pkg, version: null }), subject.version, advisory.fixed];
      return { ...pkg, ...advisory, chain, diff: words ? `study-deps diff ${words.map(shellWord).join(" ")}` : null };
    });
  }).sort((a, b) => byGravity(a, b) || byText(a.name, b.name) || byText(a.id, b.id));
  const unread = [...new Set(scan.findings.filter(isUnread).map(({ file }) => file))];
  return { ...footing, vulnerabilities, audited: covered.length, uncovered, unread };
}

/** Nothing says what an unlinked package is for, so every category takes it. */
async function startsFor(session: Session, project: GraphedProject, filters: readonly string[]): Promise<number[]> {
  const { links, direct } = project.graph;
  const picked = filters.length ? await pickNodes(session, project, filters) : direct;
  const takesStrays = !filters.length || filters.some(isCategoryOrAll);
  return [...new Set([...picked, ...takesStrays ? strayStarts(links, direct) : []])];
}

/** OSV's records against each release. */
async function recordsAgainst(session: Session, queries: readonly OsvQuery[]): Promise<Data[][]> {
  const osv = new Osv(session);
  const ids = await osv.idsAgainst(queries).catch((thrown) => {
    session.signal.throwIfAborted();
    const { message, hint, status } = asStudyError(thrown);
    throw new StudyError(`nothing was audited: ${message}`, { hint, status, cause: thrown });
  });
  const fetchRecord = (id: string): Promise<Data> =>
    osv.advisory(id).catch((thrown) => {
      session.signal.throwIfAborted();
      const { message, hint } = asStudyError(thrown);
      throw new StudyError(`OSV reports ${id}, but did not give its details: ${message}`, { hint, cause: thrown });
    });
  const records = new Map<string, Promise<Data>>();
  return Promise.all(ids.map((some) => Promise.all([...some].map((id) => cached(records, id, () => fetchRecord(id))))));
}
