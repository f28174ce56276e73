import { basename, dirname, join, relative } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, tryLstat, writeAtomically } from "../files/fs.ts";
import { slashed } from "../files/paths.ts";
import type { Git } from "./git.ts";
import { isPlainIndex, listUnwatchedEntries } from "./index_entries.ts";
import { hasOwnWork } from "./reachability.ts";

/** Finds the submodules with the user's own branches, stashes or commits. Omit `checkout` if its folder is gone. */
export async function findSubmodulesWithWork(
  git: Git,
  gitDir: string,
  checkout?: string,
): Promise<{ name: string; gitDir: string }[]> {
  const mayHaveSome = checkout !== undefined && !isPlainIndex(join(gitDir, "index"));
  const folders = mayHaveSome ? await Array.fromAsync(walkSubmodules(git, checkout)) : [];
  const embedded = folders.map((folder) => join(folder, ".git")).filter((each) => tryLstat(each)?.isDirectory);
  const found: { name: string; gitDir: string }[] = [];
  for (const each of [...embedded, ...listSubmoduleRepositories(gitDir)]) {
    const name = basename(basename(each) === ".git" ? dirname(each) : each);
    if (await hasOwnWork(git, each)) found.push({ name, gitDir: each });
  }
  return found;
}

/** Lists the repositories that `git submodule` keeps under a checkout's git directory. */
function listSubmoduleRepositories(gitDir: string): string[] {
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

/** Yields the folders of a checkout's fetched submodules, recursively. Each is yielded before its own index is read. */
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

/** After a move, repairs the links between submodules fetched by `git submodule` and their repositories. */
export async function relinkSubmodules(git: Git, worktree: string, admin: string): Promise<void> {
  const repositories = new Set(listSubmoduleRepositories(admin));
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
