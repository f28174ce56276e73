import { basename, join } from "node:path";
import { statOf } from "../files/stamps.ts";
import { walk } from "../files/walk.ts";
import { commitsBeyond, idsIn } from "../git/reachability.ts";
import { shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { folderName } from "./folder_names.ts";
import type { ShelvedWorktree } from "./survey.ts";

/** Gives a branch to each line of commits that only git's record of a worktree keeps. Call it before dropping that. */
export async function rescueCommits(session: Session, clone: string, worktree: ShelvedWorktree): Promise<void> {
  const tips = await strandedTips(session, clone, worktree, { withHead: true });
  if (!tips.length) return;
  const options = { cwd: clone };
  for (const tip of (await session.git.text(["merge-base", "--independent", ...tips], options)).trim().split("\n")) {
    const name = `rescued/${folderName(basename(worktree.folder))}-${shortId(tip)}`;
    await session.git.text(["update-ref", `refs/heads/${name}`, tip, ""], options);
    session.warn(`commits of yours in ${worktree.folder} are kept on the branch ${name} in ${clone}`);
  }
}

/** The commits that a worktree has been on, and that no ref of the clone leads to; nor its HEAD, unless `withHead`. */
export async function strandedTips(
  session: Session,
  clone: string,
  { admin, head, records }: ShelvedWorktree,
  { withHead = false } = {},
): Promise<string[]> {
  const refs = statOf(join(admin, "refs")) ? [...walk(join(admin, "refs"))].map(({ path }) => `refs/${path}`) : [];
  const visited = new Set(
    idsIn(admin, "HEAD", "logs/HEAD", "rebase-merge/autostash", "rebase-apply/autostash", ...refs),
  );
  const held = [withHead ? undefined : head, ...records.map(({ commit }) => commit)].flatMap((id) => id ?? []);
  const stranded = await commitsBeyond(session, join(clone, ".git"), [...visited], held, ["--glob=refs/*"]);
  return stranded.filter((id) => visited.has(id));
}
