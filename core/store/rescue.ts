import { basename, dirname, join } from "node:path";
import type { Session } from "../context/mod.ts";
import {
  copyFolder,
  findSubmodulesWithWork,
  type Git,
  listCommitsBeyond,
  listVisitedCommits,
  listWorktreeRefs,
  readCommitIds,
  shortId,
  tryRemove,
  tryStat,
} from "../io/mod.ts";
import { folderName } from "../util/mod.ts";
import type { StoredWorktree } from "./contents.ts";
import { type Lock, makeStaging } from "./staging.ts";

/** Saves in the clone the commits that deleting a worktree and its admin folder would lose. Call it before deleting. */
export async function rescueCommits(session: Session, worktree: StoredWorktree, lock: Lock): Promise<void> {
  await branchUnreachableCommits(session, worktree);
  const checkout = worktree.state === "present" ? worktree.folder : undefined;
  for (const { name, gitDir } of await findSubmodulesWithWork(session.git, worktree.admin, checkout)) {
    const copy = await copySubmodule(
      session,
      worktree.clone.folder,
      gitDir,
      `${basename(worktree.folder)}-${name}`,
      lock,
    );
    session.warn(
      `work of yours in the submodule ${name} of ${worktree.folder} is kept in the repository ${copy}`,
      "`git log --all --reflog` shows it there",
    );
  }
}

/**
 * A submodule is a different repository, and often shallow, so its commits cannot go on a branch of the clone. It is
 * copied to where git keeps the clone's own submodules, which `remove --clone` checks for unsaved work.
 */
async function copySubmodule(
  session: Session,
  clone: string,
  gitDir: string,
  name: string,
  lock: Lock,
): Promise<string> {
  const stem = join(clone, ".git", "modules", "rescued", folderName(name));
  let copy = stem;
  for (let n = 2; tryStat(copy); n++) copy = `${stem}-${n}`;
  const staging = makeStaging(dirname(clone), lock);
  try {
    const staged = join(staging, "repository");
    await copyFolder(gitDir, staged, session.signal);
    const config = ["config", `--file=${join(staged, "config")}`];
    await session.git.attempt([...config, "--unset", "core.worktree"], { cwd: clone });
    await session.git.text([...config, "core.bare", "true"], { cwd: clone });
    Deno.mkdirSync(dirname(copy), { recursive: true });
    Deno.renameSync(staged, copy);
    return copy;
  } finally {
    tryRemove(staging);
  }
}

async function branchUnreachableCommits(session: Session, worktree: StoredWorktree): Promise<void> {
  // The release's own commit is not left out: an earlier study-deps could take a commit of the user's for a release.
  const tips = await findUnreachableCommits(session.git, worktree);
  if (!tips.length) return;
  const options = { cwd: worktree.clone.folder };
  for (const tip of (await session.git.text(["merge-base", "--independent", ...tips], options)).trim().split("\n")) {
    const name = `rescued/${folderName(basename(worktree.folder))}-${shortId(tip)}`;
    await session.git.text(["update-ref", `refs/heads/${name}`, tip, ""], options);
    session.warn(`commits of yours in ${worktree.folder} are kept on the branch ${name} in ${worktree.clone.folder}`);
  }
}

/** Finds the commits that a worktree has been on or has a ref to, and that neither `kept` nor a ref of the clone leads to. */
export async function findUnreachableCommits(
  git: Git,
  { admin, clone }: StoredWorktree,
  kept: readonly string[] = [],
): Promise<string[]> {
  const refs = await listWorktreeRefs(git, admin);
  const visited = new Set([...await listVisitedCommits(git, admin), ...refs.map(({ commit }) => commit)]);
  const gitDir = join(clone.folder, ".git");
  const stops = [...kept, ...readCommitIds(gitDir, "shallow")];
  return (await listCommitsBeyond(git, gitDir, [...visited], stops, ["--glob=refs/*"])).filter((id) => visited.has(id));
}
