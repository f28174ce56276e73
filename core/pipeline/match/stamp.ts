import type { Candidate } from "../../api/mod.ts";
import { findDefaultBranch } from "../fetch/finish.ts";
import type { RepoContext } from "./context.ts";
import { type PackageHistory, runLog } from "./history.ts";
import { tagIndex } from "./tag_query.ts";
import { hasRepositoryName } from "./tags/mod.ts";

/** The id of the strategies that read a commit or a date from a version that a build job has stamped. */
export const STAMP_STRATEGY = "stamp";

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

/** The last change to the package's folder, on the default branch, before the time in its version. */
export async function findByStampedTime(repo: RepoContext, { versions }: PackageHistory): Promise<Candidate[]> {
  const { clone, manifests, query, refs } = repo;
  const time = stampedTime(query.versions[0]);
  // Where manifests or tags have such versions, a version that they lack was not released from here.
  const tagged = tagIndex(refs).nearest(query).map(({ version }) => version);
  if (!time || [...versions, ...tagged].some(stampedTime) || tagIndex(refs).match(query).length) return [];
  const head = (await findDefaultBranch(clone))?.commit;
  const findLast = async (start: string, folder = ""): Promise<string> => {
    const options = ["--format=%H", "--first-parent", "--max-count=1", `--before=${time}`];
    return (await runLog(clone, options, [start], folder ? [`:(literal)${folder}`] : [])).trim();
  };
  const tip = head && await findLast(head);
  if (!tip) return [];
  const check = await manifests.checkManifest(tip);
  if (!check.declared && !check.hasFolder && !hasRepositoryName(query)) return [];
  const { directory } = check;
  const reason = `the last change${directory && ` to ${directory}`} by the date in the version`;
  return [{ commit: await findLast(tip, directory), directory, reason }];
}
