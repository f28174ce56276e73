import { basename, dirname, join, relative } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, tryLstat, writeAtomically } from "../files/fs.ts";
import { slashed } from "../files/paths.ts";
import type { Git } from "./git.ts";
import { listIndex, MODES } from "./index_entries.ts";
import { readGitDir } from "./on_disk.ts";
import { findOwnGitFiles } from "./own_files.ts";
import { askForTags, findOwnRefs } from "./own_refs.ts";

/** Finds the submodules whose repositories have work of the user's. Omit `checkout` if its folder is gone. */
export async function findSubmodulesWithWork(
  git: Git,
  gitDir: string,
  checkout?: string,
): Promise<{ name: string; gitDir: string }[]> {
  const folders = checkout === undefined ? [] : await Array.fromAsync(walkSubmodules(git, checkout, gitDir));
  const embedded = folders.map((folder) => join(folder, ".git")).filter((each) => tryLstat(each)?.isDirectory);
  const found: { name: string; gitDir: string }[] = [];
  for (const each of [...embedded, ...listSubmoduleRepositories(gitDir)]) {
    const name = basename(basename(each) === ".git" ? dirname(each) : each);
    if (await hasOwnWork(git, each)) found.push({ name, gitDir: each });
  }
  return found;
}

async function hasOwnWork(git: Git, gitDir: string): Promise<boolean> {
  const own = await findOwnRefs(git, gitDir, { isKnown: () => false, ask: () => askForTags(git, gitDir) });
  const files = await findOwnGitFiles(git, gitDir, dirname(gitDir));
  return own.hasStash || [own.branches, own.tags, own.others, own.commits, files].some((list) => list.length);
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
async function* walkSubmodules(git: Git, checkout: string, gitDir: string): AsyncGenerator<string> {
  for (const { mode, path } of await listIndex(git, gitDir, checkout)) {
    if (mode !== MODES.submodule) continue;
    const folder = join(checkout, path);
    if (!tryLstat(folder)?.isDirectory || !tryLstat(join(folder, ".git"))) continue;
    yield folder;
    yield* walkSubmodules(git, folder, readGitDir(folder));
  }
}

/** After a move, repairs the links between submodules fetched by `git submodule` and their repositories. */
export async function relinkSubmodules(git: Git, worktree: string, admin: string): Promise<void> {
  const repositories = new Set(listSubmoduleRepositories(admin));
  if (!repositories.size) return;
  for await (const folder of walkSubmodules(git, worktree, admin)) {
    const inside = /\/worktrees\/[^/]+\/(modules\/.+?)\r?\n?$/.exec(readText(join(folder, ".git")) ?? "")?.[1];
    const gitDir = join(admin, inside ?? "");
    if (!repositories.has(gitDir)) continue;
    const setting = ["core.worktree", slashed(relative(gitDir, folder))];
    await git.text(["config", `--file=${join(gitDir, "config")}`, ...setting], { cwd: worktree });
    writeAtomically(join(folder, ".git"), `gitdir: ${slashed(relative(folder, gitDir))}\n`);
  }
}
