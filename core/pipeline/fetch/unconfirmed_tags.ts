import { type Refs, RemoteError } from "../../io/mod.ts";
import type { Match } from "../../model/mod.ts";
import type { Clone } from "./clone.ts";

// When upstream cannot be reached, the clone may have a tag that upstream was never seen to have. It may be the user's
// own, a fork's, or upstream's as the user's git fetched it.

/** The `evidence.strategy` of a match by such a tag. `add` matches it again when upstream answers. */
export const UNCONFIRMED_TAG = "unconfirmed-tag";

/** Upstream's refs with the clone's other tags added; `undefined` if it has no others. */
export async function addUnconfirmedTags(clone: Clone, seen: Refs): Promise<Refs | undefined> {
  const local = await clone.readLocalRefs();
  const tags = new Map([...local.tags, ...seen.tags]);
  if (tags.size === seen.tags.size) return undefined;
  return { tags, tagObjects: new Map([...local.tagObjects, ...seen.tagObjects]), branches: seen.branches };
}

/** Weakens a match by such a tag. Throws unless its commit, at least, came from upstream. */
export async function doubtUnconfirmedTag(clone: Clone, match: Match, unreachable: RemoteError): Promise<Match> {
  const { tag, commit, label, evidence, warnings } = match;
  const beyondUpstream = ["rev-list", "--max-count=1", commit, "--not", `--glob=refs/remotes/${clone.remoteName}/*`];
  if (await clone.session.git.text([...beyondUpstream, "--"], { cwd: clone.cwd })) {
    const unused = `the clone's tag ${tag} was not used: upstream was not seen to have it, or its commit`;
    throw new RemoteError(`${unreachable.message}\n${unused}`, unreachable, unreachable.kind);
  }
  const reason = `the clone's tag ${tag}, which upstream was not seen to have`;
  return {
    ...match,
    tag: undefined,
    label: label === "approximate" ? label : "inferred",
    evidence: { ...evidence, strategy: UNCONFIRMED_TAG, reason },
    warnings: [`inferred: this is ${reason}; \`add\` asks upstream again once it can be reached`, ...warnings],
  };
}
