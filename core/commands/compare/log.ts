import type { Session } from "../../context/session.ts";
import { nulRows } from "../../io/git/git.ts";
import type { Clone } from "../../pipeline/fetch/clone.ts";
import { StudyError } from "../../util/errors.ts";
import type { GitCommand } from "./git_output.ts";
import { listCommitsBetween } from "./log_commits.ts";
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
