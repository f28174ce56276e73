import { defaultBranch } from "../clone/default_branch.ts";
import type { TagContext } from "./never_bumped.ts";

export interface HistoryFinding {
  /** The commit that set the manifest to the version. */
  readonly setAt?: { readonly commit: string; readonly directory: string };
  /** Every version that the package was seen to declare. */
  readonly versions: ReadonlySet<string>;
}

/** How many times the package may have moved, or changed where its version is kept. */
const MOST_ROUNDS = 12;
const MOST_COMMITS = 20_000;
const COMMITS_AT_ONCE = 2500;

/** Finds the commit that set a package's version, following its manifest back through moves. */
export async function searchHistory(context: TagContext, manifestNames: readonly string[]): Promise<HistoryFinding> {
  const { clone, refs } = context;
  await clone.needHistory({ current: true });
  const head = (await defaultBranch(clone))?.commit;
  const walk = new HistoryWalk(context);
  const everywhere = [...new Set([head ?? [], ...refs.branches.values(), ...refs.tags.values()].flat())];

  await walk.probe([head, ...context.index.nearest(context.query, 2).map(({ tag }) => refs.tags.get(tag))]);
  if (!walk.manifests.size) await walk.probe(await walk.beforeDeletions(everywhere, manifestNames));
  const setAt = (head && await walk.search([head])) || await walk.search(everywhere);
  return { setAt, versions: walk.versions };
}

class HistoryWalk {
  /** Where the package's manifest has been seen. */
  readonly manifests = new Set<string>();
  readonly versions = new Set<string>();
  readonly #context: TagContext;
  readonly #probed = new Set<string>();

  constructor(context: TagContext) {
    this.#context = context;
  }

  /** Searches these commits' whole trees for the package. */
  async probe(commits: readonly (string | undefined)[]): Promise<void> {
    const { clone, trees } = this.#context;
    await Promise.all(commits.map(async (commit) => {
      if (!commit || this.#probed.has(commit)) return;
      this.#probed.add(commit);
      if (!await clone.objects.commitId(commit)) return;
      const { declared } = await trees.word(commit);
      if (declared && trees.isOurs(declared) && !declared.isAside) this.manifests.add(declared.manifest);
    }));
  }

  /** The last commits to hold manifests that are gone, and whose paths suggest the package. */
  async beforeDeletions(tips: readonly string[], manifestNames: readonly string[]): Promise<string[]> {
    const options = ["--format=%x01%P", "--diff-filter=D", "--name-only", "--no-renames"];
    const log = await this.#log(options, tips, manifestNames.map((name) => `:(glob)**/${name}`));
    const isLikely = (path: string): boolean =>
      path !== "" && (!path.includes("/") || this.#context.trees.isLikely(path));
    return log.split("\x01").map((entry) => entry.split("\n"))
      .filter(([, ...paths]) => paths.some(isLikely)).map(([parents]) => parents.split(" ")[0]).slice(0, 8);
  }

  /** The oldest commit behind the tips that declares the version. */
  async search(tips: readonly string[]): Promise<HistoryFinding["setAt"]> {
    const { trees } = this.#context;
    let found: HistoryFinding["setAt"];
    for (let round = 0, known = 0; round < MOST_ROUNDS && this.#reach() > known; round++) {
      known = this.#reach();
      const paths = [...new Set([...this.manifests, ...trees.versionFiles])].map((path) => `:(literal)${path}`);
      const log = await this.#log(["--format=%H %P", "--date-order", `--max-count=${MOST_COMMITS}`], tips, paths);
      const commits = log.split("\n").filter(Boolean).map((line) => line.trim().split(" ")).reverse();
      const states = await this.#statesAt(commits.map(([commit]) => commit));
      const first = states.findIndex((state) => state.directory !== undefined);
      found = first < 0 ? undefined : { commit: commits[first][0], directory: states[first].directory ?? "" };
      // Where a version first shows, or stops showing, the package may have been somewhere else just before or after.
      const edges = states.flatMap((state, index) => {
        if (state.hasVersion === (states[index - 1]?.hasVersion ?? false)) return [];
        return state.hasVersion ? commits[index].slice(1, 2) : [commits[index][0]];
      });
      const before = first < 0 ? [] : commits[first].slice(1, 2);
      if (
        found && (await this.#statesAt(before)).every((state) => state.hasVersion && state.directory === undefined) &&
        this.#reach() === known
      ) break;
      await this.probe([...before, ...edges.slice(0, 6)]);
    }
    return found;
  }

  #reach(): number {
    return this.manifests.size && this.manifests.size + this.#context.trees.versionFiles.size;
  }

  /** For each commit: whether the package declares any version there, and its folder if that is the one sought. */
  async #statesAt(commits: readonly string[]): Promise<{ hasVersion: boolean; directory?: string }[]> {
    const { trees } = this.#context;
    const stateAt = async (commit: string): Promise<{ hasVersion: boolean; directory?: string }> => {
      const ours = (await trees.read(commit, [...this.manifests])).filter((each) => trees.isOurs(each) && each.version);
      for (const { version = "" } of ours) this.versions.add(version);
      return { hasVersion: ours.length > 0, directory: ours.find((each) => trees.confirms(each))?.directory };
    };
    const states = [];
    for (let start = 0; start < commits.length; start += COMMITS_AT_ONCE) {
      states.push(...await Promise.all(commits.slice(start, start + COMMITS_AT_ONCE).map(stateAt)));
    }
    return states;
  }

  #log(options: readonly string[], tips: readonly string[], paths: readonly string[]): Promise<string> {
    const { clone } = this.#context;
    const config = ["log.follow=false", "log.showSignature=false", "log.mailmap=false", "core.quotePath=false"];
    const args = ["log", "--no-color", "--no-notes", "--ignore-missing", ...options, "--stdin", "--", ...paths];
    return clone.session.git.text(args, { cwd: clone.cwd, config, input: `${tips.join("\n")}\n` });
  }
}
