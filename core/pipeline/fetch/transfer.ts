import { type Git, type GitOptions, type GitResult, hasLocalCause, type Refs, RemoteError } from "../../io/mod.ts";
import { debug } from "../../util/mod.ts";
import type { Remote } from "./remote.ts";

/** One `git fetch` into a clone. */
export interface FetchRequest extends Pick<GitOptions, "config" | "input"> {
  /** What progress calls it. */
  readonly step: string;
  readonly flags: readonly string[];
  readonly refspecs?: readonly string[];
  /** What it asks for by id, if it does not ask for refs. */
  readonly byId?: "commit" | "blobs";
}

const FETCH = ["fetch", "--progress", "--no-write-fetch-head", "--no-prune", "--no-recurse-submodules", "--no-tags"];

/** Git's own server says this of an object that it lacks, which saves asking a second question. */
const NOT_THERE = /not our ref|couldn't find remote ref|no such remote ref|not a valid object/i;
/** Git found that the server supports neither fetching by id nor shallow fetches. */
const ONLY_WHOLE_REFS = /unadvertised object|does not support shallow/;
/** How git shows a server's error packet, whatever that says. */
const ERROR_PACKET = /^fatal: remote error:/m;
/** Progress, which shows that the server accepted the request. */
const SENDING = /\d%|objects: \d/;

/** The refspecs for every branch and tag. A tag that the clone has already is kept. */
export function allRefs(remoteName: string): string[] {
  return [`+refs/heads/*:refs/remotes/${remoteName}/*`, "refs/tags/*:refs/tags/*"];
}

/**
 * Fetches into a clone. Returns `false` if the server did not serve what was asked for by id. `remote.refusesIds` is
 * then set, unless the server is known to lack it: the caller finds out by fetching whole refs.
 */
export function fetchInto(
  git: Git,
  remote: Remote,
  clone: { readonly folder: string; readonly remoteName: string },
  { step, flags, refspecs = [], byId, config, input }: FetchRequest,
): Promise<boolean> {
  remote.step(step);
  const hasAnswered = remote.hasAnswered(clone);
  return remote.contact(clone, async (address, base) => {
    const options = { ...base, config, input };
    // The configured refspecs could overwrite the user's branches and tags. Git takes this flag only beside a refspec.
    const refmap = refspecs.length ? ["--refmap="] : [];
    const result = await git.attempt([...FETCH, ...refmap, ...flags, "--", address, ...refspecs], options);
    const { code, stderr } = result;
    if (code === 0) return true;
    if (byId && NOT_THERE.test(stderr)) return false;
    const error = git.failure("fetch", stderr, options);
    // Servers word a refusal as they like. One that has just listed its refs, and then sends nothing, has refused.
    const sentNothing = error instanceof RemoteError && (error.kind === "dropped" || error.kind === "other") &&
      hasAnswered && !SENDING.test(stderr);
    if (byId && (ONLY_WHOLE_REFS.test(stderr) || ERROR_PACKET.test(stderr) || byId === "commit" && sentNothing)) {
      debug("fetching by id", error);
      remote.refusesIds = true;
      return false;
    }
    if (byId !== "blobs" && await onlyKeptRefs(git, clone.folder, result, refspecs, remote.refs)) return true;
    throw error;
  });
}

/**
 * Whether the objects arrived, and git only left some refs as they were: a tag of that name exists, upstream replaced
 * the branch `a` by `a/b`, or the disk cannot hold two names that differ only in case. Git then exits with 1.
 */
async function onlyKeptRefs(
  git: Git,
  cwd: string,
  { code, stderr }: GitResult,
  refspecs: readonly string[],
  upstream: Refs | undefined,
): Promise<boolean> {
  if (code !== 1 || !upstream || /^fatal:/m.test(stderr)) return false;
  // On such a disk, some versions of git report the second name's lock file as another process's.
  if (hasLocalCause(stderr) && !hasCaseCollision(upstream)) return false;
  const ids = refspecs.flatMap((refspec) => /^\+?([0-9a-f]{40,}):/.exec(refspec)?.[1] ?? []);
  const input = (ids.length ? ids : [...upstream.branches.values()]).map((id) => `${id}\n`).join("");
  return (await git.attempt(["rev-list", "--quiet", "--stdin"], { cwd, input })).code === 0;
}

function hasCaseCollision({ tags, branches }: Refs): boolean {
  return [tags, branches].some((refs) => new Set(refs.keys().map((name) => name.toLowerCase())).size < refs.size);
}
