import { basename, dirname, join, resolve } from "node:path";
import type { Session } from "../../context/session.ts";
import { readText, realPath, tryStat } from "../../io/files/fs.ts";
import { readAdminPath } from "../../io/git/on_disk.ts";
import { readStoredArchive, type StoredClone, type StoredWorktree } from "../../store/contents.ts";

/** `<language>/<clone>/.git/worktrees/<id>`: what stays the same when the whole study folder moves. */
const PARTS_IN_STUDY_FOLDER = 5;

/** The record that a linked worktree points at; `undefined` for a submodule or any other folder. */
export function claimOf(folder: string): string | undefined {
  const admin = readAdminPath(folder);
  return admin && basename(dirname(admin)) === "worktrees" ? admin : undefined;
}

/** Where the record in `admin` says that its worktree is. */
export function recordedFolder(admin: string): string | undefined {
  const gitFile = readText(join(admin, "gitdir"))?.replace(/\r?\n$/, "");
  return gitFile ? realPath(dirname(resolve(admin, gitFile))) : undefined;
}

/**
 * For each record that has lost its worktree, by `admin`, the folders that are best taken for it. More than one means
 * that a copy was made. A folder that is soundly linked to any clone is never taken; one in `named` beats the others.
 */
export async function traceLostLinks(
  session: Session,
  clones: readonly StoredClone[],
  candidates: readonly string[],
  named: readonly string[],
): Promise<Map<string, string[]>> {
  const links = clones.flatMap(({ worktrees }) => worktrees);
  const lost = links.filter(({ state }) => state !== "present");
  const traced = new Map<string, string[]>();
  if (!lost.length) return traced;
  const known = new Set(links.map(({ admin }) => realPath(admin)));
  const lostById = Map.groupBy(lost, ({ admin }) => basename(admin));
  const offers: { link: StoredWorktree; folder: string }[] = [];
  for (const folder of new Set([...candidates, ...lost.map((link) => link.folder)].map(realPath))) {
    const claim = claimOf(folder);
    if (!claim || recordedFolder(claim) === folder) continue;
    const sameId = lostById.get(basename(claim)) ?? [];
    const isKnown = known.has(realPath(claim));
    const [link] = isKnown
      ? sameId.filter(({ admin }) => realPath(admin) === realPath(claim))
      : best(sameId, ({ admin }) => sharedTail(admin, claim));
    if (!link) continue;
    const isSure = isKnown || realPath(link.folder) === folder ||
      sharedTail(link.admin, claim) >= PARTS_IN_STUDY_FOLDER;
    if (isSure || await holdsFilesOf(session, link, folder)) offers.push({ link, folder });
  }
  for (const [link, rivals] of Map.groupBy(offers, ({ link }) => link)) {
    const rank = (folder: string): number => named.includes(folder) ? Infinity : sharedTail(folder, link.folder);
    traced.set(link.admin, best(rivals.map(({ folder }) => folder), rank));
  }
  for (const link of lost.filter(({ admin, folder }) => tryStat(folder) && !traced.has(admin))) {
    if (hasLostGitFile(link.folder) && await holdsFilesOf(session, link, link.folder)) {
      traced.set(link.admin, [link.folder]);
    }
  }
  return traced;
}

function hasLostGitFile(folder: string): boolean {
  return !readAdminPath(folder) && !tryStat(join(folder, ".git"))?.isDirectory && !readStoredArchive(folder);
}

/** Whether most of the files that the record checked out are in the folder, unchanged. */
async function holdsFilesOf({ git }: Session, { admin }: StoredWorktree, folder: string): Promise<boolean> {
  const { code, stdout } = await git.attempt(["ls-files", "-z", "-t", "--cached", "--modified"], {
    cwd: folder,
    env: { GIT_DIR: admin, GIT_WORK_TREE: folder },
  });
  const tagged = Map.groupBy(new TextDecoder().decode(stdout).split("\0"), (line) => line[0]);
  const [all, changed] = ["H", "C"].map((tag) => tagged.get(tag)?.length ?? 0);
  return code === 0 && all > 0 && changed * 2 <= all;
}

/** How many parts two paths have in common at their ends. */
function sharedTail(a: string, b: string): number {
  const [first, second] = [a, b].map((path) => path.split(/[\\/]/).reverse());
  const differing = first.findIndex((part, index) => part !== second[index]);
  return differing < 0 ? first.length : differing;
}

function best<T>(items: readonly T[], rank: (item: T) => number): T[] {
  const highest = Math.max(...items.map(rank));
  return items.filter((item) => rank(item) === highest);
}
