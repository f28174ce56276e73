import type { Session } from "../../context/mod.ts";
import { nulRows } from "../../io/mod.ts";
import { type Clone, ManifestSearch } from "../../pipeline/mod.ts";
import { StudyError } from "../../util/mod.ts";
import type { GitCommand } from "./git_output.ts";
import { pathspecsIn } from "./pathspecs.ts";
import { selectRange } from "./range.ts";
import { allFinished, type InClone, requireCommit, startComparison } from "./releases.ts";
import type { ComparedRelease, RangeOptions } from "./types.ts";

/** One commit of a package's history. Its text is as upstream wrote it, control characters included. */
export interface LoggedCommit {
  /** Its id. */
  readonly commit: string;
  /** The author's name. */
  readonly author: string;
  /** The author's address. */
  readonly email: string;
  /** When it was written, in ISO 8601. */
  readonly date: string;
  /** The message's first paragraph, on one line. */
  readonly subject: string;
  /** The rest of the message. */
  readonly body: string;
}

/** The commits between two releases that touch a package. */
export interface ReleaseLog {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The release that was named first. */
  readonly from: ComparedRelease;
  /** The release that was named second. */
  readonly to: ComparedRelease;
  /** Whether `from` is the newer, so that these are the commits that a downgrade to `to` loses. */
  readonly reversed: boolean;
  /** The folders that the package was in, oldest first; `""` is the root. */
  readonly directories: readonly string[];
  /** The commits, newest first. */
  readonly commits: readonly LoggedCommit[];
  /** The warnings about the list, besides those about each release. */
  readonly warnings: readonly string[];
}

const FIELDS = ["%H", "%aN", "%aE", "%aI", "%s", "%b"];

/** Lists the commits between two releases of the package that `spec` names: by default, the locked and the newest. */
export async function logReleases(session: Session, spec: string, options: RangeOptions = {}): Promise<ReleaseLog> {
  const { log, command } = await openLog(session, spec, options);
  if (!command) return { ...log, commits: [] };
  const format = ["-z", "--no-color", "--no-notes", "--encoding=UTF-8", `--format=${FIELDS.join("%x00")}`];
  const output = await session.git.text([...command.args, ...format], command.options);
  const commits = nulRows(output, FIELDS.length).map(([commit, author, email, date, subject, body]): LoggedCommit => (
    { commit, author, email, date, subject, body: body.trimEnd() }
  ));
  return { ...log, commits };
}

/** For a caller that shows git's own text. There is no `command` if no commit touches the package. */
export async function openLog(
  session: Session,
  spec: string,
  options: RangeOptions,
): Promise<{ log: Omit<ReleaseLog, "commits">; command?: GitCommand }> {
  const run = startComparison(session, { ...options, noArchive: true }, "history");
  const range = await selectRange(run, spec, options);
  const [{ ecosystem, name }] = range;
  const [from, to] = await allFinished(range.map((request) => requireCommit(run, request, noHistory)));
  const reversed = await isNewer(session, from, to);
  const [older, newer] = reversed ? [to, from] : [from, to];
  return newer.withClone(async (clone) => {
    await clone.ensureHistory();
    await fetchOlder(clone, older);
    const { ids, directories } = await listCommitsBetween(clone, older, newer, options.paths);
    const warnings = clone.state.isShallow
      ? [`${clone.folder} is a shallow clone, so commits may be missing; \`git fetch --unshallow\` there fetches them`]
      : [];
    const command: GitCommand = {
      args: ["log", "--no-walk=unsorted", "--stdin", "--no-show-signature"],
      options: { cwd: clone.folder, input: `${ids.join("\n")}\n` },
    };
    return {
      log: { ecosystem, name, from: from.release, to: to.release, reversed, directories, warnings },
      command: ids.length ? command : undefined,
    };
  });
}

function noHistory(title: string, { message, hint }: StudyError): StudyError {
  return new StudyError(`there is no history to show for ${title}\n${message}`, {
    hint: `\`study-deps diff\` can compare published archives; or ${hint ?? "try `--repo`"}`,
  });
}

