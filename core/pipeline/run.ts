import type { Session } from "../context/mod.ts";
import { isRefName } from "../io/mod.ts";
import type { AddOptions, AddResult, Depth, PackageRequest } from "../model/mod.ts";
import { readStore, type StoreContents, StoredReleases, trySyncIndex } from "../store/mod.ts";
import { isFolderName, UsageError } from "../util/mod.ts";
import { Clones } from "./fetch/clones.ts";
import type { LocatedRelease } from "./locate/locate.ts";
import { OriginCache } from "./locate/origin_cache.ts";
import { parseGivenRepository } from "./locate/user_choice.ts";
import { LocalReleases } from "./proof/local.ts";
import { ScanCache } from "./scan/snapshot.ts";

/**
 * What the source is wanted for. `add` retries the repository of a stored archive. `path` takes whatever is stored,
 * and otherwise fetches one commit. `compare` checks nothing out, and fetches only the files that it reads.
 */
export type Purpose = "add" | "path" | "compare";

/** The options and the state that the stages share during one command. Creating it writes nothing. */
export class Run {
  readonly options: AddOptions & { readonly depth: Depth };
  readonly scans: ScanCache;
  readonly origins: OriginCache;
  readonly clones: Clones;
  readonly local: LocalReleases;
  /** The study folder as it was when the run began. */
  readonly store: StoreContents;
  readonly stored: StoredReleases;
  /** The releases that were asked for, by their keys. */
  readonly located = new Map<string, Promise<LocatedRelease>>();
  /** The releases whose repository was reached and had no commit for them. */
  readonly unmatched = new Set<LocatedRelease>();
  /** The paths of what this run created. Every package that shares a new clone, worktree or archive is `created`. */
  readonly created = new Set<string>();

  constructor(readonly session: Session, readonly purpose: Purpose, options: AddOptions = {}) {
    const depth = purpose === "path" ? "shallow" : options.depth;
    checkOptions(session, { ...options, depth });
    this.options = { ...options, depth: depth ?? session.depth };
    this.scans = new ScanCache(session);
    this.origins = new OriginCache(session, options.refresh ?? false);
    this.clones = new Clones(session);
    this.local = new LocalReleases(session);
    this.store = readStore(session.root);
    this.stored = new StoredReleases(this.store.entries);
  }

  /** Saves the caches and updates the index, unless every package failed. */
  async save(requests: readonly PackageRequest[], results: readonly AddResult[]): Promise<void> {
    const { session } = this;
    session.signal.throwIfAborted();
    if (results.every(({ status }) => status === "failed")) return;
    this.origins.save();
    this.scans.save();
    const projects = requests.some(({ project }) => project) ? (await this.scans.read(false)).ecosystems : [];
    const folders = results.flatMap(({ worktree, evidence }) =>
      worktree && evidence?.rung !== "default-branch" ? [worktree] : []
    );
    await trySyncIndex(session, this.store, { projects: projects.map(({ folder }) => folder), folders });
  }
}

function checkOptions(session: Session, options: AddOptions): void {
  const { repository, language, branch, noWorktree, sparse, submodules, lock, depth } = options;
  if (language !== undefined && !isFolderName(language)) {
    throw new UsageError(`\`--lang\` must be one folder's name, not \`${language}\``, { hint: "try `--lang js`" });
  }
  if (branch !== undefined && !isRefName(branch)) {
    throw new UsageError(`\`${branch}\` cannot be a branch's name`, { hint: "try `--branch experiment`" });
  }
  if (noWorktree && (sparse || submodules || branch !== undefined || lock !== undefined || depth === "shallow")) {
    const others = "`--sparse`, `--submodules`, `--branch`, `--lock` or `--shallow`";
    throw new UsageError(`\`--no-worktree\` cannot be combined with ${others}`, { hint: "leave out one or the other" });
  }
  if (repository !== undefined) parseGivenRepository(session, repository, "`--repo`");
}
