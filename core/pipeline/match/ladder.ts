import type { Candidate, RefSearch, RefStrategy } from "../../api/mod.ts";
import type { Match } from "../../model/match.ts";
import { lazy } from "../../util/concurrency.ts";
import { appeal, type Ruling } from "./appeal.ts";
import { type HistoryFinding, searchHistory } from "./history.ts";
import type { Inquiry } from "./inquiry.ts";
import { judge } from "./judge.ts";
import type { ManifestCheck } from "./manifest_check.ts";
import { objectionTo } from "./objections.ts";
import type { Proposal } from "./proposal.ts";
import { strategiesFor } from "./strategies.ts";

/** Tries each strategy's candidates against their trees, strongest evidence first. */
export class Ladder {
  readonly #inquiry: Inquiry;
  readonly #version: string;
  readonly #history: () => Promise<HistoryFinding>;
  /** Tags that their trees did not bear out, and that stand if history shows nothing better. */
  readonly #waiting: { proposal: Proposal; word: ManifestCheck; ruling: Ruling }[] = [];

  constructor(inquiry: Inquiry, version: string) {
    this.#inquiry = inquiry;
    this.#version = version;
    this.#history = lazy(() => searchHistory(inquiry.surroundings(), inquiry.sought.ecosystem.tree.manifests));
  }

  async climb(): Promise<Match | undefined> {
    const { session, sought, refs, query, clone } = this.#inquiry;
    const { ecosystem, name, origin, repository } = sought;
    const search = { ecosystem: ecosystem.id, release: { name, version: this.#version }, origin, repository, ...refs };
    const means = { index: () => this.#inquiry.index, query, history: clone && this.#history };
    for (const strategy of strategiesFor(sought, session.plugins.strategies.values(), means)) {
      const waited = strategy.rung === "branch" && await this.#takeWaiting();
      if (waited) return waited;
      for (const candidate of await this.#candidates(strategy, search)) {
        const proposal = await this.#inquiry.resolve(strategy, candidate);
        const match = proposal && await this.#try(proposal);
        if (match) return match;
      }
    }
    return this.#takeWaiting();
  }

  /** A plugin's strategy that throws is reported, and the climb goes on. */
  async #candidates(strategy: RefStrategy, search: RefSearch): Promise<readonly Candidate[]> {
    const { session } = this.#inquiry;
    if (session.plugins.strategies.get(strategy.id) !== strategy) return strategy.propose(search);
    try {
      return (await strategy.propose(search)).map((each) => ({ ...each, commit: each.commit.toLowerCase() }));
    } catch (thrown) {
      const { message, hint } = session.plugins.describeFailure(strategy, thrown);
      session.warn(message, hint);
      return [];
    }
  }

  async #try(proposal: Proposal): Promise<Match | undefined> {
    const inquiry = this.#inquiry;
    const word = await inquiry.word(proposal);
    if (!word) return this.#byNameAlone(proposal);
    const { strategy: { rung }, candidate } = proposal;
    const doubt = candidate.doubt ?? (inquiry.sought.isGuessed ? "the repository is a guess" : undefined);
    const verdict = judge(rung, { ...candidate, doubt }, word, inquiry.query.versions[0]);

    if (verdict.kind === "accept") {
      const objection = await objectionTo(proposal, word, inquiry.sought.ecosystem, () => inquiry.surroundings());
      if (objection) return inquiry.refuse(proposal, objection);
      return inquiry.take(proposal, verdict.label, word, rung === "recorded" ? candidate.doubt : verdict.warning);
    }
    const ruling = verdict.kind === "appeal" ? await appeal(proposal, word, inquiry.surroundings()) : undefined;
    if (ruling && !ruling.waits) return inquiry.take(proposal, "tag", word, ruling.warning);
    if (ruling) this.#waiting.push({ proposal, word, ruling });
    return inquiry.refuse(proposal, verdict.reason);
  }

  async #takeWaiting(): Promise<Match | undefined> {
    for (const { proposal, word, ruling: { isRefutedBy, warning } } of this.#waiting.splice(0)) {
      if (!isRefutedBy?.(await this.#history())) return this.#inquiry.take(proposal, "tag", word, warning);
    }
    return undefined;
  }

  #byNameAlone(proposal: Proposal): Match | undefined {
    const { strategy: { rung }, candidate: { doubt } } = proposal;
    if (doubt) return this.#inquiry.refuse(proposal, `${doubt}; only its tree could tell`);
    const label = rung === "branch" ? "approximate" : rung === "history" ? "inferred" : "tag";
    return this.#inquiry.take(proposal, rung === "recorded" ? null : label);
  }
}
