import { isAbsolute, join, relative } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  CatFile,
  CommitTrees,
  diskSource,
  type FileSource,
  isFullId,
  realPath,
  shortId,
  slashed,
  toNativePath,
} from "../../io/mod.ts";
import {
  affectsRows,
  describeFinding,
  filterRows,
  isUnread,
  noProject,
  type ProjectScan,
  requestFromRow,
  type Row,
  type Run,
  scanProject,
} from "../../pipeline/mod.ts";
import { asStudyError, byText, count, debug, Semaphore, UsageError } from "../../util/mod.ts";
import { compare } from "./comparison.ts";
import { checkPaths } from "./pathspecs.ts";
import { startComparison } from "./releases.ts";
import { ScratchRepo } from "./scratch_repo.ts";
import type { SourceChange, SourceOptions } from "./types.ts";

/** Which dependencies {@linkcode diffSince} looks at. */
export interface SinceOptions extends Omit<SourceOptions, "repository"> {
  /** The names, globs or categories to include; by default all, indirect ones included. */
  readonly filters?: readonly string[];
  /** Measure only these paths or globs, from each package's folder. */
  readonly paths?: readonly string[];
}

/** A dependency that was added, removed or changed. */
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
  const { known = [], unknown } = Object.groupBy(pairs, (pair) => isKnown(pair, then, now) ? "known" : "unknown");
  if (unknown) {
    const names = unknown.slice(0, 3).map(({ row }) => row.name).join(", ");
    warn(`left out, as one side has no lockfile: ${count(unknown.length, "package")}, such as ${names}`);
  }

  const run = startComparison(session, options);
  const slots = new Semaphore(session.jobs);
  const changes = await Promise.all(known.map((pair) => slots.run(() => measureChange(run, pair, now, options))));
  session.signal.throwIfAborted();
  return { since: commit, changes, complete: ![...then.findings, ...now.findings].some(isUnread), warnings };
}

async function changedRows(
  session: Session,
  then: ProjectScan,
  now: ProjectScan,
  filters: readonly string[],
): Promise<RowChange[]> {
  const packageKey = ({ ecosystem, name }: Row): string => `${ecosystem}\0${name}`;
  const all = [...then.rows, ...now.rows];
  const selected = filters.length ? await filterRows(session, all, filters) : all;
  if (filters.length && !selected.length) session.warn(`no dependency, then or now, matches ${filters.join(" or ")}`);
  const [before, after] = [then, now].map(({ rows }) => Map.groupBy(rows, packageKey));
  const changes: RowChange[] = [];
  for (const [key, [{ ecosystem }]] of [...Map.groupBy(selected, packageKey)].sort(([a], [b]) => byText(a, b))) {
    const [old, current] = [before.get(key) ?? [], after.get(key) ?? []];
    if (old.length > 1 || current.length > 1) {
      const scheme = await session.versionScheme(ecosystem);
      for (const rows of [old, current]) rows.sort((a, b) => scheme.compare(a.version ?? "", b.version ?? ""));
    }
    changes.push(...pairRows(old, current));
  }
  return changes;
}

/** Whether the change is certain. It is not if a version is unlocked, or if the lockfile that lacks a package is unreadable. */
function isKnown({ row, before, after }: RowChange, then: ProjectScan, now: ProjectScan): boolean {
  if (before && after) return isLocked(before) && isLocked(after);
  const { parts, findings } = after ? then : now;
  const locks = parts.filter(({ folder, ecosystem }) => folder === row.folder && ecosystem === row.ecosystem)
    .flatMap((part) => part.locks ?? []);
  return row.direct ||
    !findings.some((finding) => isUnread(finding) && locks.some(({ file }) => file === finding.file));
}

async function measureChange(
  run: Run,
  { row: { ecosystem, name }, before, after }: RowChange,
  project: ProjectScan,
  { paths }: SinceOptions,
): Promise<DependencyChange> {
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
    using scratch = new ScratchRepo(run);
    const comparison = await compare(scratch, [requestFromRow(before, project), requestFromRow(after, project)], paths);
    return { ...change, diff: await comparison.measure() };
  } catch (thrown) {
    debug(`comparing the releases of ${name}`, thrown);
    const { message, hint = null } = asStudyError(thrown);
    return { ...change, error: message, hint };
  }
}

/** One package's rows in the earlier and the later project. One of them may be missing. */
interface RowChange {
  /** `after`, or else `before`. */
  readonly row: Row;
  readonly before?: Row;
  readonly after?: Row;
}

