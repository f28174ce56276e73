import { basename, dirname, join, resolve } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, realPath, tryStat, writeAtomically } from "../files/fs.ts";
import { slashed } from "../files/paths.ts";

// These functions read git's files directly, because starting a git process for each of 500 worktrees takes seconds.

/** A linked worktree, as the clone's `.git/worktrees/` describes it. */
export interface WorktreeLink {
  /** Its admin folder, `.git/worktrees/<id>`. */
  readonly admin: string;
  /** Where git last knew the worktree to be. */
  readonly folder: string;
  /** `present`: the two point at each other. `missing`: nothing is there. `unlinked`: something else is. */
  readonly state: "present" | "missing" | "unlinked";
  /** The lock's reason, `""` for none; `undefined` if it is not locked. */
  readonly locked?: string;
}

export function readWorktreeLinks(clone: string): WorktreeLink[] {
  const admins = join(clone, ".git", "worktrees");
  return listFolder(admins).flatMap(({ name }): WorktreeLink[] => {
    const admin = join(admins, name);
    const gitFile = readText(join(admin, "gitdir"))?.replace(/\r?\n$/, "");
    if (!gitFile) return [];
    const folder = dirname(resolve(admin, gitFile));
    const isPresent = isSameFolder(readAdminPath(folder), admin);
    return [{
      admin,
      // The user may have moved the folder and left a symlink in its place.
      folder: isPresent ? realPath(folder) : folder,
      state: isPresent ? "present" : tryStat(folder) ? "unlinked" : "missing",
      locked: readText(join(admin, "locked"))?.replace(/\n$/, ""),
    }];
  });
}

/** The admin folder that a worktree's `.git` file points at, whether or not it exists. */
export function readAdminPath(worktree: string): string | undefined {
  const target = /^gitdir: (.+?)\r?\n?$/s.exec(readText(join(worktree, ".git")) ?? "")?.[1];
  return target && resolve(worktree, target);
}

/** The git directory of a checkout, given its top folder. */
export function readGitDir(folder: string): string {
  return readAdminPath(folder) ?? join(folder, ".git");
}

/** Our record of how much of a clone has been fetched. A clone that the user made has none. */
export function progressFile(gitDir: string): string {
  return join(gitDir, "study-deps.json");
}

function isSameFolder(a: string | undefined, b: string): boolean {
  if (a === undefined || basename(a) !== basename(b)) return false;
  return a === b || realPath(a) === realPath(b);
}

/** Points a worktree and its admin folder at each other. `now` is its current path, if it is about to be moved. */
export function linkWorktree(admin: string, worktree: string, now: string = worktree): void {
  writeAtomically(join(admin, "gitdir"), `${slashed(join(worktree, ".git"))}\n`);
  if (readAdminPath(now) !== admin) writeAtomically(join(now, ".git"), `gitdir: ${slashed(admin)}\n`);
}

/**
 * Whether a worktree's link is broken and `admin` is where its admin folder went. The two paths are compared by their
 * last parts, `<clone>/.git/worktrees/<id>`, which a move of the study folder does not change.
 */
export function isUnlinkedWorktree(worktree: string, admin: string): boolean {
  const claimed = readAdminPath(worktree);
  const tail = (path: string): string => path.split(/[\\/]/).slice(-4).join("/");
  if (claimed === undefined || tail(claimed) !== tail(admin)) return false;
  // With `worktree.useRelativePaths`, git writes the path from the admin folder.
  return resolve(claimed, readText(join(claimed, "gitdir"))?.trim() ?? "") !== join(worktree, ".git");
}
