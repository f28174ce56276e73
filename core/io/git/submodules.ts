import { basename, dirname, join, relative } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, tryLstat, writeAtomically } from "../files/fs.ts";
import { slashed } from "../files/paths.ts";
import type { Git } from "./git.ts";
import { isPlainIndex, listUnwatchedEntries } from "./index_entries.ts";
import { hasOwnWork } from "./reachability.ts";

/**
 * The repositories of a checkout's submodules that hold branches, stashes or commits of the user's, each with a name.
 * `checkout` is left out if its folder is gone.
 */
export async function findSubmodulesWithWork(
  git: Git,
  gitDir: string,
  checkout?: string,
): Promise<{ name: string; gitDir: string }[]> {
  const mayHaveSome = checkout !== undefined && !isPlainIndex(join(gitDir, "index"));
  const folders = mayHaveSome ? await Array.fromAsync(walkSubmodules(git, checkout)) : [];
  const embedded = folders.map((folder) => join(folder, ".git")).filter((each) => tryLstat(each)?.isDirectory);
  const found: { name: string; gitDir: string }[] = [];
  for (const each of [...embedded, ...submoduleRepositories(gitDir)]) {
    const name = basename(basename(each) === ".git" ? dirname(each) : each);
    if (await hasOwnWork(git, each)) found.push({ name, gitDir: each });
  }
  return found;
}

/** The repositories that `git submodule` keeps inside git's record of a checkout. */
function submoduleRepositories(gitDir: string): string[] {
  const found: string[] = [];
  const queue = [join(gitDir, "modules")];
  for (const folder of queue) {
    const entries = listFolder(folder).filter(({ isLink }) => !isLink);
    if (entries.some(({ name, isFolder }) => name === "HEAD" && !isFolder)) {
      found.push(folder);
      queue.push(join(folder, "modules"));
    } else queue.push(...entries.filter(({ isFolder }) => isFolder).map(({ name }) => join(folder, name)));
  }
  return found;
}

/** The folders of a checkout's fetched submodules and of theirs, each given before its own index is read. */
export async function* walkSubmodules(git: Git, checkout: string): AsyncGenerator<string> {
  const parents = [checkout];
  for (const parent of parents) {
    for (const { kind, path } of await listUnwatchedEntries(git, { cwd: parent })) {
      const folder = join(parent, path);
      if (kind !== "submodule" || !tryLstat(folder)?.isDirectory || !tryLstat(join(folder, ".git"))) continue;
      yield folder;
      parents.push(folder);
    }
  }
}

/** Points the submodules that `git submodule` fetched, and their repositories, at each other again after a move. */
export async function relinkSubmodules(git: Git, worktree: string, admin: string): Promise<void> {
  const repositories = new Set(submoduleRepositories(admin));
  if (!repositories.size) return;
  for await (const folder of walkSubmodules(git, worktree)) {
    const inside = /\/worktrees\/[^/]+\/(modules\/.+?)\r?\n?$/.exec(readText(join(folder, ".git")) ?? "")?.[1];
    const gitDir = join(admin, inside ?? "");
    if (!repositories.has(gitDir)) continue;
    const setting = ["core.worktree", slashed(relative(gitDir, folder))];
    await git.text(["config", `--file=${join(gitDir, "config")}`, ...setting], { cwd: worktree });
    writeAtomically(join(folder, ".git"), `gitdir: ${slashed(relative(folder, gitDir))}\n`);
  }
}
