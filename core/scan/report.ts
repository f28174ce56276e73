import { filterRows, isGroupFilter, noProject, unknownName } from "../select/select.ts";
import type { Session } from "../session.ts";
import { affectsRows, describeFinding, isUnread } from "./findings.ts";
import { type DependencyRow, publicRow } from "./rows.ts";
import { scanProject } from "./scan.ts";

/** How to scan. */
export interface ScanOptions {
  /** Include indirect dependencies. */
  readonly transitive?: boolean;
}

/** A project's dependencies. */
export interface ScanReport {
  /** The project's top folder. */
  readonly project: string;
  /** A row for each distinct ecosystem, name and version. */
  readonly dependencies: readonly DependencyRow[];
  /** What may make the rows wrong or incomplete, each with its file and line. */
  readonly warnings: readonly string[];
  /** False if a whole file could not be read. */
  readonly complete: boolean;
}

/** Lists the dependencies that the filters take, or all. It makes no request and writes nothing. */
export async function scanDependencies(
  session: Session,
  filters: readonly string[] = [],
  { transitive = false }: ScanOptions = {},
): Promise<ScanReport> {
  const { folder, rows, parts, findings } = await scanProject(session, { graph: transitive });
  if (folder === undefined) throw noProject(session);
  const warnings = [
    ...findings.filter(affectsRows).map((finding) => [describeFinding(finding), finding.fix]),
    ...parts.flatMap(({ ecosystem, graph }) => graph?.incomplete ? [[`${ecosystem}: ${graph.incomplete}`]] : []),
  ] as [string, string?][];
  for (const [message, hint] of warnings) session.warn(message, hint);
  for (const filter of filters) {
    if (isGroupFilter(filter) || (await filterRows(session, rows, [filter])).length) continue;
    throw unknownName(session, filter, {
      rows,
      findings,
      ecosystems: parts.map(({ ecosystem: id, folder }) => ({ id, folder })),
    });
  }
  const taken = filters.length ? await filterRows(session, rows, filters) : rows;
  const messages = warnings.map(([message]) => message);
  return {
    project: folder,
    dependencies: taken.map(publicRow),
    warnings: messages,
    complete: !findings.some(isUnread),
  };
}