/** Compares versions. If those are equal or missing, the descendant commit is the newer. */
async function isNewer(session: Session, from: InClone, to: InClone): Promise<boolean> {
  const [first, second] = [from.release, to.release];
  const scheme = await session.versionScheme(from.location.id.ecosystem);
  const order = first.version && second.version ? scheme.compare(first.version, second.version) : 0;
  if (order || first.commit === second.commit) return order > 0;
  const args = ["merge-base", "--is-ancestor", second.commit, first.commit];
  return (await session.git.attempt(args, { cwd: from.folder })).code === 0;
}

/** If the package moved to a renamed or forked repository, that one has the older release's commit too. */
async function fetchOlder(clone: Clone, { release: { commit, repository, version } }: InClone): Promise<void> {
  if (await clone.ensureCommit(commit)) return;
  const { url } = clone.remote.repository;
  throw new StudyError(`the releases share no history: ${version ?? commit} is in ${repository}, and not in ${url}`, {
    hint: "`study-deps diff` compares releases across repositories",
  });
}

/** A run of commits during which the package was in one folder. Positions count along the first-parent history. */
interface FolderSpan {
  readonly directory: string;
  /** The last position at which the package was seen elsewhere, or the start. */
  readonly after: number;
  /** The first position at which it was seen elsewhere again, or the end. */
  readonly until: number;
}

/** Each probe reads a manifest, which may cost a request. This finds four moves in 65,000 commits. */
const MAX_PROBES = 64;

/** Lists the commits after `older`, up to `newer`, that touch the package in any folder that it was in. */
async function listCommitsBetween(
  clone: Clone,
  older: InClone,
  newer: InClone,
  paths: readonly string[] = [],
): Promise<{ ids: string[]; directories: string[] }> {
  const [start, end] = [older.release.commit, newer.release.commit];
  const list = async (...args: string[]): Promise<string[]> => {
    const output = await clone.session.git.text(["rev-list", `^${start}`, ...args], { cwd: clone.cwd });
    return output.match(/\w+/g) ?? [];
  };
  const hasMoved = older.release.directory !== newer.release.directory;
  const line = [start, ...hasMoved ? (await list("--first-parent", "--reverse", end, "--")).slice(0, -1) : [], end];
  const spans = await traceFolder(clone, older, newer, line);
  const directories = [...new Set(spans.map(({ directory }) => directory))];
  const folders = hasMoved ? directories.filter(Boolean) : directories;
  const inFolders = await list(end, "--", ...folders.flatMap((folder) => pathspecsIn(folder, paths)));
  if (!hasMoved || !directories.includes("")) return { ids: inFolders, directories };

  // The repository's root counts only while the package was there. At other times it holds other packages' commits too.
  const atRoot = await Promise.all(
    spans.filter(({ directory }) => !directory).map(({ after, until }) =>
      list(`^${line[after]}`, line[until], "--", ...paths)
    ),
  );
  const touching = new Set([...inFolders, ...atRoot.flat()]);
  return { ids: (await list(end, "--")).filter((id) => touching.has(id)), directories };
}

/**
 * Finds by bisection the folders that a package was in, from position 0 to `end`. `folderAt` returns `undefined` where
 * it cannot tell.
 */
export async function findFolderSpans(
  [first, last]: readonly [string, string],
  end: number,
  folderAt: (position: number) => Promise<string | undefined>,
): Promise<FolderSpan[]> {
  const spans: FolderSpan[] = [];
  let after = 0, probes = 0;
  const search = async (low: number, before: string, high: number, later: string): Promise<void> => {
    if (before === later) return;
    if (high - low <= 1 || ++probes > MAX_PROBES) {
      spans.push({ directory: before, after, until: high });
      after = low;
      return;
    }
    const middle = (low + high) >> 1;
    const between = await folderAt(middle) ?? before;
    await search(low, before, middle, between);
    await search(middle, between, high, later);
  };
  await search(0, first, end, last);
  return [...spans, { directory: last, after, until: end }];
}

function traceFolder(clone: Clone, older: InClone, newer: InClone, line: readonly string[]): Promise<FolderSpan[]> {
  const { session, objects } = clone;
  const { ecosystem, name } = newer.location.id;
  const target = { name, ecosystem: session.ecosystem(ecosystem), repository: newer.repository };
  const manifests = new ManifestSearch(session, objects, { ...target, version: null, origin: {} });
  return findFolderSpans([older.release.directory, newer.release.directory], line.length - 1, async (position) => {
    const { declared } = await manifests.checkManifest(line[position], newer.release.directory);
    return declared && !declared.isFixture ? declared.directory : undefined;
  });
}
