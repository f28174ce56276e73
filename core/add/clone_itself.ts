import { join } from "node:path";
import type { Clone } from "../clone/clone.ts";
import { defaultBranch } from "../clone/default_branch.ts";
import { finishClone } from "../clone/finish.ts";
import { statOf } from "../files/stamps.ts";
import { shortId } from "../git/refs.ts";
import type { Sought } from "../match/sought.ts";
import { TreeSearch } from "../match/tree_search.ts";
import type { Choices, Outcome } from "./types.ts";

/** Gives the clone with its history, and no worktree. */
export async function cloneOnly(clone: Clone, { depth }: Choices): Promise<Outcome> {
  const { existed } = clone;
  await finishClone(clone, depth === "shallow" ? "history" : depth);
  return { status: existed ? "exists" : "created", path: clone.folder };
}

/** Gives the clone's own checkout, which is never taken for the release or remembered as it. */
export async function takeDefaultBranch(clone: Clone, sought: Sought, choices: Choices): Promise<Outcome> {
  const { status } = await cloneOnly(clone, choices);
  const head = await defaultBranch(clone);
  const commit = (await clone.session.git.text(["rev-parse", "HEAD"], { cwd: clone.folder })).trim();
  const { directory } = await new TreeSearch(clone.session, clone.objects, sought).word(commit);
  const reason = commit === head?.commit
    ? `the default branch, ${head.branch}`
    : `the clone's checkout, at ${shortId(commit)}`;
  return {
    status,
    commit,
    ref: commit === head?.commit ? head.branch : commit,
    match: "approximate",
    worktree: clone.folder,
    path: statOf(join(clone.folder, directory)) ? join(clone.folder, directory) : clone.folder,
    evidence: { rung: "default-branch", strategy: null, reason, confirmedBy: null, refused: [] },
    warnings: [`approximate: this is ${reason}, not the release`],
  };
}
