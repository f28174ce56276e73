import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { debug } from "../../util/mod.ts";
import { readText, realPath, tryFile, tryStat } from "../files/fs.ts";
import { isInFolder } from "../files/walk.ts";
import { commonGitDir, hasFileRefs, readRepositoryConfig } from "./config.ts";
import { RemoteError } from "./failure.ts";
import type { Git } from "./git.ts";
import { inGitDir } from "./head.ts";
import { readAdminPath } from "./on_disk.ts";
import { listCommitsBeyond, listRefs, listVisitedCommits, readCommitIds, type Ref } from "./reachability.ts";
import { listRemoteRefs, type Refs } from "./refs.ts";

/** How a repository's tags are told from upstream's. Git stores them together. */
export interface UpstreamTags {
  /** Whether upstream is known to have had this tag. */
  isKnown(name: string, tag: Ref): boolean;
  /** Asks upstream, about the others. `undefined` if it cannot be reached. */
  ask(): Promise<Refs["tagObjects"] | undefined>;
}

/** What a repository has that no other is known to have. */
export interface OwnRefs {
  /** Those that no remote has by the same name. */
  readonly branches: readonly string[];
  readonly tags: readonly string[];
  /** Notes, replacements and all other refs, by their full names. */
  readonly others: readonly string[];
  readonly hasStash: boolean;
  readonly commits: readonly string[];
  /** Whether some of the tags, and their commits, may be upstream's: it could not be asked. */
  readonly isUnconfirmed: boolean;
}

const TAGS = "refs/tags/";
/** The refs that a fetch writes: git's own, that of `git maintenance`, and ours. */
const FETCHED = /^refs\/(?:remotes|prefetch|study-deps)\//;

/** Finds the user's own refs and commits in a clone or a submodule. */
export async function findOwnRefs(git: Git, gitDir: string, upstream: UpstreamTags): Promise<OwnRefs> {
  const refs = await listRefs(git, gitDir);
  const names = refs.map(({ name }) => name);
  const tracked = new Set(names.map((name) => /^refs\/remotes\/[^/]+\/(.+)/.exec(name)?.[1]));
  const branches = names.filter((name) => name.startsWith("refs/heads/"));
  const { own, confirmed, isUnconfirmed } = await sortTags(gitDir, refs, upstream);
  const tips = refs.filter(({ name }) => name !== "refs/stash" && !name.startsWith("refs/prefetch/"));
  return {
    branches: branches.map((name) => name.slice("refs/heads/".length)).filter((name) => !tracked.has(name)),
    tags: own.map(({ name }) => name.slice(TAGS.length)),
    others: names.filter((name) => !FETCHED.test(name) && !/^refs\/(?:heads\/|tags\/|stash$)/.test(name)),
    hasStash: names.includes("refs/stash"),
    commits: await listCommitsBeyond(
      git,
      gitDir,
      [...tips.map(({ id }) => id), ...await listVisitedCommits(git, gitDir, branches)],
      [...confirmed, ...await listFetchedCommits(git, gitDir, refs)],
    ),
    isUnconfirmed,
  };
}

/** Finds the commits that `tips` lead to, and that are neither on a remote nor reachable from `released`. */
export async function findOwnCommits(
  git: Git,
  gitDir: string,
  { tips, released }: { tips: readonly string[]; released: readonly string[] },
  upstream: UpstreamTags,
): Promise<Pick<OwnRefs, "commits" | "isUnconfirmed">> {
  if (tips.every((id) => released.includes(id))) return { commits: [], isUnconfirmed: false };
  const refs = await listRefs(git, gitDir);
  const fetched = [...released, ...await listFetchedCommits(git, gitDir, refs)];
  const commits = await listCommitsBeyond(git, gitDir, tips, fetched);
  // Upstream is asked only if a tag leads to one of them.
  const untagged = commits.length ? await listCommitsBeyond(git, gitDir, tips, fetched, ["--tags"]) : [];
  if (untagged.length === commits.length) return { commits, isUnconfirmed: false };
  const { confirmed, isUnconfirmed } = await sortTags(gitDir, refs, upstream);
  return { commits: await listCommitsBeyond(git, gitDir, tips, [...fetched, ...confirmed]), isUnconfirmed };
}

