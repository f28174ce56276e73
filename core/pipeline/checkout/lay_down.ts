import type { Choices, Outcome } from "../../model/result.ts";
import type { StoredWorktree } from "../../store/contents.ts";
import { releaseKey, type ReleaseRecord } from "../../store/records.ts";
import { outcomeOf } from "../../store/releases.ts";
import type { Clone } from "../fetch/clone.ts";
import { finishClone } from "../fetch/finish.ts";
import { adjustWorktree, canBeSparse } from "./checkout.ts";
import { placeWorktree, type WorktreeOrder, worktreesOf } from "./worktree.ts";

/** Finishes the clone, and gives the release a worktree under the first of `names` that is free. */
export async function layDown(
  clone: Clone,
  record: WorktreeOrder["record"],
  names: readonly string[],
  choices: Choices,
): Promise<Outcome> {
  await finishClone(clone, choices.depth);
  const wantsSparse = choices.sparse === true && record.directory !== "";
  const sparse = wantsSparse && canBeSparse(clone);
  if (wantsSparse && !sparse) {
    clone.session.warn(
      `${clone.folder} is your own clone, and a sparse worktree would change its settings; checking out all files`,
    );
  }
  const { admin, isNew } = await placeWorktree(clone, { record, names, sparse });
  const outcome = await adjusted(clone, admin, record, choices, isNew ? "created" : "exists");
  return { ...outcome, action: clone.existed ? "worktree" : "clone + worktree" };
}

/** Applies the options to the worktree that git records in `admin`, and gives it as a result. */
export async function adjusted(
  clone: Clone,
  admin: string,
  record: ReleaseRecord,
  choices: Choices,
  status: Outcome["status"],
): Promise<Outcome> {
  const worktree = worktreesOf(clone).find((each) => each.admin === admin) as StoredWorktree;
  await adjustWorktree(clone, worktree, record, choices);
  const current = worktree.records.find((each) => releaseKey(each) === releaseKey(record)) ?? record;
  return outcomeOf({ record: current, folder: worktree.folder, worktree }, status);
}
