import { basename } from "node:path";
import { shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { folderName } from "./folder_names.ts";
import type { ShelvedWorktree } from "./survey.ts";

/**
 * Drops git's record of a worktree that is no longer there. Commits that only that record held are first given a branch.
 * Call it under the clone's lock.
 */
export async function dropWorktreeRecord(session: Session, clone: string, worktree: ShelvedWorktree): Promise<void> {
  const { admin, folder, head, branch, records } = worktree;
  if (head && !branch && !records.some(({ commit }) => commit === head)) {
    const args = ["for-each-ref", "--count=1", `--contains=${head}`];
    const holders = await session.git.attempt(args, { cwd: clone });
    // Only a commit that is gone already needs no keeping.
    if (holders.code !== 0 && !/no such commit|malformed object name/.test(holders.stderr)) {
      throw session.git.failure(args[0], holders.stderr, {});
    }
    if (holders.code === 0 && !holders.stdout.length) {
      const name = `rescued/${folderName(basename(folder))}-${shortId(head)}`;
      await session.git.text(["update-ref", `refs/heads/${name}`, head, ""], { cwd: clone });
      session.warn(`${folder} is gone, and had commits of yours: they are kept on the branch ${name} in ${clone}`);
    }
  }
  Deno.removeSync(admin, { recursive: true });
}
