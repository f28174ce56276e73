import type { Repository } from "../api/mod.ts";
import { hostOf } from "../clone/clones.ts";
import { cached } from "../concurrency.ts";
import { asStudyError, type StudyError } from "../errors.ts";
import { RemoteError } from "../git/failure.ts";
import { localRefs, type Refs } from "../git/refs.ts";
import { matchRelease, NoMatch } from "../match/match.ts";
import type { Sought } from "../match/sought.ts";
import type { Match } from "../match/types.ts";
import { findClone, TakenNames } from "../shelf/layout.ts";
import type { Work } from "./carry_out.ts";
import type { Step } from "./plan.ts";
import { findArchive } from "./published.ts";

/** What a repository's refs say: a match; that history would have to be searched; or that it cannot be used. */
export type Glance =
  | { readonly kind: "match"; readonly sought: Sought; readonly refs: Refs; readonly match: Match }
  | { readonly kind: "unmatched"; readonly problem: NoMatch }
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
      if (thrown instanceof NoMatch && !sought.pin) return { kind: "unmatched", problem: thrown };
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
    return localRefs(session.git, found.clone.folder, found.remote);
  }
}
