import { debug } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { findDefaultBranch } from "../fetch/finish.ts";
import type { RepoContext } from "./context.ts";
import type { TreeDeclaration } from "./manifest_check.ts";
import { tagIndex } from "./tag_query.ts";
import { isOlder } from "./tags/mod.ts";

/** What a repository's history shows of one package. */
export interface PackageHistory {
  /** The commit that set the manifest to the release's version. */
  readonly bump?: { readonly commit: string; readonly directory: string };
  /** The versions that the manifest was seen to declare. Complete only if the release's version is not among them. */
  readonly versions: ReadonlySet<string>;
  /** The folders that the package was seen in. */
  readonly folders: ReadonlySet<string>;
  /** Whether a commit, or one before it, has a file at a path where the package's manifest was seen. */
  hadManifestBy(commit: string): Promise<boolean>;
}

/** A commit and its first parent. */
interface LogEntry {
  readonly commit: string;
  readonly parent?: string;
}

/** Each round follows one more move of the package, or of the file that has its version, and costs a `git log`. */
const MAX_ROUNDS = 12;
/** Searching a whole tree may fetch all its manifests, so a round searches only a few. */
const MAX_TREES_PER_ROUND = 8;
/** Bounds the time spent on a manifest with a very long history. The newest commits are kept. */
export const MAX_LOG_ENTRIES = 20_000;
/** The manifests of one batch are fetched in about one request, and are in memory together. */
const COMMITS_PER_BATCH = 2500;
/** Evaluating a real build's scripts takes 10 to 30 ms, so this keeps a fruitless search to half a minute. */
const MAX_COSTLY_READS = 1000;
/** That limit is checked between batches. */
const COSTLY_COMMITS_PER_BATCH = 250;
/** A shorter log is read whole, because sampling costs an extra request. */
const MIN_SAMPLED_LOG = 200;

/** Finds the commit that set a package's version, following its manifest back through moves. */
export async function searchHistory(repo: RepoContext): Promise<PackageHistory> {
  const { clone, refs, query } = repo;
  await clone.ensureHistory({ current: true });
  const head = (await findDefaultBranch(clone))?.commit;
  const tips = [...new Set([head ?? [], ...refs.branches.values(), ...refs.tags.values()].flat())];
  const search = new HistorySearch(repo);
  const { versions, folders, hadManifestBy } = search;
  if (!tips.length) return { versions, folders, hadManifestBy };

  await search.findPackageIn([head, ...tagIndex(refs).nearest(query, 2).map(({ tag }) => refs.tags.get(tag))]);
  if (!folders.size) await search.findPackageIn((await logBeforeDeletions(repo, tips)).slice(0, MAX_TREES_PER_ROUND));
  // The default branch goes first: it is cheaper to search, and a bump on another branch may be only a draft.
  const onDefaultBranch = head ? await search.findBump([head], false) : undefined;
  return { bump: onDefaultBranch ?? await search.findBump(tips, true), versions, folders, hadManifestBy };
}

class HistorySearch {
  readonly versions = new Set<string>();
  readonly folders = new Set<string>();
  readonly #repo: RepoContext;
  /** The paths at which the package's manifest has been seen. */
  readonly #manifestPaths = new Set<string>();
  readonly #searchedCommits = new Set<string>();
  readonly #costlyLimit: number;

  constructor(repo: RepoContext) {
    this.#repo = repo;
    this.#costlyLimit = repo.manifests.costlyReads + MAX_COSTLY_READS;
  }