/** Asks `origin`, or else the first remote, for its tags. `undefined` if it cannot be reached. */
export async function askForTags(git: Git, gitDir: string): Promise<Refs["tagObjects"] | undefined> {
  const remotes = [...readRepositoryConfig(gitDir)?.remotes ?? []];
  const [name, url] = remotes.find(([name]) => name === "origin") ?? remotes[0] ?? [];
  if (!name || !url) return new Map();
  try {
    return (await listRemoteRefs(git, name, {
      ...inGitDir(gitDir, dirname(gitDir)),
      remote: { url, isFromUser: true },
    })).tagObjects;
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    debug(`listing the tags of ${url}`, error);
    return undefined;
  }
}

async function sortTags(
  gitDir: string,
  refs: readonly Ref[],
  upstream: UpstreamTags,
): Promise<{ own: Ref[]; confirmed: string[]; isUnconfirmed: boolean }> {
  const tags = refs.filter(({ name }) => name.startsWith(TAGS));
  const cloned = readClonedRefs(gitDir);
  const unknown = tags.filter((tag) =>
    !cloned.has(`${tag.id} ${tag.name}`) && !upstream.isKnown(tag.name.slice(TAGS.length), tag)
  );
  const listed = unknown.length ? await upstream.ask() : new Map<string, string>();
  const own = new Set(unknown.filter(({ name, id }) => listed?.get(name.slice(TAGS.length)) !== id));
  return { own: [...own], confirmed: tags.filter((tag) => !own.has(tag)).map(({ id }) => id), isUnconfirmed: !listed };
}

/** The commits that came from a remote which the repository still has. The refs of a deleted remote prove nothing. */
async function listFetchedCommits(git: Git, gitDir: string, refs: readonly Ref[]): Promise<string[]> {
  const idsUnder = (...prefixes: string[]): string[] =>
    refs.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix))).map(({ id }) => id);
  const fetched = [readCommitIds(gitDir, "shallow"), idsUnder("refs/study-deps/")];
  for (const [name, url] of readRepositoryConfig(gitDir)?.remotes ?? []) {
    const ids = idsUnder(`refs/remotes/${name}/`, `refs/prefetch/remotes/${name}/`);
    // Git's rule: a URL, or `host:path` with no slash before the colon. One letter is a drive.
    const isOnHost = /^[^/\\]{2,}?:/.test(url) && !url.startsWith("file:");
    if (!isOnHost) fetched.push(await keepThoseIn(git, gitDir, url, ids));
    else fetched.push(ids, name === "origin" ? readClonedCommit(gitDir) : []);
  }
  return fetched.flat();
}

/** The commit that `git clone` checked out. Upstream may have rewritten its branch since. */
function readClonedCommit(gitDir: string): string[] {
  const log = hasFileRefs(gitDir) ? readText(join(gitDir, "logs", "HEAD")) ?? "" : "";
  return /^0+ (\w+) [^\t\n]*\tclone: /.exec(log)?.slice(1) ?? [];
}

/** The lines of `packed-refs`, if it is still as `git clone` wrote it: before `origin/HEAD`, and with no local branch. */
function readClonedRefs(gitDir: string): Set<string> {
  const [packed, originHead] = ["packed-refs", "refs/remotes/origin/HEAD"].map((file) => join(gitDir, file));
  const isOlder = Number(tryStat(packed)?.mtime) <= Number(tryStat(originHead)?.mtime);
  const text = isOlder && readClonedCommit(gitDir).length ? readText(packed) ?? "" : "";
  return new Set(text.includes(" refs/heads/") ? [] : text.split("\n"));
}

/** The commits that a remote on this machine still has. It may have been a scratch copy, or this very repository. */
async function keepThoseIn(git: Git, gitDir: string, url: string, ids: readonly string[]): Promise<string[]> {
  const folder = url.startsWith("file:") ? tryFile(`reading ${url}`, () => fileURLToPath(url)) : url;
  if (!folder || !ids.length) return [];
  const path = resolve(dirname(gitDir), folder);
  const other = readAdminPath(path) ?? (tryStat(join(path, ".git")) ? join(path, ".git") : path);
  if (isInFolder(realPath(commonGitDir(other)), realPath(dirname(gitDir)))) return [];
  const input = ids.map((id) => `${id}\n`).join("");
  const { code, stdout, stderr } = await git.attempt(["rev-list", "--stdin", "--not", "--all"], {
    ...inGitDir(other),
    input,
  });
  if (code !== 0) debug(`looking for commits in ${path}`, stderr);
  const unreachable = new Set(new TextDecoder().decode(stdout).split("\n"));
  return code === 0 ? ids.filter((id) => !unreachable.has(id)) : [];
}
