import { basename } from "node:path";
import { FilesNotServed } from "../../io/git/failure.ts";
import type { Match } from "../../model/match.ts";
import type { LocatedRelease } from "../../model/release.ts";
import type { Choices, Depth, Outcome } from "../../model/result.ts";
import type { ReleaseId, StoredRelease } from "../../store/releases.ts";
import { StudyError } from "../../util/errors.ts";
import type { Clone, SeenRefs } from "../fetch/clone.ts";
import { finishClone } from "../fetch/finish.ts";
import { matchRelease, NoMatchError } from "../match/match.ts";
import { adjusted, layDown } from "./lay_down.ts";
import { noteMovedTags, tagDoubts } from "./moved_tags.ts";
import { worktreesOf } from "./worktree.ts";
import { namesFor, namesOnReturn } from "./worktree_names.ts";

/** Matches a release in the clone, and gives it a worktree. */
export async function checkOutRelease(
  clone: Clone,
  sought: LocatedRelease,
  identity: ReleaseId,
  choices: Choices,
): Promise<Outcome> {
  const refs = await refsOf(clone, choices.depth);
  const expect = async (commit: string): Promise<void> => {
    const head = choices.depth !== "shallow" && !clone.state.isCheckedOut && refs.head ? [refs.head.commit] : [];
    if (choices.sparse || sought.isGuessed) return;
    // This only saves a request. If the file that is lacking is one of the release's, that shows when it is needed.
    await clone.ensureFiles([commit, ...head]).catch((error) =>
      error instanceof FilesNotServed || Promise.reject(error)
    );
  };
  let match: Match;
  try {
    match = await matchRelease(clone.session, sought, refs, { clone, expect });
    // The clone's old refs cannot show that there is no better tag.
    if (refs.stale && match.evidence.rung === "branch") throw refs.stale;
  } catch (error) {
    if (!(error instanceof NoMatchError)) throw error;
    // The clone is kept for the next version, unless it was only a guess.
    if (!sought.isGuessed && clone.isMade) await finishClone(clone, choices.depth);
    throw refs.stale ?? error;
  }

  const { commit, tag, branch, directory, evidence } = match;
  const warnings = [...match.warnings, ...await tagDoubts(clone, match)];
  if (sought.repositoryWarning) warnings.push(sought.repositoryWarning);
  const record = { ...identity, repository: sought.repository.url, commit, tag, branch, directory, evidence, warnings };
  const names = namesFor(basename(clone.folder), sought, match, refs);
  return layDown(clone, { ...record, match: match.label ?? "approximate" }, names, choices);
}

/** For a release that has a record: deepens its clone, mends or remakes its worktree, and applies the options. */
export async function keepUp(clone: Clone, held: StoredRelease, choices: Choices): Promise<Outcome> {
  const { record } = held;
  if (choices.refresh) {
    const { stale } = await refsOf(clone, choices.depth);
    if (stale) throw stale;
  }
  const worktree = worktreesOf(clone).find(({ admin, state }) => admin === held.worktree?.admin && state === "present");
  if (worktree) {
    await finishClone(clone, choices.depth);
    return adjusted(clone, worktree.admin, record, choices, "exists");
  }
  const commit = await clone.ensureCommit(record.commit ?? "", record.tag);
  if (!commit) {
    throw new StudyError(`${clone.folder} no longer has the commit ${record.commit}`, {
      hint: "run `study-deps prune`, then this again",
    });
  }
  const remade = { ...record, commit };
  return layDown(clone, remade, namesOnReturn(clone, basename(held.folder), remade), choices);
}

/** Upstream's refs. Reaching it is the chance to notice moved tags, and to deepen a shallow clone before matching. */
async function refsOf(clone: Clone, depth: Depth): Promise<SeenRefs> {
  const refs = await clone.refs();
  if (refs.stale || !clone.existed) return refs;
  noteMovedTags(clone, refs);
  if (depth !== "shallow" && !clone.state.hasHistory) await finishClone(clone, depth);
  return refs;
}
