import { dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  FETCHED_REFS,
  findSubmodulesWithWork,
  listCommitsBeyond,
  readCommitIds,
  readHead,
  readLocalRefs,
  readRefs,
  RemoteError,
  shortId,
  tryStat,
  walk,
  walkSubmodules,
} from "../../io/mod.ts";
import { Remote } from "../../pipeline/mod.ts";
import { findUnreachableCommits, type StoredClone, type StoreEntry } from "../../store/mod.ts";
import { debug } from "../../util/mod.ts";
import { countWithExamples, listChanges, listCloneChanges, runCheck } from "./changes.ts";

/** The files that git keeps while an operation is in progress. */
const OPERATIONS = new Map([
  ["rebase-merge", "a rebase"],
  ["rebase-apply", "a rebase"],
  ["MERGE_HEAD", "a merge"],
  ["CHERRY_PICK_HEAD", "a cherry-pick"],
  ["REVERT_HEAD", "a revert"],
  ["sequencer", "a series of cherry-picks or reverts"],
  ["BISECT_LOG", "a bisection"],
]);

/** Lists, as phrases, the user's changes and commits that deleting a folder would lose. */
export class UnsavedWork {
  readonly #upstreamTags = new Map<string, Promise<string[] | undefined>>();

  constructor(private readonly session: Session) {}

  findInEntry(entry: StoreEntry): Promise<string[]> {
    return runCheck(this.session, async () => {
      if (entry.kind === "orphan") return [`${entry.problem}, so your files cannot be told from upstream's`];
      if (entry.kind === "archive") return await listChanges(this.session, entry);
      // A missing worktree's own commits are rescued to a branch. Its submodules' commits would be harder to find.
      if (entry.state === "missing") return await this.#findInSubmodules(entry.admin);
      const { clone } = entry;
      const { commit: head } = await readHead(this.session.git, entry.admin);
      const unreachable = await findUnreachableCommits(this.session.git, entry);
      const inReflog = await this.#findOwnCommits(clone, unreachable, "only in its reflog");
      const unpushed = await this.#findOwnCommits(clone, head ? [head] : [], "that no remote has");
      const hidden = await this.#findHiddenFromStatus(entry.folder, entry.admin);
      // The files are checked last, to leave the least time between the check and their deletion.
      return [...await listChanges(this.session, entry), ...unpushed, ...inReflog, ...hidden];
    });
  }

  findInClone(clone: StoredClone): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    return runCheck(this.session, async () => {
      const { branches, hasStash, tips } = await readRefs(this.session.git, gitDir, { withTags: true });
      const unpushed = await this.#findOwnCommits(clone, tips, "that no remote has");
      const hidden = await this.#findHiddenFromStatus(clone.folder, gitDir);
      return [
        ...await listCloneChanges(this.session, clone.folder),
        ...countWithExamples(branches, "branch of yours", "branches of yours"),
        ...hasStash ? ["a stash"] : [],
        ...unpushed,
        ...hidden,
      ];
    });
  }

  /** Finds the work that `git status --porcelain` does not show. */
  async #findHiddenFromStatus(folder: string, gitDir: string): Promise<string[]> {
    const operation = [...OPERATIONS].find(([file]) => tryStat(join(gitDir, file)))?.[1];
    const inner = [...walk(folder)].filter(({ path }) => path.endsWith("/.git")).map(({ path }) => dirname(path));
    const submodules = new Set(inner.length ? await Array.fromAsync(walkSubmodules(this.session.git, folder)) : []);
    const nested = inner.filter((path) => !submodules.has(join(folder, path)));
    return [
      ...operation ? [`${operation} in progress`] : [],
      ...countWithExamples(nested, "repository inside it", "repositories inside it"),
      ...await this.#findInSubmodules(gitDir, folder),
    ];
  }

  async #findInSubmodules(gitDir: string, checkout?: string): Promise<string[]> {
    const names = (await findSubmodulesWithWork(this.session.git, gitDir, checkout)).map(({ name }) => name);
    const work = "with commits or branches of yours";
    return countWithExamples(names, `submodule ${work}`, `submodules ${work}`);
  }

  /** Finds the commits that `tips` lead to and that did not come from upstream. `which` describes them. */
  async #findOwnCommits(clone: StoredClone, tips: readonly string[], which: string): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    const released = clone.worktrees.flatMap(({ records }) => records.flatMap(({ commit }) => commit ?? []));
    const upstream = [...released, ...readCommitIds(gitDir, "shallow")];
    const listExcept = (commits: readonly string[], refs: readonly string[] = []): Promise<string[]> =>
      listCommitsBeyond(this.session.git, gitDir, tips, [...upstream, ...commits], [...FETCHED_REFS, ...refs]);
    let own = await listExcept([]);
    let note = "";
    // Git stores the user's tags and upstream's together, so only upstream can tell them apart.
    if (own.length && (await listExcept([], ["--tags"])).length < own.length) {
      const tagged = await this.#upstreamTags.getOrInsertComputed(clone.folder, () => this.#fetchUpstreamTags(clone));
      if (tagged) own = await listExcept(tagged);
      else note = "; some are tagged, but upstream could not be asked whether the tags are its own";
    }
    return countWithExamples(own.map(shortId), `commit ${which}`, `commits ${which}`).map((phrase) => phrase + note);
  }

  /** The commits of the local tags that upstream has too; `undefined` if upstream cannot be reached. */
  async #fetchUpstreamTags({ folder, remotes }: StoredClone): Promise<string[] | undefined> {
    const [first] = remotes;
    if (!first) return [];
    const [name, repository] = first;
    try {
      const { refs } = await new Remote(this.session, repository).list([name], folder);
      const { tags } = await readLocalRefs(this.session.git, folder, name);
      return [...tags].filter(([tag, commit]) => refs.tags.get(tag) === commit).map(([, commit]) => commit);
    } catch (error) {
      if (!(error instanceof RemoteError)) throw error;
      debug(`listing the tags of ${repository.url}`, error);
      return undefined;
    }
  }
}
