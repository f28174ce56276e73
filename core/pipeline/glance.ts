import type { Repository } from "../api/mod.ts";
import { RemoteError } from "../io/git/failure.ts";
import { readLocalRefs, type Refs } from "../io/git/refs.ts";
import type { Match } from "../model/match.ts";
import type { LocatedRelease } from "../model/release.ts";
import { findClone, TakenNames } from "../store/layout.ts";
import { cached } from "../util/concurrency.ts";
import { asStudyError, type StudyError } from "../util/errors.ts";
import type { Work } from "./carry_out.ts";
import { findArchive } from "./checkout/published.ts";
import { hostOf } from "./fetch/clones.ts";
import { matchRelease, NoMatchError } from "./match/match.ts";
import type { Step } from "./plan.ts";

/** What a repository's refs say: a match; that history would have to be searched; or that it cannot be used. */
export type Glance =
  | { readonly kind: "match"; readonly sought: LocatedRelease; readonly refs: Refs; readonly match: Match }
  | { readonly kind: "unmatched"; readonly problem: NoMatchError }
  | { readonly kind: "unusable"; readonly problem: StudyError; readonly hasArchive: boolean };

/** Matches a step by the names of refs alone, and writes nothing. `lists` keeps the refs, by repository. */
export async function glanceAt(work: Work, lists: Map<string, Promise<Refs>>, step: Step): Promise<Glance | undefined> {
  const { session, choices, clones } = work;
  const { located, held, parent, wanted, identity } = step;
  if (!located || held?.worktree || choices.noWorktree) return undefined;
  const [sought] = located.places;
  let problem = located.problem;
  if (sought) {
    const { repository } = sought;
    try {
      const list = (): Promise<Refs> => clones.admit(hostOf(repository), () => listRefs(work, repository, parent));
      const refs = await cached(lists, repository.id, list);
      return { kind: "match", sought, refs, match: await matchRelease(session, sought, refs) };
    } catch (thrown) {
      if (thrown instanceof NoMatchError && !sought.pin) return { kind: "unmatched", problem: thrown };
      problem = asStudyError(thrown);
      if (!(thrown instanceof RemoteError)) return { kind: "unusable", problem, hasArchive: false };
    }
  }
  const archive = !choices.noArchive && await findArchive(session, wanted, identity.version).catch(() => undefined);
  return problem && { kind: "unusable", problem, hasArchive: Boolean(archive) };
}

/** Upstream's refs; if it cannot be reached, those of its clone in the language folder `parent`. */
async function listRefs({ session, clones }: Work, repository: Repository, parent: string): Promise<Refs> {
  const remote = clones.remote(repository);
  const found = findClone(new TakenNames(parent), repository);
  if (!found) return (await remote.list([repository.url])).refs;
  try {
    return (await remote.list([found.remote, repository.url], found.clone.folder)).refs;
  } catch {
    return readLocalRefs(session.git, found.clone.folder, found.remote);
  }
}
