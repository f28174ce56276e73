import type { Finding } from "../../../api/mod.ts";
import type { Session } from "../../../context/mod.ts";
import { formatSpec, parseSpec } from "../../../model/mod.ts";
import {
  affectsRows,
  CATEGORIES,
  describeFinding,
  filterRows,
  isGroupFilter,
  isUnread,
  type ProjectScan,
  type Row,
  scanProject,
  UnknownName,
} from "../../../pipeline/mod.ts";
import { count, nearNames, offlineError, StudyError, UsageError } from "../../../util/mod.ts";
import { buildGraph, type PackageGraph, packageKey } from "./model.ts";
import type { GraphReport } from "./types.ts";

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
  const { folder, rows, parts, findings } = await scanWithGraph(session, online);
  const warnings = findings.filter(affectsRows);
  for (const finding of warnings) session.warn(describeFinding(finding), finding.fix);
  const gaps = parts.flatMap(({ ecosystem, graph, dependencies }) => {
    const message = graph || !dependencies.length ? graph?.incomplete : "its plugin gives only direct dependencies";
    return message ? [{ ecosystem, message }] : [];
  });
  const unread = findings.filter(isUnread);
  const summary = { project: folder, gaps, warnings: warnings.map(describeFinding), complete: !unread.length };
  return new GraphedProject(session, rows, unread, buildGraph(parts), summary);
}

export function isCategoryOrAll(filter: string): boolean {
  return ["all", ...CATEGORIES].includes(filter);
}

/** A scanned project, with its dependency graph. */
export class GraphedProject {
  constructor(
    private readonly session: Session,
    private readonly rows: readonly Row[],
    /** The findings about files that could not be read. */
    readonly unread: readonly Finding[],
    readonly graph: PackageGraph,
    readonly summary: GraphReport,
  ) {}

  /** Warns about each gap in the graph, and returns the summary. */
  warnAboutGaps(): GraphReport {
    for (const { ecosystem, message } of this.summary.gaps) {
      this.session.warn(`the ${ecosystem} graph is not complete: ${message}`);
    }
    return this.summary;
  }

  /**
   * The rows that match the filters. Throws for a name that matches nothing. Without `transitive`, a category or glob
   * matches only direct dependencies, and a name matches indirect ones only if it matches no direct one.
   */
  async pickRows(filters: readonly string[], transitive: boolean): Promise<Row[]> {
    const selected = new Set<Row>();
    for (const filter of filters) {
      const matching = await filterRows(this.session, this.rows, [filter]);
      if (!matching.length && !isCategoryOrAll(filter)) throw await this.#explainNoMatch(filter);
      const isNarrowed = !transitive && (isGroupFilter(filter) || matching.some((row) => row.direct));
      for (const row of matching) if (row.direct || !isNarrowed) selected.add(row);
    }
    return this.rows.filter((row) => selected.has(row));
  }

  /** The nodes that match the filters: direct ones for `all` or a category, and any for a name or a glob. */
  async pickNodes(filters: readonly string[]): Promise<number[]> {
    const declared = new Set((await this.pickRows(filters.filter(isCategoryOrAll), false)).map(packageKey));
    const named = new Set(
      (await this.pickRows(filters.filter((each) => !isCategoryOrAll(each)), true)).map(packageKey),
    );
    return this.graph.nodes.flatMap(({ key, declarations }, node) =>
      named.has(key) || declarations.length && declared.has(key) ? node : []
    );
  }

  async #explainNoMatch(filter: string): Promise<StudyError> {
    const { session, rows, summary, unread: [unread] } = this;
    if (unread) {
      return new StudyError(`\`${filter}\` was not found, but ${unread.file} could not be read`, { hint: unread.fix });
    }
    const spec = await parseSpec(filter, session.plugins.ecosystems);
    const others = spec.version ? await filterRows(session, rows, [formatSpec({ ...spec, version: null })]) : [];
    const near = others.length
      ? others.slice(0, 5).map(({ name, version }) => formatSpec({ name, version }))
      : nearNames(spec.name, rows.map((row) => row.name));
    const suggestion = near.length ? `did you mean ${near.map((name) => `\`${name}\``).join(" or ")}?` : undefined;
    const gap = summary.gaps.find(({ ecosystem }) => ecosystem === (spec.ecosystem ?? ecosystem));
    if (!gap) return new UnknownName(filter, suggestion ?? "`study-deps scan --transitive` lists them");
    const message = `the project's files do not name \`${filter}\`, but they have no full ${gap.ecosystem} graph`;
    return new StudyError(message, { hint: suggestion ?? gap.message });
  }
}

/** Runs work that asks a service about some packages, and shows it as a task while it lasts. Throws when offline. */
export async function runOnlineTask<T>(
  session: Session,
  service: string,
  packages: number,
  work: () => Promise<T>,
): Promise<T> {
  if (session.offline) throw offlineError(service);
  session.emit({ type: "progress", task: service, message: `asking about ${count(packages, "package")}` });
  try {
    return await work();
  } finally {
    session.emit({ type: "done", task: service });
  }
}
