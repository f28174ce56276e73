import { join } from "node:path";
import { Remote } from "../clone/remote.ts";
import { cached } from "../concurrency.ts";
import { RemoteError } from "../git/failure.ts";
import { localRefs, shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import type { ShelvedClone } from "../shelf/survey.ts";
import { someOf } from "./changes.ts";
import type { LinkedPlace } from "./places.ts";
import { commitsBeyond, idsIn, inGitDir } from "../git/reachability.ts";
import { strandedTips } from "../shelf/vanished.ts";

/** Refs that only a fetch writes. */
const FETCHED = ["--remotes", "--glob=refs/study-deps/*"];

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

/** Whether a submodule's repository has a branch, a stash or a commit that was not fetched. */
export async function hasOwnWork(session: Session, gitDir: string): Promise<boolean> {
  const { branches, hasStash, tips } = await readRefs(session, gitDir, { withTags: false });
  if (branches.length || hasStash) return true;
  return (await commitsBeyond(session, gitDir, tips, idsIn(gitDir, "shallow"), FETCHED)).length > 0;
}

/** A repository's branches that no remote has a namesake of, and the commits that its refs and its reflog name. */
async function readRefs(
  { git }: Session,
  gitDir: string,
  { withTags }: { withTags: boolean },
): Promise<{ branches: string[]; hasStash: boolean; tips: string[] }> {
  const listing = await git.text(["for-each-ref", "--format=%(objectname) %(refname)"], inGitDir(gitDir));
  const refs = listing.split("\n").filter(Boolean).map((line) => line.split(" "));
  const tracked = new Set(refs.map(([, name]) => /^refs\/remotes\/[^/]+\/(.+)/.exec(name)?.[1]));
  const tips = refs.filter(([, name]) => name !== "refs/stash" && (withTags || !name.startsWith("refs/tags/")));
  return {
    branches: refs.flatMap(([, name]) => /^refs\/heads\/(.+)/.exec(name)?.[1] ?? []).filter((b) => !tracked.has(b)),
    hasStash: refs.some(([, name]) => name === "refs/stash"),
    tips: [...tips.map(([id]) => id), ...idsIn(gitDir, "HEAD", "logs/HEAD")],
  };
}
