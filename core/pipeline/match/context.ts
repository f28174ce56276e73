import type { Candidate, EvidenceKind, RefSearch, RefStrategy } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { isCommitId, isFullId, type Refs, shortId } from "../../io/mod.ts";
import { directoryHint, type Match, type MatchLabel, type MatchTarget, type Refusal } from "../../model/mod.ts";
import { lazy } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { type PackageHistory, searchHistory } from "./history.ts";
import { describeCheck, type ManifestCheck } from "./manifest_check.ts";
import { ManifestSearch } from "./manifest_search.ts";
import { tagIndex, tagQuery } from "./tag_query.ts";
import type { TagQuery } from "./tags/mod.ts";

/** The clone to read trees from. A dry run has none. */
export interface CloneAccess {
  readonly clone: Clone;
  /** Called before a likely commit's manifest is read, so that all its files can be fetched in the same request. */
  readonly expect?: (commit: string) => Promise<void>;
}

/** What the rules and the history search need to look at other commits than the candidate's. */
export interface RepoContext extends CloneAccess {
  readonly release: MatchTarget;
  readonly refs: Refs;
  readonly query: TagQuery;
  readonly manifests: ManifestSearch;
}

/** A candidate, with the id and the kind of evidence of the strategy that proposed it. */
export interface ProposedCandidate extends Candidate {
  readonly strategy: string;
  readonly rung: EvidenceKind;
}

/** The state of one release's search. It fetches candidates and records the evidence; the rules make the decisions. */
export class MatchContext {
  readonly query: TagQuery;
  /** Absent in a dry run. */
  readonly repo?: RepoContext;
  readonly #checks = new Map<string, Promise<ManifestCheck>>();
  readonly #rejected = new Map<string, { candidate: Candidate; reason: string }>();
  /** Searches the package's history, once. Gives `undefined` in a dry run. */
  readonly readHistory: () => Promise<PackageHistory | undefined> = lazy(async () =>
    this.repo && await searchHistory(this.repo)
  );

  constructor(readonly session: Session, readonly release: MatchTarget, readonly refs: Refs, access?: CloneAccess) {
    this.query = tagQuery(release);
    if (!access) return;
    const manifests = new ManifestSearch(session, access.clone.objects, release);
    this.repo = { ...access, release, refs, query: this.query, manifests };
  }

  get rejected(): Refusal[] {
    return [...this.#rejected.values()]
      .map(({ candidate, reason }) => ({ candidate: candidate.reason, commit: candidate.commit, reason }));
  }

  /** The rejected candidates that the clone has. Their files may still show one to be the release. */
  get rejectedCandidates(): Candidate[] {
    return [...this.#rejected.values()].map(({ candidate }) => candidate).filter((each) => "strategy" in each);
  }

  /** The input of a strategy. */
  searchFor(version: string): RefSearch {
    const { ecosystem, name, origin, repository } = this.release;
    return { ecosystem: ecosystem.id, release: { name, version }, origin, repository, ...this.refs };
  }

  /** Fetches a candidate's commit and completes its id. Rejects the candidate if upstream has no such commit. */
  async fetchCandidate(
    { id: strategy, rung }: Pick<RefStrategy, "id" | "rung">,
    candidate: Candidate,
  ): Promise<ProposedCandidate | undefined> {
    if (!isCommitId(candidate.commit)) return undefined;
    const id = this.#expandId(candidate.commit);
    const tag = candidate.tag ?? (rung === "recorded" ? this.#releaseTagAt(id) : undefined);
    const commit = this.repo ? await this.repo.clone.ensureCommit(id, tag) : id;
    if (commit) return { ...candidate, strategy, rung, commit, tag };
    this.reject(candidate, candidate.tag ? "it leads to no commit" : "the repository has no such commit");
    return undefined;
  }

  /** Compares the manifests in the candidate's tree with the release. Returns `undefined` in a dry run. */
  async checkManifest({ commit, doubt, directory }: Candidate): Promise<ManifestCheck | undefined> {
    const { repo } = this;
    if (!repo) return undefined;
    if (!doubt) await repo.expect?.(commit);
    return this.#checks.getOrInsertComputed(
      `${commit} ${directory}`,
      () => repo.manifests.checkManifest(commit, directory),
    );
  }

  /** Records the first reason for which a candidate was rejected. */
  reject(candidate: Candidate, reason: string): void {
    this.#rejected.getOrInsert(candidateKey(candidate), { candidate, reason });
  }

  /** Makes the match. `warning` is a clause that says what speaks against the candidate. */
  accept(candidate: ProposedCandidate, label: MatchLabel | null, check?: ManifestCheck, warning?: string): Match {
    const { strategy, rung, commit, tag, branch, reason } = candidate;
    // A deferred tag counts as rejected until it is accepted.
    for (const [key, each] of this.#rejected) {
      if (rung === "content" ? each.candidate.commit === commit : key === candidateKey(candidate)) {
        this.#rejected.delete(key);
      }
    }
    const confirmedBy = check?.result === "same-version" ? describeCheck(check) : null;
    return {
      commit,
      tag,
      branch,
      label,
      directory: check?.directory ?? directoryHint(this.release) ?? "",
      evidence: { rung, strategy, reason, confirmedBy, refused: this.rejected },
      warnings: labelWarnings(candidate, label, warning),
    };
  }

  /** Expands a short commit id, if a tag or a branch points to that commit. */
  #expandId(id: string): string {
    if (isFullId(id)) return id;
    return [...this.refs.tags.values(), ...this.refs.branches.values()].find((known) => known.startsWith(id)) ?? id;
  }

  #releaseTagAt(commit: string): string | undefined {
    if (!this.query.versions.length) return undefined;
    return tagIndex(this.refs).match(this.query).find(({ tag }) => this.refs.tags.get(tag) === commit)?.tag;
  }
}

function candidateKey({ commit, reason }: Candidate): string {
  return `${commit} ${reason}`;
}

function labelWarnings(candidate: ProposedCandidate, label: MatchLabel | null, warning?: string): string[] {
  const what = candidate.rung === "history" || candidate.rung === "content"
    ? `${candidate.reason} (${shortId(candidate.commit)})`
    : candidate.reason;
  if (label === "inferred" && warning) return [`inferred: this is ${what}, but ${warning}`];
  if (label === "inferred") {
    const risk = candidate.rung === "content"
      ? "that copy may have been edited"
      : "what was published may include later changes";
    return [`inferred: no tag fits, so this is ${what}; ${risk}`];
  }
  if (label === "approximate") {
    return [`approximate: this is ${what}, not the release itself${warning ? `; ${warning}` : ""}`];
  }
  return warning ? [`this is ${what}, but ${warning}`] : [];
}
