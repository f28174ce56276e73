import { dirname } from "node:path";
import { RemoteError } from "../io/git/failure.ts";
import { parseUserRepository } from "../io/git_url/address.ts";
import type { LocatedRelease } from "../model/release.ts";
import type { Outcome } from "../model/result.ts";
import { lockNameFor } from "../store/lock.ts";
import { saveArchiveLock } from "../store/records.ts";
import { isPresent, outcomeOf, type StoredRelease } from "../store/releases.ts";
import { withLock } from "../store/with_lock.ts";
import { asStudyError, StudyError } from "../util/errors.ts";
import { needsAdjusting } from "./checkout/checkout.ts";
import { cloneOnly, takeDefaultBranch } from "./checkout/clone_itself.ts";
import { checkOutRelease, keepUp } from "./checkout/from_repository.ts";
import { type ArchiveReason, findArchive, placeArchive } from "./checkout/published.ts";
import type { Clone } from "./fetch/clone.ts";
import type { Clones } from "./fetch/clones.ts";
import { reachesDepth, readCloneState } from "./fetch/state.ts";
import { NoMatchError } from "./match/match.ts";
import type { Planning, Step } from "./plan.ts";

export interface Work extends Planning {
  readonly clones: Clones;
}

/** Does what a step needs, down the ladder: the repository, the published archive, then the default branch. */
export async function carryOut(work: Work, step: Step): Promise<Outcome> {
  const outcome = await obtain(work, step);
  if (outcome.match === "archive" && outcome.worktree) await adjustArchive(work, outcome.worktree, step);
  return outcome;
}

async function obtain(work: Work, step: Step): Promise<Outcome> {
  const { choices } = work;
  const { held, located, failure } = step;
  if (!located) return held ? useHeld(work, held) : Promise.reject(failure);

  let reason: ArchiveReason | undefined = located.problem && { problem: located.problem, repository: null };
  for (const sought of located.places) {
    if (choices.noWorktree && sought.isGuessed) break;
    const job = (clone: Clone): Promise<Outcome> =>
      choices.noWorktree ? cloneOnly(clone, choices) : checkOutRelease(clone, sought, step.identity, choices);
    try {
      return await withClone(work, step, sought, job);
    } catch (error) {
      if (!(error instanceof NoMatchError || error instanceof RemoteError)) throw error;
      if (!sought.isGuessed) reason = { problem: error, repository: sought.repository.url };
    }
  }
  return held ? useHeld(work, held) : fallBack(work, step, reason as ArchiveReason);
}

/** When no repository gave the release: its published archive, else the default branch if that was asked for. */
async function fallBack(work: Work, step: Step, reason: ArchiveReason): Promise<Outcome> {
  const { choices, session } = work;
  let { problem } = reason;
  try {
    const archived = !choices.noArchive && !choices.noWorktree && await useArchive(work, step, reason);
    if (archived) return archived;
  } catch (thrown) {
    problem = withArchiveFailure(problem, asStudyError(thrown), session.offline);
  }
  if (!choices.defaultBranch || !(problem instanceof NoMatchError)) throw problem;
  return useDefaultBranch(work, step);
}

function withArchiveFailure(problem: StudyError, failure: StudyError, isOffline: boolean): StudyError {
  const isMissing = failure.status === 404;
  const lead = isMissing ? "it has no published archive" : "its published archive could not be used";
  const message = `${problem.message}\n${lead}: ${failure.message}`;
  if (problem instanceof NoMatchError) return new NoMatchError(message, problem.hint ?? "", problem.refused);
  return new StudyError(message, { hint: isOffline || isMissing ? problem.hint : failure.hint ?? problem.hint });
}

/** For a step that failed with {@linkcode NoMatchError}. */
export function useDefaultBranch(work: Work, step: Step): Promise<Outcome> {
  const sought = step.located?.places[0] as LocatedRelease;
  return withClone(work, step, sought, (clone) => takeDefaultBranch(clone, sought, work.choices));
}

function withClone(
  work: Work,
  step: Step,
  sought: LocatedRelease,
  job: (clone: Clone) => Promise<Outcome>,
): Promise<Outcome> {
  const { depth, sparse } = work.choices;
  // A guess is tried at the price of one commit, and deepened only once its tree has confirmed it.
  const request = { parent: step.parent, depth: sought.isGuessed ? "shallow" : depth, fewFiles: sparse };
  return work.clones.use(sought.repository, request, job);
}

function useHeld({ clones, choices }: Work, held: StoredRelease): Promise<Outcome> {
  const { clone, worktree, record } = held;
  const recorded = parseUserRepository(record.repository ?? "", "");
  const remotes = [...clone?.remotes ?? []];
  const [remote, repository] = remotes.find(([, each]) => each.id === recorded?.id) ?? remotes[0] ?? [];
  const needsWork = (): boolean => {
    if (!clone || !worktree || !remote) return false;
    const isDeepEnough = reachesDepth(readCloneState(clone.folder, remote), choices.depth);
    return choices.refresh === true || !isDeepEnough || needsAdjusting(worktree, record, choices);
  };
  if (isPresent(held) && !needsWork()) return Promise.resolve(outcomeOf(held, "exists"));
  if (!clone || !repository) {
    throw new StudyError(`${held.folder} is gone, and its clone has no remote`, {
      hint: "run `study-deps prune`, then this again",
    });
  }
  const request = { parent: dirname(clone.folder), folder: clone.folder, depth: choices.depth };
  return clones.use(repository, request, (opened) => keepUp(opened, held, choices));
}

/** Of the options for a worktree, only the lock applies to an archive. */
async function adjustArchive(
  { session, choices: { lock, branch } }: Work,
  folder: string,
  { identity }: Step,
): Promise<void> {
  if (branch !== undefined) session.warn(`${folder} is a published archive, so no branch was started there`);
  if (lock === undefined) return;
  await withLock(session, { name: lockNameFor(identity.name) }, () => Promise.resolve(saveArchiveLock(folder, lock)));
}

async function useArchive({ session, clones }: Work, step: Step, reason: ArchiveReason): Promise<Outcome | undefined> {
  const { wanted, identity, parent } = step;
  const archive = await findArchive(session, wanted, identity.version);
  const admit = <T>(job: () => Promise<T>): Promise<T> => clones.admit(`registry ${wanted.ecosystem}`, job);
  return archive && placeArchive(session, { archive, identity, parent, reason, admit });
}
