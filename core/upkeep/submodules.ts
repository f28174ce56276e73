import { join, relative } from "node:path";
import { listFolder } from "../files/disk.ts";
import { slashed } from "../files/paths.ts";
import { statOf } from "../files/stamps.ts";
import type { Session } from "../session.ts";
import { readText, writeAtomically } from "../shelf/stored.ts";
import { unwatchedEntries } from "./index_entries.ts";
import { lstatOf } from "./walk.ts";

/** The repositories of a checkout's submodules, which git keeps inside its record of that checkout. */
export function submoduleRepositories(gitDir: string): string[] {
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

/** Points a worktree's submodules and their repositories at each other again. Git links them by relative paths. */
export async function relinkSubmodules(session: Session, worktree: string, admin: string): Promise<void> {
  if (!statOf(join(admin, "modules"))) return;
  const repositories = new Set(submoduleRepositories(admin));
  const checkouts = [worktree];
  for (const checkout of checkouts) {
    for (const { kind, path } of await unwatchedEntries(session, { cwd: checkout })) {
      const folder = join(checkout, path);
      if (kind !== "submodule" || !lstatOf(folder)?.isDirectory) continue;
      const inside = /\/worktrees\/[^/]+\/(modules\/.+?)\r?\n?$/.exec(readText(join(folder, ".git")) ?? "")?.[1];
      const gitDir = join(admin, inside ?? "");
      if (!repositories.delete(gitDir)) continue;
      const setting = ["core.worktree", slashed(relative(gitDir, folder))];
      await session.git.text(["config", `--file=${join(gitDir, "config")}`, ...setting], { cwd: worktree });
      writeAtomically(join(folder, ".git"), `gitdir: ${slashed(relative(folder, gitDir))}\n`);
      checkouts.push(folder);
    }
  }
}
