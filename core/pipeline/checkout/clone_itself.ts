import { join } from "node:path";
import { tryStat } from "../../io/files/fs.ts";
import { shortId } from "../../io/git/refs.ts";
import type { LocatedRelease } from "../../model/release.ts";
import type { Choices, Outcome } from "../../model/result.ts";
import type { Clone } from "../fetch/clone.ts";
import { findDefaultBranch } from "../fetch/default_branch.ts";
import { finishClone } from "../fetch/finish.ts";
import { ManifestSearch } from "../match/manifest_search.ts";

/** Gives the clone with its history, and no worktree. */
export async function cloneOnly(clone: Clone, { depth }: Choices): Promise<Outcome> {
  const { existed } = clone;
  await finishClone(clone, depth === "shallow" ? "history" : depth);
  return { status: existed ? "exists" : "created", path: clone.folder };
}

/** Gives the clone's own checkout, which is never taken for the release or remembered as it. */
export async function takeDefaultBranch(clone: Clone, sought: LocatedRelease, choices: Choices): Promise<Outcome> {
  const { status } = await cloneOnly(clone, choices);
  const head = await findDefaultBranch(clone);
  const commit = (await clone.session.git.text(["rev-parse", "HEAD"], { cwd: clone.folder })).trim();
  const { directory } = await new ManifestSearch(clone.session, clone.objects, sought).checkManifest(commit);
  const reason = commit === head?.commit
    ? `the default branch, ${head.branch}`
    : `the clone's checkout, at ${shortId(commit)}`;
  return {
    status,
    commit,
    ref: commit === head?.commit ? head.branch : commit,
    match: "approximate",
    worktree: clone.folder,
    path: tryStat(join(clone.folder, directory)) ? join(clone.folder, directory) : clone.folder,
    evidence: { rung: "default-branch", strategy: null, reason, confirmedBy: null, refused: [] },
    warnings: [`approximate: this is ${reason}, not the release`],
  };
}
