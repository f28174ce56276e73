import type { Candidate } from "../../api/mod.ts";
import { findDefaultBranch } from "../fetch/finish.ts";
import type { RepoContext } from "./context.ts";
import { type PackageHistory, runLog } from "./history.ts";
import { tagIndex } from "./tag_query.ts";
import { hasRepositoryName, isReleaseSubject, withoutDevSuffix } from "./tags/mod.ts";

/** The id of the strategies for a version that no tree declares, because a build job computed it. */
export const COMPUTED_VERSION = "computed-version";

const DATE = /(?<=[a-z._+-])(20\d\d)-?(0[1-9]|1[0-2])-?([0-2]\d|3[01])(?:t?([01]\d|2[0-3])([0-5]\d)(\d\d)?)?(?!\d)/i;

/** The commit id in a version such as `2.0.0-rc-1a2b3c4d` or `1.2.dev4+g1a2b3c4`. A mere number is not taken for one. */
export function stampedCommit(version: string): string | undefined {
  return /[._+-](?:g|(?=\d*[a-f]))([0-9a-f]{7,40})(?=$|[._+-])/.exec(version)?.[1];
}

/** The time in a version such as `1.2.0.20240131`. For a day it is noon in UTC, which is after most nightly builds. */
export function stampedTime(version: string): string | undefined {
  const [, year, month, day, hour = "12", minute = "00", second = "00"] = DATE.exec(version) ?? [];
  return year && `${year}-${month}-${day}T${hour}:${minute}:${second}Z`;
}

/** For a version that has no tag of its own: the commit that announces it, or else the one that its date leads to. */
export async function findComputedVersion(repo: RepoContext, history: PackageHistory): Promise<Candidate[]> {
  const { query, refs } = repo;
  const index = tagIndex(refs);
  const isTagged = index.match(query).some(({ tag, doubt }) =>
    !doubt && !index.previousAt(query, refs.tags.get(tag) ?? "")
  );
  const head = !isTagged && (await findDefaultBranch(repo.clone))?.commit;
  const found = head && (await findAnnouncement(repo, history, head) ?? await findByDate(repo, history, head));
  return found ? [found] : [];
}

async function findAnnouncement(
  repo: RepoContext,
  { versions }: PackageHistory,
  head: string,
): Promise<Candidate | undefined> {
  const { clone, query } = repo;
  // A manifest that has had real versions would have had this one.
  if ([...versions].some((version) => withoutDevSuffix(version) === version)) return undefined;
  const log = await runLog(clone, ["--format=%H %s", "--fixed-strings", `--grep=${query.versions[0]}`], [head], []);
  const [, commit] = [...log.matchAll(/^(\w+) (.*)/gm)].find(([, , subject]) => isReleaseSubject(query, subject)) ?? [];
  const directory = commit ? await findFolder(repo, commit) : undefined;
  return commit && directory !== undefined
    ? { commit, directory, reason: "the commit that announces the version" }
    : undefined;
}

/** The last change to the package's folder before the time in its version. */
async function findByDate(
  repo: RepoContext,
  { versions }: PackageHistory,
  head: string,
): Promise<Candidate | undefined> {
  const { clone, query, refs } = repo;
  const time = stampedTime(query.versions[0]);
  // Where manifests or tags have such versions, a version that they lack was not released from here.
  const tagged = tagIndex(refs).nearest(query).map(({ version }) => version);
  if (!time || [...versions, ...tagged].some(stampedTime)) return undefined;
  const findLast = async (start: string, folder = ""): Promise<string> => {
    const options = ["--format=%H", "--first-parent", "--max-count=1", `--before=${time}`];
    return (await runLog(clone, options, [start], folder ? [`:(literal)${folder}`] : [])).trim();
  };
  const tip = await findLast(head);
  const directory = tip ? await findFolder(repo, tip) : undefined;
  if (directory === undefined) return undefined;
  const reason = `the last change${directory && ` to ${directory}`} by the date in the version`;
  return { commit: await findLast(tip, directory), directory, reason };
}

/** The package's folder at a commit, if a manifest, a folder or the repository has its name. */
async function findFolder({ manifests, query }: RepoContext, commit: string): Promise<string | undefined> {
  const check = await manifests.checkManifest(commit);
  const isThere = "hasFolder" in check ? check.hasFolder || hasRepositoryName(query) : !check.declared.isFixture;
  return isThere ? check.directory : undefined;
}
