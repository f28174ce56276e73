import type { Refusal } from "../model/match.ts";
import type { AddResult, Outcome } from "../model/result.ts";
import type { StudyError } from "../util/errors.ts";
import type { Step } from "./plan.ts";

/** A step's outcome with every field of a result, in the order in which they are shown. */
export function resultOf({ identity, located, guess }: Step, outcome: Outcome): AddResult {
  const { evidence = null, warnings = [] } = outcome;
  return {
    ecosystem: identity.ecosystem,
    name: identity.name,
    version: identity.version,
    repository: outcome.repository === undefined ? located?.places[0]?.repository.url ?? null : outcome.repository,
    foundBy: located?.foundBy ?? null,
    status: outcome.status,
    action: outcome.action ?? "none",
    ref: outcome.ref ?? null,
    commit: outcome.commit ?? null,
    match: outcome.match ?? null,
    worktree: outcome.worktree ?? null,
    path: outcome.path ?? null,
    evidence,
    refused: outcome.refused ?? evidence?.refused ?? [],
    warnings: guess ? [guess, ...warnings] : warnings,
    error: outcome.error ?? null,
    hint: outcome.hint ?? null,
  };
}

export function failed(error: StudyError & { readonly refused?: readonly Refusal[] }): Outcome {
  const hint = error.hint ?? "run this again; if it fails the same way, STUDY_DEPS_DEBUG=1 shows more";
  return { status: "failed", error: error.message, hint, refused: error.refused };
}
