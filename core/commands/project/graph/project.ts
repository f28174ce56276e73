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

/** A scanned project, with its dependency graph. */
export interface GraphedProject {
  readonly scan: Pick<ProjectScan, "rows" | "findings">;
  readonly graph: PackageGraph;
  readonly summary: GraphReport;
}

/** Scans with the graph. Throws if there is no project. */
export async function scanWithGraph(session: Session, online = false): Promise<ProjectScan & { folder: string }> {
  const scan = await scanProject(session, { graph: true, online });
  if (scan.folder !== undefined) return { ...scan, folder: scan.folder };
  throw new UsageError(`no project found in ${session.cwd} or above it`, {
    hint: "run this inside a project, or point at one with `-C <dir>`",
  });
}

/** Scans the project and builds its graph. Warns about findings that may make the graph wrong. */
export async function readGraph(session: Session, { online = false } = {}): Promise<GraphedProject> {
  const scan = await scanWithGraph(session, online);
  const warnings = scan.findings.filter(affectsRows);
  for (const finding of warnings) session.warn(describeFinding(finding), finding.fix);
  const summary = {
    project: scan.folder,
    gaps: scan.parts.flatMap(({ ecosystem, graph, dependencies }) => {
      const message = graph || !dependencies.length ? graph?.incomplete : "its plugin gives only direct dependencies";
      return message ? [{ ecosystem, message }] : [];
    }),
    warnings: warnings.map(describeFinding),
    complete: !warnings.some(isUnread),
  };
  return { scan: { rows: scan.rows, findings: scan.findings }, graph: buildGraph(scan.parts), summary };
}

export function warnAboutGaps(session: Session, { gaps }: GraphReport): void {
  for (const { ecosystem, message } of gaps) session.warn(`the ${ecosystem} graph is not complete: ${message}`);
}

/**
 * The rows that match the filters. Throws for a name that matches nothing. Without `transitive`, a category or glob
 * matches only direct dependencies, and a name matches indirect ones only if it matches no direct one.
 */
export async function pickRows(
  session: Session,
  project: GraphedProject,
  filters: readonly string[],
  transitive: boolean,
): Promise<Row[]> {
  const { rows } = project.scan;
  const selected = new Set<Row>();
  for (const filter of filters) {
    const matching = await filterRows(session, rows, [filter]);
    if (!matching.length && !isCategoryOrAll(filter)) throw await explainNoMatch(session, project, filter);
    const isNarrowed = !transitive && (isGroupFilter(filter) || matching.some((row) => row.direct));
    for (const row of matching) if (row.direct || !isNarrowed) selected.add(row);
  }
  return rows.filter((row) => selected.has(row));
}

/** The nodes that match the filters: direct ones for `all` or a category, and any for a name or a glob. */
export async function pickNodes(
  session: Session,
  project: GraphedProject,
  filters: readonly string[],
): Promise<number[]> {
  const pickKeys = async (some: readonly string[], transitive: boolean): Promise<Set<string>> =>
    new Set((await pickRows(session, project, some, transitive)).map(packageKey));
  const declared = await pickKeys(filters.filter(isCategoryOrAll), false);
  const named = await pickKeys(filters.filter((filter) => !isCategoryOrAll(filter)), true);
  return project.graph.nodes.flatMap(({ key, declarations }, node) =>
    named.has(key) || declarations.length && declared.has(key) ? node : []
  );
}

export function isCategoryOrAll(filter: string): boolean {
  return ["all", ...CATEGORIES].includes(filter);
}

async function explainNoMatch(session: Session, project: GraphedProject, filter: string): Promise<StudyError> {
  const { scan, summary } = project;
  const unread = scan.findings.find(isUnread);
  if (unread) {
    return new StudyError(`\`${filter}\` was not found, but ${unread.file} could not be read`, { hint: unread.fix });
  }
  const spec = await parseSpec(filter, session.plugins.ecosystems);
  const others = spec.version ? await filterRows(session, scan.rows, [formatSpec({ ...spec, version: null })]) : [];
  const near = others.length
    ? others.slice(0, 5).map(({ name, version }) => formatSpec({ name, version }))
    : nearNames(spec.name, scan.rows.map((row) => row.name));
  const suggestion = near.length ? `did you mean ${near.map((name) => `\`${name}\``).join(" or ")}?` : undefined;
  const gap = summary.gaps.find(({ ecosystem }) => ecosystem === (spec.ecosystem ?? ecosystem));
  if (!gap) return new UnknownName(filter, suggestion ?? "`study-deps scan --transitive` lists them");
  return new StudyError(`the project's files do not name \`${filter}\`, but they have no full ${gap.ecosystem} graph`, {
    hint: suggestion ?? gap.message,
  });
}
