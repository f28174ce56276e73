/**
 * Finds the commit of a release. Strategies propose candidates (strategies.ts). Each candidate is checked against the
 * manifest in its tree (manifest_search.ts, manifest_check.ts). Rules then reject it, or accept it with a match label
 * (rules.ts). Last, the release's own files confirm that commit or choose another (content.ts).
 *
 * @module
 */

import type { Session } from "../../context/mod.ts";
import type { Refs } from "../../io/mod.ts";
import { formatSpec, type Match, type MatchTarget, type Refusal } from "../../model/mod.ts";
import { StudyError } from "../../util/mod.ts";
import type { ProvenMatch } from "./content.ts";
import { type CloneAccess, MatchContext, type ProposedCandidate } from "./context.ts";
import type { ManifestCheck } from "./manifest_check.ts";
import { describePin, matchPin } from "./pin.ts";
import { decide, decideWithoutTree, type Deferral } from "./rules.ts";
import { orderStrategies } from "./strategies.ts";
import { tagIndex } from "./tag_query.ts";

/** Keeps the error message short. `NoMatchError.refused` has them all. */
const MAX_REJECTED_IN_MESSAGE = 3;

/** The repository was reached, but none of its commits could be accepted as the release. */
export class NoMatchError extends StudyError {
  constructor(message: string, hint: string, readonly refused: readonly Refusal[]) {
    super(message, { hint });
  }
}

/** Holds what names gave, if anything, against the release's files. It gives `undefined` if they add nothing. */
export type ContentCheck = (context: MatchContext, named: Match | undefined) => Promise<ProvenMatch | undefined>;

/** Finds a release's commit, or throws {@linkcode NoMatchError}. Without `access`, only ref names are used. */
export async function matchRelease(
  session: Session,
  release: MatchTarget,
  refs: Refs,
  access?: CloneAccess & { readonly checkContent?: ContentCheck },
): Promise<Match & Partial<ProvenMatch>> {
  const context = new MatchContext(session, release, refs, access);
  const named = await matchByNames(context);
  const match = await access?.checkContent?.(context, named) ?? named;
  if (!match) throw noMatchError(context);
  return { ...match, warnings: [...match.warnings, ...releaseWarnings(match, context)] };
}

async function matchByNames(context: MatchContext): Promise<Match | undefined> {
  const { pin, version } = context.release;
  const pinned = pin && await matchPin(context, pin);
  if (pinned) return pinned;
  const match = version === null ? undefined : await tryStrategies(context, version);
  if (!match || !pin) return match;
  const missing = describePin(pin);
  const warning = `approximate: the project's ${missing} is not in the repository; this is ${match.evidence.reason}`;
  return { ...match, label: "approximate", warnings: [warning] };
}

/** Returns the first candidate that the rules accept, trying the strongest evidence first. */
async function tryStrategies(context: MatchContext, version: string): Promise<Match | undefined> {
  const { repo } = context;
  const search = context.searchFor(version);
  const deferred: { candidate: ProposedCandidate; check?: ManifestCheck; decision: Deferral }[] = [];

  async function acceptDeferred(): Promise<Match | undefined> {
    const settled = [];
    for (const { candidate, check, decision } of deferred.splice(0)) {
      const acceptance = await decision.settle(context.readHistory);
      if (acceptance) settled.push({ candidate, check, ...acceptance });
    }
    const best = settled.find(({ label }) => label === "tag") ?? settled.at(0);
    return best && context.accept(best.candidate, best.label, best.check, best.warning);
  }

  for (const strategy of orderStrategies(context)) {
    // A deferred tag ranks below a commit found in history, and above a branch.
    const fallback = strategy.rung === "branch" && await acceptDeferred();
    if (fallback) return fallback;

    for (const proposed of await strategy.propose(search)) {
      const candidate = await context.fetchCandidate(strategy, proposed);
      if (!candidate) continue;
      const check = await context.checkManifest(candidate);
      const decision = check && repo ? await decide(candidate, check, repo) : decideWithoutTree(candidate);
      if (decision.kind === "accept") return context.accept(candidate, decision.label, check, decision.warning);
      if (decision.kind === "defer") deferred.push({ candidate, check, decision });
      context.reject(candidate, decision.reason);
    }
  }
  return acceptDeferred();
}

/** The warnings that apply whichever strategy found the commit. */
function releaseWarnings(match: Match, { release: { origin, override }, repo }: MatchContext): string[] {
  const warnings: string[] = [];
  // A release published with uncommitted changes equals no commit, however well the tag and the manifest agree.
  const dirty = origin.commits?.find(({ isDirty }) => isDirty)?.doubt;
  if (dirty && !match.warnings.some((warning) => warning.includes(dirty))) {
    warnings.push(`${dirty}, so it may differ from this commit; \`study-deps verify\` shows how`);
  }
  if (repo && override?.directory && match.directory !== override.directory) {
    warnings.push(`the config file's override names the folder ${override.directory}, which this release lacks`);
  }
  return warnings;
}

function noMatchError({ release, refs, query, rejected }: MatchContext): NoMatchError {
  const { ecosystem, name, version, repository, pin } = release;
  const nearest = version === null ? [] : tagIndex(refs).nearest(query);
  const lines = [
    `no commit found for ${name} ${version ?? (pin ? `at ${describePin(pin)}` : "")} in ${repository.url}`,
    ...rejected.slice(0, MAX_REJECTED_IN_MESSAGE).map(({ candidate, reason }) => `refused ${candidate}: ${reason}`),
    nearest.length ? `nearest tags: ${nearest.map(({ tag }) => tag).join(", ")}` : "it has no tags for this package",
  ];
  const hints = ["name the repository with `--repo`", "or use `--default-branch`"];
  const neighbour = nearest.at(-1);
  if (neighbour) {
    const spec = formatSpec({ ecosystem: ecosystem.id, name, version: neighbour.version });
    hints.unshift(`study a neighbour with \`study-deps ${spec}\``);
  }
  return new NoMatchError(lines.join("\n"), hints.join(", "), rejected);
}
