import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { RemoteError } from "../../io/git/failure.ts";
import { FETCHED_REFS, listCommitsBeyond, readCommitIds, readRefs } from "../../io/git/reachability.ts";
import { readLocalRefs, shortId } from "../../io/git/refs.ts";
import { Remote } from "../../pipeline/fetch/remote.ts";
import type { StoredClone } from "../../store/contents.ts";
import { strandedTips } from "../../store/rescue.ts";
import { cached } from "../../util/concurrency.ts";
import { someOf } from "./changes.ts";
import type { LinkedPlace } from "./places.ts";

/** Tells the user's commits from upstream's. */
export class OwnCommits {
  readonly #session: Session;
  readonly #tags = new Map<string, Promise<string[] | undefined>>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** In words, the commits that a worktree is on and no remote has, and those that only its reflog keeps. */
  async inWorktree({ clone, link }: LinkedPlace): Promise<string[]> {
    const left = await this.#unshared(
      clone,
      await strandedTips(this.#session, clone.folder, link),
      "only in its reflog",
    );
    return [...await this.#unshared(clone, link.head ? [link.head] : [], "that no remote has"), ...left];
  }

  /** In words, a clone's branches, stashes and commits that are the user's. */
  async inClone(clone: StoredClone): Promise<string[]> {
    const { branches, hasStash, tips } = await readRefs(this.#session.git, join(clone.folder, ".git"), {
      withTags: true,
    });
    return [
      ...someOf(branches, "branch of yours", "branches of yours"),
      ...hasStash ? ["a stash"] : [],
      ...await this.#unshared(clone, tips, "that no remote has"),
    ];
  }

  async #unshared(clone: StoredClone, tips: readonly string[], which: string): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    const released = clone.worktrees.flatMap(({ records }) => records.flatMap(({ commit }) => commit ?? []));
    const known = [...released, ...readCommitIds(gitDir, "shallow")];
    const beyond = (more: readonly string[], refs: readonly string[] = []): Promise<string[]> =>
      listCommitsBeyond(this.#session.git, gitDir, tips, [...known, ...more], [...FETCHED_REFS, ...refs]);
    let own = await beyond([]), doubt = "";
    // Git keeps the user's tags and upstream's in one place, so only upstream can tell them apart.
    if (own.length && (await beyond([], ["--tags"])).length < own.length) {
      const tagged = await cached(this.#tags, clone.folder, () => this.#upstreamTags(clone));
      if (tagged) own = await beyond(tagged);
      else doubt = ", unless a tag on it is upstream's, which could not be asked";
    }
    return someOf(own.map(shortId), `commit ${which}`, `commits ${which}`).map((words) => words + doubt);
  }

  /** The commits of the tags that upstream has too; `undefined` if it cannot be reached. */
  async #upstreamTags({ folder, remotes }: StoredClone): Promise<string[] | undefined> {
    const [first] = remotes;
    if (!first) return [];
    const [name, repository] = first;
    try {
      const { refs } = await new Remote(this.#session, repository).list([name], folder);
      const { tags } = await readLocalRefs(this.#session.git, folder, name);
      return [...tags].filter(([tag, commit]) => refs.tags.get(tag) === commit).map(([, commit]) => commit);
    } catch (error) {
      if (error instanceof RemoteError) return undefined;
      throw error;
    }
  }
}
