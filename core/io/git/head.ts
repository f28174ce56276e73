import { join } from "node:path";
import { readText } from "../files/fs.ts";
import { commonGitDir, hasFileRefs } from "./config.ts";
import type { Git, GitOptions } from "./git.ts";
import { isFullId } from "./refs.ts";

/** What a clone, a worktree or a submodule has checked out. */
export interface Head {
  /** `undefined` on a branch that has no commits yet. */
  readonly commit?: string;
  /** `undefined` if HEAD is detached. */
  readonly branch?: string;
}

/** Reads HEAD from git's files where that is certain, and otherwise asks git. Throws if git cannot say. */
export async function readHead(git: Git, gitDir: string): Promise<Head> {
  if (hasFileRefs(gitDir)) {
    const text = readText(join(gitDir, "HEAD"))?.trim() ?? "";
    const branch = /^ref: refs\/heads\/(.+)/.exec(text)?.[1];
    const commit = branch ? readText(join(commonGitDir(gitDir), "refs", "heads", branch))?.trim() : text;
    if (commit && isFullId(commit)) return { commit, branch };
  }
  const ask = async (...args: string[]): Promise<string | undefined> => {
    const { code, stdout, stderr } = await git.attempt([...args, "--quiet", "HEAD"], inGitDir(gitDir));
    // Status 1 means that there is none.
    if (code > 1) throw git.failure(args[0], stderr, {});
    return new TextDecoder().decode(stdout).trim() || undefined;
  };
  const [commit, ref] = await Promise.all([ask("rev-parse", "--verify"), ask("symbolic-ref")]);
  return { commit, branch: ref?.replace(/^refs\/heads\//, "") };
}

/** Runs git in exactly this repository and work tree. The one in its config may be another, or may be gone. */
export function inGitDir(gitDir: string, workTree: string = gitDir): GitOptions {
  return { cwd: workTree, env: { GIT_DIR: gitDir, GIT_WORK_TREE: workTree } };
}
