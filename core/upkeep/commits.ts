import { join } from "node:path";
import { Remote } from "../clone/remote.ts";
import { cached } from "../concurrency.ts";
import { RemoteError } from "../git/failure.ts";
import { commitsBeyond, FETCHED, idsIn, readRefs } from "../git/reachability.ts";
import { localRefs, shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { strandedTips } from "../shelf/rescue.ts";
import type { ShelvedClone } from "../shelf/survey.ts";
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
  async inClone(clone: ShelvedClone): Promise<string[]> {
    const { branches, hasStash, tips } = await readRefs(this.#session, join(clone.folder, ".git"), { withTags: true });
    return [
      ...someOf(branches, "branch of yours", "branches of yours"),
      ...hasStash ? ["a stash"] : [],
      ...await this.#unshared(clone, tips, "that no remote has"),
    ];
  }

  async #unshared(clone: ShelvedClone, tips: readonly string[], which: string): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    const released = clone.worktrees.flatMap(({ records }) => records.flatMap(({ commit }) => commit ?? []));
    const known = [...released, ...idsIn(gitDir, "shallow")];
    const beyond = (more: readonly string[], refs: readonly string[] = []): Promise<string[]> =>
      commitsBeyond(this.#session, gitDir, tips, [...known, ...more], [...FETCHED, ...refs]);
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
  async #upstreamTags({ folder, remotes }: ShelvedClone): Promise<string[] | undefined> {
    const [first] = remotes;
    if (!first) return [];
    const [name, repository] = first;
    try {
      const { refs } = await new Remote(this.#session, repository).list([name], folder);
      const { tags } = await localRefs(this.#session.git, folder, name);
      return [...tags].filter(([tag, commit]) => refs.tags.get(tag) === commit).map(([, commit]) => commit);
    } catch (error) {
      if (error instanceof RemoteError) return undefined;
      throw error;
    }
  }
}
