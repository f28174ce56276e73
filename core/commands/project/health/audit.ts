import type { Session } from "../../../context/mod.ts";
import { shellQuote } from "../../../kit/mod.ts";
import { formatSpec } from "../../../model/mod.ts";
import { byText, ignore } from "../../../util/mod.ts";
import { type GraphNode, toChain, usedPackage } from "../graph/model.ts";
import { isCategoryOrAll, readGraph, runOnlineTask } from "../graph/project.ts";
import { breadthFirst, pathBack, unlinkedStarts } from "../graph/traversal.ts";
import type { ChainStep, GraphReport, UsedPackage } from "../graph/types.ts";
import { type Advisory, type AuditedRelease, bySeverity, mergeAdvisories } from "./advisories.ts";
import { fetchRecords, type OsvQuery } from "./osv.ts";

/** A known vulnerability in a release that the project uses. */
export interface Vulnerability extends UsedPackage, Advisory {
  /** A shortest chain from a direct dependency to the release; empty if the files give none. */
  readonly chain: readonly ChainStep[];
  /** The command that shows the source change up to the fixed version, if there is one. */
  readonly diff: string | null;
}

/** The known vulnerabilities in a project's dependencies. */
export interface AuditReport extends GraphReport {
  /** One for each vulnerability and release, the most severe first. */
  readonly vulnerabilities: readonly Vulnerability[];
  /** How many releases OSV was asked about. */
  readonly audited: number;
  /** The packages that it was not asked about. */
  readonly uncovered: readonly UncoveredPackage[];
  /** The files that could not be read, whose packages are unknown. */
  readonly unread: readonly string[];
}

/** Which package names may be sent to OSV. */
export interface AuditOptions {
  /** Send the names of private packages too, as when a company's mirror makes every package look private. */
  readonly includePrivate?: boolean;
}

/**
 * Asks OSV about every locked release, or about those that match the filters and their dependencies. Throws if OSV
 * cannot be reached or its reply is invalid.
 */
export async function auditDependencies(
  session: Session,
  filters: readonly string[] = [],
  { includePrivate = false }: AuditOptions = {},
): Promise<AuditReport> {
  const project = await readGraph(session, { online: true });
  const { graph, summary } = project;
  const picked = filters.length ? await project.pickNodes(filters) : graph.direct;
  // An unlinked package has no known category, so every category includes it.
  const unlinked = !filters.length || filters.some(isCategoryOrAll) ? unlinkedStarts(graph.links, graph.direct) : [];
  const starts = [...new Set([...picked, ...unlinked])];
  const chosen = breadthFirst(graph.links, starts).order;
  const { covered, uncovered } = await splitByCoverage(session, graph.nodes, chosen, includePrivate);
  const queries = covered.map(({ query }) => query);
  const records = await runOnlineTask(session, "OSV", queries.length, () => fetchRecords(session, queries));

  // With a filter, prefer a chain that starts at a direct dependency which matches it.
  const directStarts = starts.filter((node) => graph.nodes[node].declarations.length);
  const searches = [directStarts, graph.direct].map((from) => breadthFirst(graph.links, from));
  const vulnerabilities = covered.flatMap(({ node, release }, index) => {
    if (!records[index].length) return [];
    const pkg = usedPackage(graph.nodes[node]);
    const reached = searches.find(({ depth }) => depth[node] >= 0);
    const chain = reached ? toChain(graph, pathBack(reached, node).reverse()) : [];
    return mergeAdvisories(records[index], release).map((advisory): Vulnerability => {
      const words = advisory.fixed && [formatSpec({ ...pkg, version: null }), release.version, advisory.fixed];
      return { ...pkg, ...advisory, chain, diff: words ? `study-deps diff ${words.map(shellQuote).join(" ")}` : null };
    });
  }).sort((a, b) => bySeverity(a, b) || byText(a.name, b.name) || byText(a.id, b.id));
  const unread = [...new Set(project.unread.map(({ file }) => file))];
  return { ...summary, vulnerabilities, audited: covered.length, uncovered, unread };
}

/** A package that OSV was not asked about. */
export interface UncoveredPackage extends UsedPackage {
  /** Why not. `ecosystem`: OSV does not cover it. `maybe-private`: the plugin could not tell whether it is private. */
  readonly reason: "no-version" | "git" | "url" | "ecosystem" | "private" | "maybe-private";
}

/** A release to ask about. */
interface Covered {
  /** The first of its nodes. */
  readonly node: number;
  readonly query: OsvQuery;
  readonly release: AuditedRelease;
}

/** Splits the chosen releases into those to send to OSV and the rest. It makes no request. */
async function splitByCoverage(
  session: Session,
  nodes: readonly GraphNode[],
  chosen: readonly number[],
  includePrivate: boolean,
): Promise<{ covered: Covered[]; uncovered: UncoveredPackage[] }> {
  const covered = new Map<string, Covered>(), uncovered = new Map<string, UncoveredPackage>();
  for (const node of chosen) {
    const item = nodes[node];
    const reason = await findReasonToSkip(session, item, includePrivate);
    if (reason) uncovered.set(`${item.key}\0${reason}`, { ...usedPackage(item), reason });
    else if (!covered.has(item.key)) covered.set(item.key, { node, ...await buildQuery(session, item) });
  }
  return {
    covered: [...covered.values()],
    uncovered: [...uncovered.keys()].sort().flatMap((key) => uncovered.get(key) ?? []),
  };
}

async function findReasonToSkip(
  session: Session,
  item: GraphNode,
  includePrivate: boolean,
): Promise<UncoveredPackage["reason"] | undefined> {
  const ecosystem = session.plugins.ecosystems.get(item.ecosystem);
  if (item.source && item.source.kind !== "registry") return item.source.kind;
  if (!ecosystem?.external?.osv) return "ecosystem";
  if (item.version === null) return "no-version";
  if (includePrivate) return undefined;
  // A name is sent only if the plugin says that it is not private. No answer, or an error, counts as `maybe-private`.
  const isPrivate = await Promise.try(() =>
    ecosystem.nameProblem?.(item.name)
      ? undefined
      : ecosystem.isPrivate?.(item, session.registry(ecosystem.id, item.folder))
  ).catch(ignore(`checking whether ${item.name} is private`));
  session.signal.throwIfAborted();
  return isPrivate === false ? undefined : isPrivate ? "private" : "maybe-private";
}

async function buildQuery(session: Session, item: GraphNode): Promise<Omit<Covered, "node">> {
  const ecosystem = session.ecosystem(item.ecosystem);
  const scheme = await session.versionScheme(ecosystem.id);
  const [version, osvName] = [item.version ?? "", ecosystem.external?.osv ?? ""];
  // OSV omits a leading `v` in ecosystems where every version has one.
  const hasPrefix = /^v\d/.test(version) && !scheme.isExact(version.slice(1));
  const plain = (name: string): string => (ecosystem.normalizeName?.(name) ?? name).toLowerCase();
  return {
    query: { package: { ecosystem: osvName, name: item.name }, version: hasPrefix ? version.slice(1) : version },
    release: {
      version,
      scheme,
      isPackage: (theirs, name) => theirs.split(":")[0] === osvName && plain(name) === plain(item.name),
      toRegistryVersion: (text) => hasPrefix && !text.startsWith("v") ? `v${text}` : text,
    },
  };
}