  hadManifestBy = async (commit: string): Promise<boolean> => {
    const paths = [...this.#manifestPaths].map((path) => `:(literal)${path}`);
    return await runLog(this.#repo.clone, ["--format=%H", "--max-count=1"], [commit], paths) !== "";
  };

  /** Searches the whole trees of these commits, and notes where they have the package. */
  async findPackageIn(commits: readonly (string | undefined)[]): Promise<void> {
    const { clone, manifests } = this.#repo;
    const search = async (commit: string | undefined): Promise<void> => {
      if (!commit || this.#searchedCommits.has(commit) || this.#isSpent()) return;
      this.#searchedCommits.add(commit);
      if (!await clone.objects.commitId(commit)) return;
      const { declared } = await manifests.checkManifest(commit, undefined, { anyVersion: true });
      if (!declared || declared.isFixture || !manifests.matcher.hasName(declared)) return;
      this.#manifestPaths.add(declared.manifest);
      this.folders.add(declared.directory);
    };
    // Trees that are searched together share their requests, but the limit on costly reads can stop none of them.
    if (manifests.costlyReads) { for (const commit of commits) await search(commit); }
    else await Promise.all(commits.map(search));
  }

  /** Finds the oldest commit that declares the version. Repeats for as long as a round turns up new files to follow. */
  async findBump(tips: readonly string[], fullHistory: boolean): Promise<PackageHistory["bump"]> {
    let bump: PackageHistory["bump"];
    for (let round = 0, fileCount = 0; round < MAX_ROUNDS && this.#versionFiles().length > fileCount; round++) {
      fileCount = this.#versionFiles().length;
      const changes = await logChanges(this.#repo.clone, tips, this.#versionFiles(), fullHistory);
      // After the first pass most manifests are already fetched, so a sample would only add requests.
      const sampled = round === 0 && !fullHistory && await this.#findBumpBySample(changes);
      if (sampled) return sampled;

      const log = this.#repo.manifests.costlyReads ? await this.#keepMentions(changes) : changes;
      const declarations = await this.#readDeclarations(log.map(({ commit }) => commit));
      const first = declarations.findIndex((each) => this.#hasVersion(each));
      bump = first < 0 ? undefined : { commit: log[first].commit, directory: declarations[first]?.directory ?? "" };
      if (bump && await this.#checkIsBump(log[first]) && this.#versionFiles().length === fileCount) break;
      await this.findPackageIn([log[first]?.parent, ...possibleMoves(log, declarations).slice(0, MAX_TREES_PER_ROUND)]);
    }
    return bump;
  }

  /** Versions mostly rise, so a sample of a long log shows where to look, and most manifests are never fetched. */
  async #findBumpBySample(log: readonly LogEntry[]): Promise<PackageHistory["bump"]> {
    const sample = samplePositions(log.length);
    const versions = (await this.#readDeclarations(sample.map((at) => log[at].commit))).map((each) => each?.version);
    const likely = likelyPositions(sample, versions, this.#repo.query.versions[0]).map((at) => log[at]);
    const declarations = await this.#readDeclarations(likely.map(({ commit }) => commit));
    const first = declarations.findIndex((each) => this.#hasVersion(each));
    if (first < 0 || !await this.#checkIsBump(likely[first])) return undefined;
    return { commit: likely[first].commit, directory: declarations[first]?.directory ?? "" };
  }

  /** Of a long log, a sample and the commits whose version files spell out the release's numbers. */
  async #keepMentions(log: readonly LogEntry[]): Promise<readonly LogEntry[]> {
    const { clone: { objects: { trees } }, query } = this.#repo;
    const sample = new Set(samplePositions(log.length));
    const numbers = /\d+(?:\.\d+)*/.exec(query.versions[0])?.[0];
    if (!sample.size || !numbers) return log;
    const pattern = new RegExp(`(?<![\\d.])${numbers.replaceAll(".", "\\.")}(?!\\.?\\d)`);
    const byBlob = new Map<string | undefined, Promise<boolean>>();
    const mentions = async (commit: string, path: string): Promise<boolean> =>
      byBlob.getOrInsertComputed(
        (await trees.entry(commit, path))?.id,
        async () => pattern.test(new TextDecoder().decode(await trees.source(commit).bytes(path))),
      );
    const files = this.#versionFiles();
    const found = await Promise.all(log.map(({ commit }) => Promise.all(files.map((path) => mentions(commit, path)))));
    return log.filter((_, at) => sample.has(at) || found[at].includes(true));
  }

  /** Whether the parent declares another version. If it declares none, the commit may only have moved the package. */
  async #checkIsBump({ parent }: LogEntry): Promise<boolean> {
    if (!parent) return true;
    const [before] = await this.#readDeclarations([parent]);
    return before !== undefined && !this.#hasVersion(before);
  }

  #hasVersion(declared: TreeDeclaration | undefined): boolean {
    return declared !== undefined && this.#repo.manifests.matcher.hasVersion(declared);
  }

  /** The files that may have the version. */
  #versionFiles(): string[] {
    if (!this.#manifestPaths.size) return [];
    return [...new Set([...this.#manifestPaths, ...this.#repo.manifests.versionFiles])];
  }

  /**
   * For each commit, the package's declaration in the known manifests, if it has a version there. Of commits with the
   * same version files, as most merges have, only the first is read.
   */
  async #readDeclarations(commits: readonly string[]): Promise<(TreeDeclaration | undefined)[]> {
    const { clone, manifests } = this.#repo;
    const files = this.#versionFiles();
    const byFiles = new Map<string, Promise<TreeDeclaration | undefined>>();
    const read = async (commit: string): Promise<TreeDeclaration | undefined> => {
      const own = (await manifests.read(commit, [...this.#manifestPaths]))
        .filter((each) => manifests.matcher.hasName(each) && each.version);
      for (const { version = "" } of own) this.versions.add(version);
      return own.find((each) => this.#hasVersion(each)) ?? own[0];
    };
    const readOnce = async (commit: string): Promise<TreeDeclaration | undefined> => {
      const entries = await Promise.all(files.map((path) => clone.objects.trees.entry(commit, path)));
      return byFiles.getOrInsertComputed(entries.map((entry) => entry?.id).join(), () => read(commit));
    };
    const declarations = [];
    while (declarations.length < commits.length && !this.#isSpent()) {
      const size = manifests.costlyReads ? COSTLY_COMMITS_PER_BATCH : COMMITS_PER_BATCH;
      const batch = commits.slice(declarations.length, declarations.length + size);
      declarations.push(...await Promise.all(batch.map(readOnce)));
    }
    return declarations;
  }

  #isSpent(): boolean {
    const isSpent = this.#repo.manifests.costlyReads > this.#costlyLimit;
    if (isSpent) debug("searching history", `stopped after evaluating ${MAX_COSTLY_READS} manifests`);
    return isSpent;
  }
}

/** The commits just before the package appears and just after it disappears, which may have it in another folder. */
function possibleMoves(log: readonly LogEntry[], declarations: readonly (TreeDeclaration | undefined)[]): string[] {
  return log.flatMap(({ commit, parent }, at) => {
    if (Boolean(declarations[at]) === Boolean(declarations[at - 1])) return [];
    return declarations[at] ? parent ?? [] : commit;
  });
}

/** Evenly spaced positions in a log, both ends included. √n of them minimizes the sample plus one gap's commits. */
export function samplePositions(length: number): number[] {
  if (length < MIN_SAMPLED_LOG) return [];
  const gaps = Math.ceil(Math.sqrt(length));
  return Array.from({ length: gaps + 1 }, (_, step) => Math.round(step * (length - 1) / gaps));
}

/** The positions in each gap of the sample over which the version rises to `target` or past it. */
export function likelyPositions(
  sample: readonly number[],
  versions: readonly (string | undefined)[],
  target: string,
): number[] {
  return sample.slice(1).flatMap((end, step) => {
    const [start, low, high] = [sample[step], versions[step], versions[step + 1]];
    const rises = high !== undefined && !isOlder(high, target) && (low === undefined || isOlder(low, target));
    return rises ? Array.from({ length: end - start }, (_, offset) => start + 1 + offset) : [];
  });
}

/**
 * Lists the commits that change these files, oldest first. Without `fullHistory`, git skips the side of a merge whose
 * changes were dropped, which is what happens to the version bumps of a maintenance branch.
 */
async function logChanges(
  clone: Clone,
  tips: readonly string[],
  files: string[],
  fullHistory: boolean,
): Promise<LogEntry[]> {
  const options = ["--format=%H %P", "--date-order", `--max-count=${MAX_LOG_ENTRIES}`];
  if (fullHistory) options.push("--full-history");
  const output = await runLog(clone, options, tips, files.map((path) => `:(literal)${path}`));
  return output.split("\n").filter(Boolean).reverse().map((line) => {
    const [commit, parent] = line.trim().split(" ");
    return { commit, parent };
  });
}

/** Lists the parents of the commits that deleted a manifest that may be the package's, newest first. */
async function logBeforeDeletions({ clone, release, manifests }: RepoContext, tips: string[]): Promise<string[]> {
  const options = ["--format=%x01%P", "--diff-filter=D", "--name-only", "--no-renames"];
  const output = await runLog(
    clone,
    options,
    tips,
    release.ecosystem.tree.manifests.map((name) => `:(glob)**/${name}`),
  );
  return output.split("\x01").map((entry) => entry.split("\n"))
    .filter(([, ...paths]) => paths.some((path) => path !== "" && manifests.matcher.isLikelyPath(path)))
    .map(([parents]) => parents.split(" ")[0]);
}

export function runLog(clone: Clone, options: string[], tips: readonly string[], paths: string[]): Promise<string> {
  const config = ["log.follow=false", "log.showSignature=false", "log.mailmap=false", "core.quotePath=false"];
  const args = ["log", "--no-color", "--no-notes", "--ignore-missing", ...options, "--stdin", "--", ...paths];
  return clone.session.git.text(args, { cwd: clone.cwd, config, input: `${tips.join("\n")}\n` });
}
