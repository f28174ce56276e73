import { basename, join } from "node:path";
import { statOf } from "../files/stamps.ts";
import { shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { folderName } from "../shelf/folder_names.ts";
import type { ShelvedWorktree } from "../shelf/survey.ts";
import { commitsBeyond, idsIn } from "./reachability.ts";
import { walk } from "./walk.ts";

/** Gives a branch to each line of commits that only the reflog of a worktree keeps, before its record is dropped. */
export async function rescueStranded(session: Session, clone: string, worktree: ShelvedWorktree): Promise<void> {
  const { folder } = worktree;
  const tips = await strandedTips(session, clone, worktree);
  if (!tips.length) return;
  const options = { cwd: clone };
  for (const tip of (await session.git.text(["merge-base", "--independent", ...tips], options)).trim().split("\n")) {
    const name = `rescued/${folderName(basename(folder))}-${shortId(tip)}`;
    await session.git.text(["update-ref", `refs/heads/${name}`, tip, ""], options);
    session.warn(`commits that were left in the reflog of ${folder} are kept on the branch ${name} in ${clone}`);
  }
}

/** The commits that a worktree has been on, and that neither its HEAD nor any ref of the clone leads to. */
export async function strandedTips(session: Session, clone: string, worktree: ShelvedWorktree): Promise<string[]> {
  const { admin, head, records } = worktree;
  const refs = statOf(join(admin, "refs")) ? [...walk(join(admin, "refs"))].map(({ path }) => `refs/${path}`) : [];
  const visited = new Set(idsIn(admin, "logs/HEAD", "rebase-merge/autostash", "rebase-apply/autostash", ...refs));
  const held = [head, ...records.map(({ commit }) => commit)].flatMap((id) => id ?? []);
  const stranded = await commitsBeyond(session, join(clone, ".git"), [...visited], held, ["--glob=refs/*"]);
  return stranded.filter((id) => visited.has(id));
}
