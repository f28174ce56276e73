import type { Session } from "../../context/mod.ts";
import { parseSpec } from "../../model/mod.ts";
import {
  affectsRows,
  type DependencyRow,
  describeFinding,
  filterRows,
  isGroupFilter,
  isUnread,
  noProject,
  type ProjectScan,
  publicRow,
  rowsNamed,
  scanProject,
  unknownName,
} from "../../pipeline/mod.ts";
import { type StudyError, UsageError } from "../../util/mod.ts";

/** How to scan. */
export interface ScanOptions {
  /** Include indirect dependencies. */
  readonly transitive?: boolean;
}

/** A project's dependencies. */
export interface ScanReport {
  /** The project's top folder. */
  readonly project: string;
  /** One row for each distinct ecosystem, name and version. */
  readonly dependencies: readonly DependencyRow[];
  /** Problems that may make the rows wrong or incomplete, each with its file and line. */
  readonly warnings: readonly string[];
  /** False if a whole file could not be read. */
  readonly complete: boolean;
}

/** Lists the dependencies that match the filters, or all of them. It makes no request and writes nothing. */
export async function scanDependencies(
  session: Session,
  filters: readonly string[] = [],
  { transitive = false }: ScanOptions = {},
): Promise<ScanReport> {
  const scan = await scanProject(session, { graph: transitive });
  const { folder, rows, parts, findings } = scan;
  if (folder === undefined) throw noProject(session);
  const warnings: { message: string; hint?: string }[] = [
    ...findings.filter(affectsRows).map((finding) => ({ message: describeFinding(finding), hint: finding.fix })),
    ...parts.flatMap(({ ecosystem, graph }) =>
      graph?.incomplete ? { message: `${ecosystem}: ${graph.incomplete}` } : []
    ),
  ];
  for (const { message, hint } of warnings) session.warn(message, hint);
  for (const filter of filters) {
    if (isGroupFilter(filter) || (await filterRows(session, rows, [filter])).length) continue;
    throw await explainNoMatch(session, filter, scan, transitive);
  }
  const matching = filters.length ? await filterRows(session, rows, filters) : rows;
  return {
    project: folder,
    dependencies: matching.map(publicRow),
    warnings: warnings.map(({ message }) => message),
    complete: !findings.some(isUnread),
  };
}

/** The error for a name that matches no row. The project may have it at another version, or only indirectly. */
async function explainNoMatch(
  session: Session,
  filter: string,
  scan: ProjectScan,
  transitive: boolean,
): Promise<StudyError> {
  const { rows, findings, parts } = scan;
  const spec = await parseSpec(filter, session.plugins.ecosystems);
  const versions = rowsNamed(session, rows, spec).map(({ version, constraint }) => version ?? constraint ?? "any");
  if (versions.length) {
    return new UsageError(`this project has ${spec.name} at ${versions.join(", ")}, not ${spec.version}`, {
      hint: "leave out the version",
    });
  }
  if (!transitive && rowsNamed(session, (await scanProject(session, { graph: true })).rows, spec).length) {
    return new UsageError(`${spec.name} is only an indirect dependency`, { hint: "add `--transitive`" });
  }
  const ecosystems = parts.map(({ ecosystem, folder }) => ({ id: ecosystem, folder }));
  return unknownName(session, filter, { rows, findings, ecosystems });
}
