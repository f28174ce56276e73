import type { Session } from "../../context/session.ts";
import { shortId } from "../../io/git/refs.ts";
import { affectsRows, describeFinding, isUnread } from "../../pipeline/scan/findings.ts";
import type { Row } from "../../pipeline/scan/rows.ts";
import { type ProjectScan, scanProject } from "../../pipeline/scan/scan.ts";
import { filterRows } from "../../pipeline/select/filters.ts";
import { noProject } from "../../pipeline/select/not_found.ts";
import { requestFromRow } from "../../pipeline/select/select.ts";
import { Semaphore } from "../../util/concurrency.ts";
import { asStudyError } from "../../util/errors.ts";
import { byText, count } from "../../util/text.ts";
import { compare } from "./comparison.ts";
import { isLocked, pairRows, type RowChange } from "./lock_changes.ts";
import { checkPaths } from "./pathspecs.ts";
import { scanAt } from "./project_at.ts";
import { ReleaseFinder } from "./release_finder.ts";
import type { SourceChange, SourceOptions } from "./types.ts";
import { Workbench } from "./workbench.ts";

/** Which dependencies {@linkcode diffSince} looks at. */
export interface SinceOptions extends Omit<SourceOptions, "repository"> {
  /** Names, globs or categories to keep to; by default all, indirect ones included. */
  readonly filters?: readonly string[];
  /** Measure only these paths or globs, from each package's folder. */
  readonly paths?: readonly string[];
}

/** A dependency that is not as it was. */
export interface DependencyChange {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** What happened to it. */
  readonly change: "added" | "removed" | "changed";
  /** Whether a manifest of the project declares it, then or now. */
  readonly direct: boolean;
  /** The version then; `null` if it was absent or had none. */
  readonly from: string | null;
  /** The version now; `null` if it is absent or has none. */
  readonly to: string | null;
  /** The change to its source; `null` if it was added or removed, or on an error. */
  readonly diff: SourceChange | null;
  /** Why its source could not be compared. */
  readonly error: string | null;
  /** What to do next. */
  readonly hint: string | null;
}

/** How a project's dependencies differ from those at one of its commits. */
export interface SinceReport {
  /** The project's commit that the ref names. */
  readonly since: string;
  /** The dependencies that were added, removed or changed, by ecosystem and name. */
  readonly changes: readonly DependencyChange[];
  /** False if a file could not be read, then or now, so that the list may be wrong. */
  readonly complete: boolean;
  /** What may make the list wrong. Each is also emitted. */
  readonly warnings: readonly string[];
}

/** Compares the project's files as they are with those at a git ref, and measures each changed dependency's source. */
export async function diffSince(session: Session, ref: string, options: SinceOptions = {}): Promise<SinceReport> {
  checkPaths(options.paths);
  const { commit, scan: then } = await scanAt(session, ref);
  const now = await scanProject(session, { graph: true, online: true });
  if (now.folder === undefined && then.folder === undefined) throw noProject(session);

  const warnings: string[] = [];
  const warn = (message: string, hint?: string): void => {
    warnings.push(message);
    session.warn(message, hint);
  };
  for (const each of then.findings.filter(affectsRows)) warn(`at ${shortId(commit)}, ${describeFinding(each)}`);
  for (const each of now.findings.filter(affectsRows)) warn(describeFinding(each), each.fix);
  const pairs = await changedRows(session, then, now, options.filters ?? []);
  const unknown = new Set(pairs.filter((pair) => !isKnown(pair, then, now)));
  if (unknown.size) {
    const names = [...unknown].slice(0, 3).map(({ before, after }) => (after ?? before)?.name).join(", ");
    warn(`left out for want of a lock on one side: ${count(unknown.size, "package")}, such as ${names}`);
  }

  const finder = new ReleaseFinder(session, options);
  const places = new Semaphore(session.jobs);
  const changes = await Promise.all(
    pairs.filter((pair) => !unknown.has(pair)).map((pair) => places.run(() => describe(finder, pair, now, options))),
  );
  session.signal.throwIfAborted();
  return { since: commit, changes, complete: ![...then.findings, ...now.findings].some(isUnread), warnings };
}

async function changedRows(
  session: Session,
  then: ProjectScan,
  now: ProjectScan,
  filters: readonly string[],
): Promise<RowChange[]> {
  const keyOf = ({ ecosystem, name }: Row): string => `${ecosystem}\0${name}`;
  const all = [...then.rows, ...now.rows];
  const taken = filters.length ? await filterRows(session, all, filters) : all;
  if (filters.length && !taken.length) session.warn(`no dependency, then or now, matches ${filters.join(" or ")}`);
  const [before, after] = [then, now].map(({ rows }) => Map.groupBy(rows, keyOf));
  const changes: RowChange[] = [];
  for (const [key, [{ ecosystem }]] of [...Map.groupBy(taken, keyOf)].sort(([a], [b]) => byText(a, b))) {
    const [old, current] = [before.get(key) ?? [], after.get(key) ?? []];
    if (old.length > 1 || current.length > 1) {
      const scheme = await session.versionScheme(ecosystem);
      for (const rows of [old, current]) rows.sort((a, b) => scheme.compare(a.version ?? "", b.version ?? ""));
    }
    changes.push(...pairRows(old, current));
  }
  return changes;
}

/** Without a lock, a version says nothing; nor does an indirect dependency's absence. */
function isKnown({ before, after }: RowChange, then: ProjectScan, now: ProjectScan): boolean {
  if (before && after) return isLocked(before) && isLocked(after);
  const [row, { parts, findings }] = after ? [after, then] : [before as Row, now];
  const locks = parts.filter(({ folder, ecosystem }) => folder === row.folder && ecosystem === row.ecosystem)
    .flatMap((part) => part.locks ?? []);
  return row.direct ||
    !findings.some((finding) => isUnread(finding) && locks.some(({ file }) => file === finding.file));
}

async function describe(
  finder: ReleaseFinder,
  { before, after }: RowChange,
  project: ProjectScan,
  { paths }: SinceOptions,
): Promise<DependencyChange> {
  const { ecosystem, name } = (after ?? before) as Row;
  const change: DependencyChange = {
    ecosystem,
    name,
    change: !before ? "added" : after ? "changed" : "removed",
    direct: Boolean(before?.direct || after?.direct),
    from: before?.version ?? null,
    to: after?.version ?? null,
    diff: null,
    error: null,
    hint: null,
  };
  if (!before || !after) return change;
  try {
    using bench = new Workbench(finder.session);
    const comparison = await compare(
      finder,
      bench,
      [requestFromRow(before, project), requestFromRow(after, project)],
      paths,
    );
    return { ...change, diff: await comparison.measure() };
  } catch (thrown) {
    const { message, hint = null } = asStudyError(thrown);
    return { ...change, error: message, hint };
  }
}