/**
 * Pairs one package's rows at two times, both sorted by version. Unchanged rows are left out. If several versions
 * are locked, each new one is paired with an old one of the same minor version, else the same major, else any.
 */
export function pairRows(before: readonly Row[], after: readonly Row[]): RowChange[] {
  const without = (rows: readonly Row[], others: readonly Row[]): Row[] => {
    const keys = new Set(others.map(codeKey));
    return rows.filter((row) => !keys.has(codeKey(row)));
  };
  const [removed, added] = [without(before, after), without(after, before)];
  const changes = added.toReversed().map((row): { row: Row; before?: Row; after: Row } => ({ row, after: row }));
  for (const parts of [2, 1, 0]) {
    const stem = ({ version }: Row): string => version?.split(".", parts).join(".") ?? "";
    for (const change of changes.filter(({ before }) => !before)) {
      const index = removed.findLastIndex((row) => stem(row) === stem(change.after));
      if (index >= 0) [change.before] = removed.splice(index, 1);
    }
  }
  return [...removed.map((row) => ({ row, before: row })), ...changes.reverse()];
}

/** Whether the row says which code is used. */
function isLocked({ version, source }: Row): boolean {
  return version !== null || source?.kind === "url" || source?.kind === "git" && Boolean(source.commit ?? source.ref);
}

/** Identifies the code in use. A git dependency's commit can change while its version stays the same. */
function codeKey({ version, source }: Row): string {
  if (source?.kind === "git") return `git ${source.commit?.slice(0, 7) ?? source.ref ?? version}`;
  return source?.kind === "url" ? `url ${source.url}` : version ?? "";
}

/** Scans the project as it was at a git ref. It reads git's objects only, so neither files nor index are touched. */
async function scanAt(session: Session, ref: string): Promise<{ commit: string; scan: ProjectScan }> {
  const top = await findCheckoutRoot(session);
  const commit = await resolveRef(session, ref, top);
  const objects = new CatFile(session.git, { cwd: top });
  try {
    const trees = new CommitTrees((id) => objects.ask("contents", id));
    const sourceAt = (folder: string): FileSource => overlay(folder, top, trees.source(commit));
    return { commit, scan: await scanProject(session, { graph: true, online: true, sourceAt }) };
  } finally {
    await objects.close();
  }
}

async function findCheckoutRoot({ git, cwd }: Session): Promise<string> {
  const { code, stdout, stderr } = await git.attempt(["rev-parse", "--show-toplevel"], { cwd });
  if (code === 0) return realPath(new TextDecoder().decode(stdout).replace(/\r?\n$/, ""));
  if (!/not a git repository|work tree/.test(stderr)) throw git.failure("rev-parse", stderr, {});
  throw new UsageError(`${cwd} is not in a git checkout, so it has no earlier state to compare with`, {
    hint: "run this inside the project's checkout, or compare one package with `study-deps diff <package> <from> <to>`",
  });
}

async function resolveRef({ git }: Session, ref: string, top: string): Promise<string> {
  const resolved = async (name: string): Promise<string> => {
    const { stdout } = await git.attempt(["rev-parse", "--verify", "--quiet", "--end-of-options", name], { cwd: top });
    return new TextDecoder().decode(stdout).trim();
  };
  // Two steps, because in `:/text^{commit}` the suffix would become part of the text to search for.
  const object = ref.includes("\0") ? "" : await resolved(ref);
  const commit = isFullId(object) ? await resolved(`${object}^{commit}`) : "";
  if (commit) return commit;
  throw new UsageError(`\`${ref}\` names no commit in ${top}`, {
    hint: "give one branch, tag or commit, such as `HEAD~1` or `origin/main`; a shallow checkout may need `git fetch`",
  });
}

/** The disk as seen from `folder`, with the commit's files in place of the checkout at `top`. */
function overlay(folder: string, top: string, committed: FileSource): FileSource {
  const routed = <T>(read: (source: FileSource, path: string) => Promise<T>) => (path: string): Promise<T> => {
    const absolute = toNativePath(folder, path);
    const inner = slashed(relative(top, absolute));
    const isOutside = inner.split("/", 1)[0] === ".." || isAbsolute(inner) || absolute === join(top, ".git");
    return isOutside ? read(diskSource(top), absolute) : read(committed, inner);
  };
  return {
    exists: routed((source, path) => source.exists(path)),
    list: routed((source, path) => source.list(path)),
    bytes: routed((source, path) => source.bytes(path)),
  };
}
