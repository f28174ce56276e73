import type { Session } from "../../../context/session.ts";
import { formatSpec, parseSpec } from "../../../model/spec.ts";
import { affectsRows, describeFinding, isUnread } from "../../../pipeline/scan/findings.ts";
import { CATEGORIES, type Row } from "../../../pipeline/scan/rows.ts";
import { type ProjectScan, scanProject } from "../../../pipeline/scan/scan.ts";
import { filterRows, isGroupFilter } from "../../../pipeline/select/filters.ts";
import { UnknownName } from "../../../pipeline/select/not_found.ts";
import { StudyError, UsageError } from "../../../util/errors.ts";
import { nearNames } from "../../../util/suggest.ts";
import { buildGraph, type PackageGraph, packageKey } from "./model.ts";
import type { GraphReport } from "./types.ts";

/** A project read with its graph. */
export interface GraphedProject {
  readonly scan: Pick<ProjectScan, "rows" | "findings">;
  readonly graph: PackageGraph;
  readonly footing: GraphReport;
}

/** Scans with the graph. Throws if there is no project. */
export async function scanWithGraph(session: Session, online = false): Promise<ProjectScan & { folder: string }> {
  const scan = await scanProject(session, { graph: true, online });
  if (scan.folder !== undefined) return { ...scan, folder: scan.folder };
  throw new UsageError(`no project found in ${session.cwd} or above it`, {
    hint: "run this inside a project, or point at one with `-C <dir>`",
  });
}

/** Reads the project, and warns of whatever in its files may make an answer wrong. */
export async function readGraph(session: Session, { online = false } = {}): Promise<GraphedProject> {
  const scan = await scanWithGraph(session, online);
  const doubts = scan.findings.filter(affectsRows);
  for (const finding of doubts) session.warn(describeFinding(finding), finding.fix);
  const footing = {
    project: scan.folder,
    gaps: scan.parts.flatMap(({ ecosystem, graph, dependencies }) => {
      const message = graph || !dependencies.length ? graph?.incomplete : "its plugin gives only direct dependencies";
      return message ? [{ ecosystem, message }] : [];
    }),
    warnings: doubts.map(describeFinding),
    complete: !doubts.some(isUnread),
  };
  return { scan: { rows: scan.rows, findings: scan.findings }, graph: buildGraph(scan.parts), footing };
}

export function warnOfGaps(session: Session, { gaps }: GraphReport): void {
  for (const { ecosystem, message } of gaps) session.warn(`the ${ecosystem} graph is not complete: ${message}`);
}

/**
 * The rows that the filters take. A name must match, and finds an indirect dependency too. Without `transitive`, a group
 * takes only direct ones, and so does a name that has any.
 */
export async function pickRows(
  session: Session,
  project: GraphedProject,
  filters: readonly string[],
  transitive: boolean,
): Promise<Row[]> {
  const { rows } = project.scan;
  const taken = new Set<Row>();
  for (const filter of filters) {
    const matching = await filterRows(session, rows, [filter]);
    if (!matching.length && !isCategoryOrAll(filter)) throw await notFound(session, project, filter);
    const isNarrowed = !transitive && (isGroupFilter(filter) || matching.some((row) => row.direct));
    for (const row of matching) if (row.direct || !isNarrowed) taken.add(row);
  }
  return rows.filter((row) => taken.has(row));
}

/** The nodes that the filters take: direct ones for `all` or a category, and any for a name or a glob. */
export async function pickNodes(
  session: Session,
  project: GraphedProject,
  filters: readonly string[],
): Promise<number[]> {
  const keysOf = async (some: readonly string[], transitive: boolean): Promise<Set<string>> =>
    new Set((await pickRows(session, project, some, transitive)).map(packageKey));
  const declared = await keysOf(filters.filter(isCategoryOrAll), false);
  const named = await keysOf(filters.filter((filter) => !isCategoryOrAll(filter)), true);
  return project.graph.nodes.flatMap(({ key, declarations }, node) =>
    named.has(key) || declarations.length && declared.has(key) ? node : []
  );
}

export function isCategoryOrAll(filter: string): boolean {
  return ["all", ...CATEGORIES].includes(filter);
}

async function notFound(session: Session, { scan, footing }: GraphedProject, filter: string): Promise<StudyError> {
  const unread = scan.findings.find(isUnread);
  if (unread) {
    return new StudyError(`\`${filter}\` was not found, but ${unread.file} could not be read`, { hint: unread.fix });
  }
  const spec = await parseSpec(filter, session.plugins.ecosystems);
  const others = spec.version ? await filterRows(session, scan.rows, [formatSpec({ ...spec, version: null })]) : [];
  const near = others.length
    ? others.slice(0, 5).map(({ name, version }) => formatSpec({ name, version }))
    : nearNames(spec.name, scan.rows.map((row) => row.name));
  const guess = near.length ? `did you mean ${near.map((name) => `\`${name}\``).join(" or ")}?` : undefined;
  const gap = footing.gaps.find(({ ecosystem }) => ecosystem === (spec.ecosystem ?? ecosystem));
  if (!gap) return new UnknownName(filter, guess ?? "`study-deps scan --transitive` lists them");
  return new StudyError(`the project's files do not name \`${filter}\`, but they hold no full ${gap.ecosystem} graph`, {
    hint: guess ?? gap.message,
  });
}
