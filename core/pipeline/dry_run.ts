import { join } from "node:path";
import type { Refs } from "../io/git/refs.ts";
import type { Match } from "../model/match.ts";
import type { AddResult, Outcome } from "../model/result.ts";
import { isPresent, outcomeOf } from "../store/releases.ts";
import { asStudyError, type StudyError } from "../util/errors.ts";
import type { Work } from "./carry_out.ts";
import { namesFor } from "./checkout/worktree_names.ts";
import { Forecast, type Prospect } from "./forecast.ts";
import { type Glance, glanceAt } from "./glance.ts";
import { tagQuery } from "./match/tag_query.ts";
import { isNamesake } from "./match/tags/mod.ts";
import type { Step } from "./plan.ts";
import { failed, resultOf } from "./report.ts";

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
  return steps.map((step, index) => {
    try {
      return resultOf(step, planned(step, forecast, glances[index]));
    } catch (thrown) {
      return resultOf(step, failed(asStudyError(thrown)));
    }
  });
}

function planned(step: Step, forecast: Forecast, glance?: Glance): Outcome {
  if (step.failure) return failed(step.failure);
  switch (glance?.kind) {
    case undefined:
      return withoutRef(step, forecast.of(step), step.located?.problem);
    case "match": {
      const { sought, refs, match } = glance;
      return withRef(match, forecast.of(step, (cloneName) => namesFor(cloneName, sought, match, refs)));
    }
    case "unmatched": {
      const { action, target } = forecast.of(step);
      const { message, refused } = glance.problem;
      const warnings = [`no tag fits, so its history would be searched; ${message.split("\n").at(-1)}`];
      return { status: "planned", action, worktree: target, path: target, warnings, refused };
    }
    case "unusable":
      if (!glance.hasArchive && !step.held) return failed(glance.problem);
      return withoutRef(step, forecast.archive(step), glance.problem);
  }
}

function withRef(match: Match, { action, target = "" }: Prospect): Outcome {
  const { commit, tag, branch, label, evidence, warnings, directory } = match;
  return {
    status: "planned",
    action,
    commit,
    evidence,
    warnings,
    ref: tag ?? branch ?? commit,
    match: label,
    worktree: target,
    path: join(target, directory),
  };
}

function withoutRef({ held }: Step, { action, target }: Prospect, problem: StudyError | undefined): Outcome {
  if (held && target === held.folder) {
    const outcome = { ...outcomeOf(held, "exists"), action };
    return isPresent(held) ? outcome : { ...outcome, status: "planned", warnings: held.record.warnings };
  }
  if (action === "none" && problem) return failed(problem);
  if (action !== "archive") {
    return { status: "planned", action, worktree: action.includes("worktree") ? target : null, path: target };
  }
  const warnings = [`the published archive would be used: ${problem?.message.replaceAll("\n", "; ")}`];
  return { status: "planned", action, match: "archive", worktree: target, path: target, warnings };
}
