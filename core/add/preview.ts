import { join } from "node:path";
import { hostOf } from "../clone/clones.ts";
import { cached } from "../concurrency.ts";
import { asStudyError, type StudyError } from "../errors.ts";
import { RemoteError } from "../git/failure.ts";
import { localRefs, type Refs } from "../git/refs.ts";
import { matchRelease, NoMatch } from "../match/match.ts";
import { type Sought, tagQuery } from "../match/sought.ts";
import type { Match } from "../match/types.ts";
import { findClone, TakenNames } from "../shelf/layout.ts";
import { isNamesake } from "../tags/mod.ts";
import type { Work } from "./carry_out.ts";
import { namesFor } from "./from_repository.ts";
import { isPresent, outcomeOf } from "./holdings.ts";
import { Forecast, type Step } from "./plan.ts";
import { findArchive } from "./published.ts";
import { failed, resultOf } from "./result.ts";
import type { AddResult, Outcome } from "./types.ts";

/** What a repository's refs say: a match; that history would have to be searched; or that it cannot be used. */
type Glance =
  | { readonly sought: Sought; readonly refs: Refs; readonly match: Match }
  | { readonly unmatched: NoMatch }
  | { readonly problem: StudyError; readonly hasArchive: boolean };

/**
 * The plan. It writes nothing. With `everyRef`, each repository is asked for the ref that would be taken; without, only
 * those where the tags decide a folder's name, so that the plan is quick to show.
 */
export async function preview(work: Work, steps: readonly Step[], everyRef: boolean): Promise<AddResult[]> {
  const lists = new Map<string, Promise<Refs>>();
  const isAsked = ({ located }: Step): boolean =>
    everyRef || (located?.places ?? []).some((place) => !isNamesake(tagQuery(place)));
  const glances = await Promise.all(steps.map((step) => isAsked(step) ? glanceAt(work, lists, step) : undefined));
  work.session.signal.throwIfAborted();
  const forecast = new Forecast(work.choices);
  return steps.map((step, index) => resultOf(step, planned(step, forecast, glances[index])));
}

function planned(step: Step, forecast: Forecast, glance?: Glance): Outcome {
  try {
    if (step.failure) return failed(step.failure);
    if (glance && "match" in glance) {
      const { sought, refs, match } = glance;
      const { action, target = "" } = forecast.of(step, (cloneName) => namesFor(cloneName, sought, match, refs));
      const { commit, tag, branch, label, evidence, warnings, directory } = match;
      const place = { worktree: target, path: join(target, directory) };
      return {
        status: "planned",
        action,
        commit,
        evidence,
        warnings,
        ref: tag ?? branch ?? commit,
        match: label,
        ...place,
      };
    }
    if (glance && "unmatched" in glance) {
      const { action, target } = forecast.of(step);
      const { message, refused } = glance.unmatched;
      const warnings = [`no tag fits, so its history would be searched; ${message.split("\n").at(-1)}`];
      return { status: "planned", action, worktree: target, path: target, warnings, refused };
    }
    if (glance && !glance.hasArchive && !step.held) return failed(glance.problem);
    const { action, target } = glance ? forecast.archive(step) : forecast.of(step);
    const problem = glance?.problem ?? step.located?.problem;
    if (step.held && target === step.held.folder) {
      const outcome = outcomeOf(step.held, "exists");
      return isPresent(step.held)
        ? { ...outcome, action }
        : { ...outcome, action, status: "planned", warnings: step.held.record.warnings };
    }
    if (action === "none" && problem) return failed(problem);
    if (action !== "archive") {
      return { status: "planned", action, worktree: action.includes("worktree") ? target : null, path: target };
    }
    const warnings = [`the published archive would be used: ${problem?.message.replaceAll("\n", "; ")}`];
    return { status: "planned", action, match: "archive", worktree: target, path: target, warnings };
  } catch (thrown) {
    return failed(asStudyError(thrown));
  }
}

async function glanceAt(
  { session, choices, clones }: Work,
  lists: Map<string, Promise<Refs>>,
  { located, held, parent, wanted, identity }: Step,
): Promise<Glance | undefined> {
  if (!located || held?.worktree || choices.noWorktree) return undefined;
  const [place] = located.places;
  let problem = located.problem;
  try {
    if (place) {
      const { repository } = place;
      const list = async (): Promise<Refs> => {
        const found = findClone(new TakenNames(parent), repository);
        try {
          return (await clones.remote(repository).list(
            [...found ? [found.remote] : [], repository.url],
            found?.clone.folder,
          )).refs;
        } catch (error) {
          if (!found) throw error;
          return localRefs(session.git, found.clone.folder, found.remote);
        }
      };
      const refs = await cached(lists, repository.id, () => clones.admit(hostOf(repository), list));
      return { sought: place, refs, match: await matchRelease(session, place, refs) };
    }
  } catch (thrown) {
    problem = asStudyError(thrown);
    if (thrown instanceof NoMatch && !place.pin) return { unmatched: thrown };
    if (!(thrown instanceof RemoteError)) return { problem, hasArchive: false };
  }
  const archive = choices.noArchive
    ? undefined
    : await findArchive(session, wanted, identity.version).catch(() => undefined);
  return problem && { problem, hasArchive: archive !== undefined };
}
