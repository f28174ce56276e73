import { findDefaultBranch } from "../fetch/default_branch.ts";
import { type Change, commitsChanging, parentsOfDeletions } from "./history_log.ts";
import { likelyStretches, sampleOf } from "./history_sample.ts";
import type { TreeDeclaration } from "./manifest_check.ts";
import type { Surroundings } from "./surroundings.ts";

export interface HistoryFinding {
  /** The commit that set the manifest to the version. */
  readonly setAt?: { readonly commit: string; readonly directory: string };
  /** The versions that the package was seen to declare: all of them, if the one sought is not among them. */
  readonly versions: ReadonlySet<string>;
  /** The folders that it was seen in. */
  readonly folders: ReadonlySet<string>;
}

/** How many times the package may have moved, or changed where its version is kept. */
const MOST_ROUNDS = 12;
/** Whole trees searched in one round. */
const MOST_PROBES = 8;
/** Each such slice is about one request, and all its manifests are in memory together. */
const COMMITS_AT_ONCE = 2500;

/** Finds the commit that set a package's version, following its manifest back through moves. */
export async function searchHistory(around: Surroundings, manifestNames: readonly string[]): Promise<HistoryFinding> {
  const { clone, refs, index, query, trees } = around;
  await clone.ensureHistory({ current: true });
  const head = (await findDefaultBranch(clone))?.commit;
  const tips = [...new Set([head ?? [], ...refs.branches.values(), ...refs.tags.values()].flat())];
  const walk = new HistoryWalk(around);
  if (!tips.length) return { versions: walk.versions, folders: walk.folders };

  await walk.probe([head, ...index.nearest(query, 2).map(({ tag }) => refs.tags.get(tag))]);
  if (!walk.folders.size) {
    const isLikely = (path: string): boolean => !path.includes("/") || trees.wanted.isLikelyAt(path);
    await walk.probe((await parentsOfDeletions(clone, tips, manifestNames, isLikely)).slice(0, MOST_PROBES));
  }
  // A bump on the default branch beats its draft on another, and is the cheaper to look for.
  const setAt = (head && await walk.search([head], false)) || await walk.search(tips, true);
  return { setAt, versions: walk.versions, folders: walk.folders };
}

class HistoryWalk {
  readonly versions = new Set<string>();
  readonly folders = new Set<string>();
  readonly #around: Surroundings;
  /** Where the package's manifest has been seen. */
  readonly #manifests = new Set<string>();
  readonly #probed = new Set<string>();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  /** Searches these commits' whole trees for the package. */
  async probe(commits: readonly (string | undefined)[]): Promise<void> {
    const { clone, trees } = this.#around;
    await Promise.all(commits.map(async (commit) => {
      if (!commit || this.#probed.has(commit)) return;
      this.#probed.add(commit);
      if (!await clone.objects.commitId(commit)) return;
      const { declared } = await trees.checkManifest(commit);
      if (!declared || declared.isFixture || !trees.wanted.isNamedBy(declared)) return;
      this.#manifests.add(declared.manifest);
      this.folders.add(declared.directory);
    }));
  }

  /** The oldest commit behind the tips that declares the version. Each round follows the files that the last found. */
  async search(tips: readonly string[], throughMerges: boolean): Promise<HistoryFinding["setAt"]> {
    let found: HistoryFinding["setAt"];
    for (let round = 0, known = 0; round < MOST_ROUNDS && this.#files().length > known; round++) {
      known = this.#files().length;
      const changes = await commitsChanging(this.#around.clone, tips, this.#files(), throughMerges);
      // Later passes find most manifests already read, and a sample would only add requests.
      const sampled = round === 0 && !throughMerges && await this.#bySample(changes);
      if (sampled) return sampled;

      const states = await this.#declaredAt(changes.map(({ commit }) => commit));
      const first = states.findIndex((state) => this.#isSought(state));
      found = first < 0 ? undefined : { commit: changes[first].commit, directory: states[first]?.directory ?? "" };
      if (found && await this.#isBump(changes[first]) && this.#files().length === known) break;
      await this.probe([changes[first]?.parent, ...edgesOf(changes, states).slice(0, MOST_PROBES)]);
    }
    return found;
  }

  /** Versions mostly rise, so in a long history a sample shows where to look, and most manifests are never fetched. */
  async #bySample(changes: readonly Change[]): Promise<HistoryFinding["setAt"]> {
    const sample = sampleOf(changes.length);
    const versions = (await this.#declaredAt(sample.map((at) => changes[at].commit))).map((state) => state?.version);
    const likely = likelyStretches(sample, versions, this.#around.query.versions[0]).map((at) => changes[at]);
    const states = await this.#declaredAt(likely.map(({ commit }) => commit));
    const first = states.findIndex((state) => this.#isSought(state));
    if (first < 0 || !await this.#isBump(likely[first])) return undefined;
    return { commit: likely[first].commit, directory: states[first]?.directory ?? "" };
  }

  /** Whether the commit's parent declares another version, so that the package has not just come from elsewhere. */
  async #isBump({ parent }: Change): Promise<boolean> {
    if (!parent) return true;
    const [before] = await this.#declaredAt([parent]);
    return before !== undefined && !this.#isSought(before);
  }

  #isSought(state: TreeDeclaration | undefined): boolean {
    return state !== undefined && this.#around.trees.wanted.hasVersionOf(state);
  }

  /** The files that may hold the version. */
  #files(): string[] {
    return this.#manifests.size ? [...new Set([...this.#manifests, ...this.#around.trees.versionFiles])] : [];
  }

  /** For each commit, the package's declaration in the known manifests, if it has a version there. */
  async #declaredAt(commits: readonly string[]): Promise<(TreeDeclaration | undefined)[]> {
    const { trees } = this.#around;
    const stateAt = async (commit: string): Promise<TreeDeclaration | undefined> => {
      const ours = (await trees.read(commit, [...this.#manifests]))
        .filter((each) => trees.wanted.isNamedBy(each) && each.version);
      for (const { version = "" } of ours) this.versions.add(version);
      return ours.find((each) => this.#isSought(each)) ?? ours[0];
    };
    const states = [];
    for (let start = 0; start < commits.length; start += COMMITS_AT_ONCE) {
      states.push(...await Promise.all(commits.slice(start, start + COMMITS_AT_ONCE).map(stateAt)));
    }
    return states;
  }
}

/** Where a version starts or stops showing, the package may have been somewhere else just before or after. */
function edgesOf(changes: readonly Change[], states: readonly (TreeDeclaration | undefined)[]): string[] {
  return changes.flatMap(({ commit, parent }, at) => {
    if (Boolean(states[at]) === Boolean(states[at - 1])) return [];
    return states[at] ? parent ?? [] : commit;
  });
}
