import type { Candidate, RefSearch, RefStrategy } from "../api/mod.ts";
import type { Clone } from "../clone/clone.ts";
import { cached, lazy } from "../concurrency.ts";
import { isCommitId, isFullId, type Refs, shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { TagIndex, type TagQuery } from "../tags/mod.ts";
import { type HistoryFinding, searchHistory } from "./history.ts";
import { describeWord, judge } from "./judge.ts";
import { mayBeUnbumped, neighboursDeclareTheSame, type StaleTag, type TagContext } from "./never_bumped.ts";
import { directoryHint, type Sought, tagQuery } from "./sought.ts";
import { strategiesFor } from "./strategies.ts";
import { TreeSearch, type TreeWord } from "./tree_search.ts";
import type { Match, MatchLabel, Refusal } from "./types.ts";

/** How to reach the trees. Without it, as in a dry run, candidates are taken by their names alone. */
export interface Access {
  readonly clone: Clone;
  /** Hears of a commit before its tree is read, so that all its files can be fetched in the same request. */
  readonly expect?: (commit: string) => Promise<void>;
}

interface Proposal {
  readonly strategy: RefStrategy;
  readonly candidate: Candidate;
  readonly commit: string;
}

const indexes = new WeakMap<Refs["tags"], TagIndex>();

/** The index of a repository's tags, built once however many packages it holds. */
export function tagIndex({ tags }: Refs): TagIndex {
  if (!indexes.has(tags)) indexes.set(tags, new TagIndex(tags));
  return indexes.get(tags) as TagIndex;
}

/** Tries each strategy's candidates against their trees, strongest evidence first. */
export class Ladder {
  readonly refused: Refusal[] = [];
  readonly #session: Session;
  readonly #sought: Sought;
  readonly #refs: Refs;
  readonly #query: TagQuery;
  readonly #access: Access & { readonly trees: TreeSearch } | undefined;
  readonly #words = new Map<string, Promise<TreeWord>>();
  readonly #reserves: { proposal: Proposal; word: TreeWord; isStale: boolean }[] = [];
  readonly #history: () => Promise<HistoryFinding>;

  constructor(session: Session, sought: Sought, refs: Refs, access?: Access) {
    this.#session = session;
    this.#sought = sought;
    this.#refs = refs;
    this.#query = tagQuery(sought);
    this.#access = access && { ...access, trees: new TreeSearch(session, access.clone.objects, sought) };
    this.#history = lazy(() => searchHistory(this.#tagContext(), sought.ecosystem.tree.manifests));
  }

  async climb(version: string): Promise<Match | undefined> {
    const { ecosystem, name, origin, repository } = this.#sought;
    const search: RefSearch = {
      ecosystem: ecosystem.id,
      release: { name, version },
      origin,
      repository,
      ...this.#refs,
    };
    const means = { index: () => tagIndex(this.#refs), query: this.#query, history: this.#access && this.#history };
    for (const strategy of strategiesFor(this.#sought, this.#session.plugins.strategies.values(), means)) {
      const reserve = strategy.rung === "branch" && await this.#bestReserve();
      if (reserve) return reserve;
      for (const candidate of await this.#candidates(strategy, search)) {
        const match = await this.#try(strategy, candidate);
        if (match) return match;
      }
    }
    return this.#bestReserve();
  }

  /** Takes a commit that the project itself names. It is the code in use, whatever its tree declares. */
  async takePinned(strategy: RefStrategy, candidate: Candidate, label: MatchLabel): Promise<Match | undefined> {
    const proposal = await this.#resolve(strategy, candidate);
    const word = proposal && await this.#word(proposal);
    if (!proposal || !word) return proposal && this.#match(proposal, strategy.rung === "recorded" ? null : label);
    if (word.says === "contradicts" || word.says === "others" && this.#sought.version !== null) {
      return this.#match(proposal, label === "verified" ? "tag" : label, word, describeWord(word));
    }
    return this.#match(proposal, label === "tag" && word.says === "confirms" ? "verified" : label, word);
  }

  async #candidates(strategy: RefStrategy, search: RefSearch): Promise<readonly Candidate[]> {
    if (this.#session.plugins.strategies.get(strategy.id) !== strategy) return strategy.propose(search);
    try {
      return (await strategy.propose(search)).map((candidate) => ({
        ...candidate,
        commit: candidate.commit.toLowerCase(),
      }));
    } catch (thrown) {
      const { message, hint } = this.#session.plugins.blame(strategy, thrown);
      this.#session.warn(message, hint);
      return [];
    }
  }

  async #try(strategy: RefStrategy, candidate: Candidate): Promise<Match | undefined> {
    const proposal = await this.#resolve(strategy, candidate);
    if (!proposal) return undefined;
    const word = await this.#word(proposal);
    if (!word) return this.#byNameAlone(proposal);
    const doubt = candidate.doubt ?? (this.#sought.needsConfirming ? "the repository is a guess" : undefined);
    const verdict = judge(strategy.rung, { ...candidate, doubt }, word);
    if (verdict.kind === "accept") {
      const warning = verdict.warning ?? (strategy.rung === "recorded" ? candidate.doubt : undefined);
      return this.#match(proposal, verdict.label, word, warning);
    }
    const stale = verdict.kind === "stale" && this.#asStale(proposal, word);
    const isReserve = stale ? await mayBeUnbumped(stale, this.#tagContext()) : verdict.kind === "reserve";
    if (stale && isReserve && await neighboursDeclareTheSame(stale, this.#tagContext())) {
      return this.#match(proposal, "tag", word);
    }
    if (isReserve) this.#reserves.push({ proposal, word, isStale: Boolean(stale) });
    return this.#refuse(proposal, verdict.reason);
  }

  /** A tag that its tree did not bear out, now that history has shown nothing better. */
  async #bestReserve(): Promise<Match | undefined> {
    for (const { proposal, word, isStale } of this.#reserves.splice(0)) {
      if (isStale && (await this.#history()).versions.size > 1) continue;
      const refusal = this.refused.findIndex(({ candidate }) => candidate === proposal.candidate.reason);
      this.refused.splice(refusal, 1);
      return this.#match(proposal, "tag", word, describeWord(word));
    }
    return undefined;
  }

  #byNameAlone(proposal: Proposal): Match | undefined {
    const { strategy: { rung }, candidate: { doubt } } = proposal;
    if (doubt) return this.#refuse(proposal, `${doubt}; only its tree could tell`);
    const label = rung === "branch" ? "approximate" : rung === "history" ? "inferred" : "tag";
    return this.#match(proposal, rung === "recorded" ? null : label);
  }

  async #resolve(strategy: RefStrategy, candidate: Candidate): Promise<Proposal | undefined> {
    if (!isCommitId(candidate.commit)) return undefined;
    const id = isFullId(candidate.commit)
      ? candidate.commit
      : [...this.#refs.tags.values(), ...this.#refs.branches.values()].find((known) =>
        known.startsWith(candidate.commit)
      );
    const tag = candidate.tag ?? (strategy.rung === "recorded" && id ? this.#releaseTagAt(id) : undefined);
    const commit = this.#access
      ? await this.#access.clone.needCommit(id ?? candidate.commit, tag)
      : id ?? candidate.commit;
    if (commit) return { strategy, candidate: { ...candidate, tag }, commit };
    return this.#refuse({ strategy, candidate, commit: candidate.commit }, "the repository has no such commit");
  }

  #releaseTagAt(commit: string): string | undefined {
    if (!this.#query.versions.length) return undefined;
    return tagIndex(this.#refs).match(this.#query).find(({ tag }) => this.#refs.tags.get(tag) === commit)?.tag;
  }

  async #word({ commit, candidate }: Proposal): Promise<TreeWord | undefined> {
    const access = this.#access;
    if (!access) return undefined;
    if (!candidate.doubt) await access.expect?.(commit);
    return cached(
      this.#words,
      `${commit} ${candidate.directory}`,
      () => access.trees.word(commit, candidate.directory),
    );
  }

  #refuse({ candidate, commit }: Proposal, reason: string): undefined {
    const isRepeat = this.refused.some((other) => other.candidate === candidate.reason && other.commit === commit);
    if (!isRepeat) this.refused.push({ candidate: candidate.reason, commit, reason });
    return undefined;
  }

  #match({ strategy, candidate, commit }: Proposal, label: MatchLabel | null, word?: TreeWord, doubt?: string): Match {
    const { tag, branch, reason } = candidate;
    const what = strategy.rung === "history" ? `${reason} (${shortId(commit)})` : reason;
    const warning = label === "inferred"
      ? `inferred: no tag fits, so this is ${what}; what was published may hold later changes`
      : label === "approximate"
      ? `approximate: this is ${what}, not the release itself${doubt ? `; ${doubt}` : ""}`
      : doubt && `this is ${what}, but ${doubt}`;
    const confirmedBy = word?.says === "confirms" ? describeWord(word) : null;
    return {
      ...{ commit, tag, branch, label },
      directory: word?.directory ?? directoryHint(this.#sought) ?? "",
      evidence: { rung: strategy.rung, strategy: strategy.id, reason, confirmedBy, refused: [...this.refused] },
      warnings: warning ? [warning] : [],
    };
  }

  #asStale({ strategy, commit }: Proposal, { declared }: TreeWord): StaleTag | undefined {
    return declared && { rung: strategy.rung, commit, declared };
  }

  #tagContext(): TagContext {
    const { clone, trees } = this.#access as Access & { trees: TreeSearch };
    return { clone, trees, refs: this.#refs, index: tagIndex(this.#refs), query: this.#query };
  }
}
