import type { Candidate } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { isCommitId, isFullId, type Refs } from "../../io/git/refs.ts";
import type { Match, MatchLabel, Refusal } from "../../model/match.ts";
import { directoryHint, type LocatedRelease } from "../../model/release.ts";
import { cached } from "../../util/concurrency.ts";
import type { Clone } from "../fetch/clone.ts";
import { describeWord, type ManifestCheck } from "./manifest_check.ts";
import { ManifestSearch } from "./manifest_search.ts";
import { type Proposal, warningsFor } from "./proposal.ts";
import type { Surroundings } from "./surroundings.ts";
import { tagIndex, tagQuery } from "./tag_query.ts";
import type { TagIndex, TagQuery } from "./tags/mod.ts";

/** How to reach the trees. Without it, as in a dry run, candidates are taken by their names alone. */
export interface Access {
  readonly clone: Clone;
  /** Hears of a commit before its tree is read, so that all its files can be fetched in the same request. */
  readonly expect?: (commit: string) => Promise<void>;
}

/** One search for a release: it fetches candidates, reads their trees and keeps the evidence. It decides nothing. */
export class Inquiry {
  readonly query: TagQuery;
  readonly #access: Access & { readonly trees: ManifestSearch } | undefined;
  readonly #words = new Map<string, Promise<ManifestCheck>>();
  readonly #refused = new Map<string, Refusal>();

  constructor(readonly session: Session, readonly sought: LocatedRelease, readonly refs: Refs, access?: Access) {
    this.query = tagQuery(sought);
    this.#access = access && { ...access, trees: new ManifestSearch(session, access.clone.objects, sought) };
  }

  get clone(): Clone | undefined {
    return this.#access?.clone;
  }

  get index(): TagIndex {
    return tagIndex(this.refs);
  }

  get refused(): Refusal[] {
    return [...this.#refused.values()];
  }

  /** Only for an inquiry that has a clone. */
  surroundings(): Surroundings {
    const { clone, trees } = this.#access as Access & { trees: ManifestSearch };
    return { clone, trees, refs: this.refs, index: this.index, query: this.query };
  }

  /** Brings a candidate's commit into the clone; one that upstream lacks is refused. */
  async resolve(strategy: Proposal["strategy"], candidate: Candidate): Promise<Proposal | undefined> {
    if (!isCommitId(candidate.commit)) return undefined;
    const id = this.#fullId(candidate.commit);
    const tag = candidate.tag ?? (strategy.rung === "recorded" ? this.#releaseTagAt(id) : undefined);
    const commit = this.clone ? await this.clone.ensureCommit(id, tag) : id;
    if (commit) return { strategy, candidate: { ...candidate, tag }, commit };
    const reason = candidate.tag ? "it leads to no commit" : "the repository has no such commit";
    return this.refuse({ strategy, candidate, commit: candidate.commit }, reason);
  }

  /** What the proposal's tree says; nothing without a clone. */
  async word({ commit, candidate: { doubt, directory } }: Proposal): Promise<ManifestCheck | undefined> {
    const access = this.#access;
    if (!access) return undefined;
    if (!doubt) await access.expect?.(commit);
    return cached(this.#words, `${commit} ${directory}`, () => access.trees.checkManifest(commit, directory));
  }

  refuse(proposal: Proposal, reason: string): undefined {
    cached(
      this.#refused,
      keyOf(proposal),
      () => ({ candidate: proposal.candidate.reason, commit: proposal.commit, reason }),
    );
    return undefined;
  }

  take(proposal: Proposal, label: MatchLabel | null, word?: ManifestCheck, doubt?: string): Match {
    const { strategy, commit, candidate: { tag, branch, reason } } = proposal;
    this.#refused.delete(keyOf(proposal));
    const confirmedBy = word?.says === "confirms" ? describeWord(word) : null;
    return {
      commit,
      tag,
      branch,
      label,
      directory: word?.directory ?? directoryHint(this.sought) ?? "",
      evidence: { rung: strategy.rung, strategy: strategy.id, reason, confirmedBy, refused: this.refused },
      warnings: warningsFor(proposal, label, doubt),
    };
  }

  /** A short id is completed from the refs, if one of them has it. */
  #fullId(id: string): string {
    if (isFullId(id)) return id;
    return [...this.refs.tags.values(), ...this.refs.branches.values()].find((known) => known.startsWith(id)) ?? id;
  }

  #releaseTagAt(commit: string): string | undefined {
    if (!this.query.versions.length) return undefined;
    return this.index.match(this.query).find(({ tag }) => this.refs.tags.get(tag) === commit)?.tag;
  }
}

function keyOf({ candidate, commit }: Proposal): string {
  return `${commit} ${candidate.reason}`;
}
