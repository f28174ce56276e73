import type { Candidate, RefStrategy } from "../../api/mod.ts";
import { shortId } from "../../io/git/refs.ts";
import type { MatchLabel } from "../../model/match.ts";

/** A candidate, who proposed it, and its commit's id in full where that is known. */
export interface Proposal {
  readonly strategy: Pick<RefStrategy, "id" | "rung">;
  readonly candidate: Candidate;
  readonly commit: string;
}

/** What to say each time a proposal that was taken is shown. */
export function warningsFor(
  { strategy, candidate, commit }: Proposal,
  label: MatchLabel | null,
  doubt?: string,
): string[] {
  const what = strategy.rung === "history" ? `${candidate.reason} (${shortId(commit)})` : candidate.reason;
  if (label === "inferred") {
    return [`inferred: no tag fits, so this is ${what}; what was published may hold later changes`];
  }
  if (label === "approximate") {
    return [`approximate: this is ${what}, not the release itself${doubt ? `; ${doubt}` : ""}`];
  }
  return doubt ? [`this is ${what}, but ${doubt}`] : [];
}
