import { join } from "node:path";
import { readText, tryStat } from "../files/fs.ts";
import { walk } from "../files/walk.ts";
import { hasFileRefs } from "./config.ts";
import type { Git } from "./git.ts";
import { inGitDir, readHead } from "./head.ts";
import { isFullId } from "./refs.ts";

/** The refs that each worktree has for itself, and that are deleted with it. */
const WORKTREE_REFS = ["refs/worktree", "refs/bisect", "refs/rewritten"];
/** Where git notes a commit that an operation has set aside. These are refs, and the others are files in any format. */
const SET_ASIDE_REFS = ["ORIG_HEAD", "MERGE_AUTOSTASH"];
const SET_ASIDE_FILES = ["rebase-merge/autostash", "rebase-apply/autostash"];

export interface Ref {
  readonly name: string;
  readonly id: string;
  /** The same as `id`, unless that is an annotated tag. */
  readonly commit: string;
}

/** Lists the commits that are reachable from `tips`, but not from `excluded` or `excludedRefs`. */
export async function listCommitsBeyond(
  git: Git,
  gitDir: string,
  tips: readonly string[],
  excluded: readonly string[],
  excludedRefs: readonly string[] = [],
): Promise<string[]> {
  const stops = new Set(excluded.filter(isFullId));
  const starts = [...new Set(tips)].filter((id) => isFullId(id) && !stops.has(id));
  if (!starts.length) return [];
  const input = [...starts, ...[...stops].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
  const args = ["rev-list", "--ignore-missing", "--stdin", "--not", ...excludedRefs];
  return (await git.text(args, { ...inGitDir(gitDir), input })).split("\n").filter(Boolean);
}

/** Reads the commit ids at the start of each line of these git files: refs, reflogs or `shallow`. */
export function readCommitIds(gitDir: string, ...files: string[]): string[] {
  return files.flatMap((file) => readText(join(gitDir, file))?.split("\n") ?? [])
    .flatMap((line) => line.split(" ", 2)).filter((word) => isFullId(word) && !/^0+$/.test(word));
}

/** Lists the refs under these prefixes, or all. */
export async function listRefs(git: Git, gitDir: string, prefixes: readonly string[] = []): Promise<Ref[]> {
  const listing = await git.text(
    ["for-each-ref", "--format=%(objectname) %(*objectname) %(refname)", ...prefixes],
    inGitDir(gitDir),
  );
  return [...listing.matchAll(/^(\w+) (\w*) (.+)/gm)].map(([, id, peeled, name]) => ({
    id,
    name,
    commit: peeled || id,
  }));
}

/** Lists the refs that belong to one worktree alone, given its admin folder. */
export async function listWorktreeRefs(git: Git, admin: string): Promise<Ref[]> {
  const folder = join(admin, "refs");
  const hasNone = hasFileRefs(admin) && (!tryStat(folder) || walk(folder).every(({ entry }) => entry.isDirectory));
  return hasNone ? [] : await listRefs(git, admin, WORKTREE_REFS);
}

/** Lists the commits that a checkout is on, has been on or has set aside, and those that these branches have been on. */
export async function listVisitedCommits(
  git: Git,
  gitDir: string,
  branches: readonly string[] = [],
): Promise<string[]> {
  const { commit } = await readHead(git, gitDir);
  const known = [...commit ? [commit] : [], ...readCommitIds(gitDir, ...SET_ASIDE_FILES)];
  const logged = ["HEAD", ...branches];
  if (hasFileRefs(gitDir)) {
    return [...known, ...readCommitIds(gitDir, ...SET_ASIDE_REFS, ...logged.map((ref) => `logs/${ref}`))];
  }
  const list = async (option: string, names: readonly string[]): Promise<string[]> => {
    const args = ["rev-list", "--single-worktree", "--ignore-missing", option, ...names, "--"];
    return (await git.text(args, inGitDir(gitDir))).split("\n").filter(Boolean);
  };
  // Git cannot walk the reflog of a HEAD that has no commit, except together with all the others.
  const inReflogs = commit ? await list("--walk-reflogs", logged) : await list("--no-walk", ["--reflog"]);
  return [...known, ...inReflogs, ...await list("--no-walk", SET_ASIDE_REFS)];
}
