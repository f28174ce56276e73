import { join } from "node:path";
import type { GitOptions } from "./git.ts";
import { isFullId } from "./refs.ts";
import type { Session } from "../session.ts";
import { readText } from "../shelf/stored.ts";

/** The commits that `tips` lead to, and `held` and `heldRefs` do not. */
export async function commitsBeyond(
  session: Session,
  gitDir: string,
  tips: readonly string[],
  held: readonly string[],
  heldRefs: readonly string[],
): Promise<string[]> {
  const stops = new Set(held.filter(isFullId));
  const starts = [...new Set(tips)].filter((id) => isFullId(id) && !stops.has(id));
  if (!starts.length) return [];
  const input = [...starts, ...[...stops].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
  const args = ["rev-list", "--ignore-missing", "--stdin", "--not", ...heldRefs];
  return (await session.git.text(args, { ...inGitDir(gitDir), input })).split("\n").filter(Boolean);
}

/** The ids that lead the lines of these files of git's: refs, reflogs and the list of shallow commits. */
export function idsIn(gitDir: string, ...files: string[]): string[] {
  return files.flatMap((file) => readText(join(gitDir, file))?.split("\n") ?? [])
    .flatMap((line) => line.split(" ", 2)).filter((word) => isFullId(word) && !/^0+$/.test(word));
}

/** A submodule's repository names a checkout that may be gone, and git would stop at that. */
export function inGitDir(gitDir: string): GitOptions {
  return { cwd: gitDir, env: { GIT_DIR: gitDir, GIT_WORK_TREE: gitDir } };
}
