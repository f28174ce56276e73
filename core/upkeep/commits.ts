import { basename, join } from "node:path";
import { Remote } from "../clone/remote.ts";
import { cached } from "../concurrency.ts";
import { statOf } from "../files/stamps.ts";
import { RemoteError } from "../git/failure.ts";
import { isFullId, localRefs, shortId } from "../git/refs.ts";
import type { Session } from "../session.ts";
import { folderName } from "../shelf/folder_names.ts";
import { readText } from "../shelf/stored.ts";
import type { ShelvedClone } from "../shelf/survey.ts";
import { someOf } from "./changes.ts";
import type { LinkedPlace } from "./places.ts";
import { walk } from "./walk.ts";

/** Refs that only a fetch writes. */
const FETCHED = ["--remotes", "--glob=refs/study-deps/*"];
const EVERY_REF = "--glob=refs/*";

/** Tells the user's commits from upstream's. */
export class OwnCommits {
  readonly #session: Session;
  readonly #tags = new Map<string, Promise<string[] | undefined>>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** In words, the commits that a worktree is on and no remote has, and those that only its reflog keeps. */
  async inWorktree(place: LinkedPlace): Promise<string[]> {
    const { clone, link: { head } } = place;
    const left = await this.#unshared(clone, await strandedTips(this.#session, place), "only in its reflog");
    return [...await this.#unshared(clone, head ? [head] : [], "that no remote has"), ...left];
  }

  /** In words, a clone's branches, stashes and commits that are the user's. */
  async inClone(clone: ShelvedClone): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    const listing = await this.#session.git.text(["for-each-ref", "--format=%(objectname) %(refname)"], at(gitDir));
    const refs = listing.split("\n").filter(Boolean).map((line) => line.split(" "));
    const tracked = new Set(refs.map(([, name]) => /^refs\/remotes\/[^/]+\/(.+)/.exec(name)?.[1]));
    const branches = refs.flatMap(([, name]) => /^refs\/heads\/(.+)/.exec(name)?.[1] ?? []);
    const tips = refs.filter(([, name]) => name !== "refs/stash").map(([id]) => id);
    return [
      ...someOf(branches.filter((name) => !tracked.has(name)), "branch of yours", "branches of yours"),
      ...refs.some(([, name]) => name === "refs/stash") ? ["a stash"] : [],
      ...await this.#unshared(clone, [...tips, ...idsIn(gitDir, "HEAD", "logs/HEAD")], "that no remote has"),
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

/** The commits in a submodule's repository that were not fetched, stashes among them. */
export function submoduleCommits(session: Session, gitDir: string): Promise<string[]> {
  const tips = ["HEAD", "logs/HEAD", "logs/refs/stash", "refs/stash"];
  return commitsBeyond(session, gitDir, idsIn(gitDir, ...tips), idsIn(gitDir, "shallow"), FETCHED, ["--branches"]);
}

/** Gives a branch to each line of commits that only the reflog of a worktree keeps, before its record is dropped. */
export async function rescueStranded(session: Session, place: LinkedPlace): Promise<void> {
  const { clone, folder } = place;
  const tips = await strandedTips(session, place);
  if (!tips.length) return;
  const options = { cwd: clone.folder };
  for (const tip of (await session.git.text(["merge-base", "--independent", ...tips], options)).trim().split("\n")) {
    const name = `rescued/${folderName(basename(folder))}-${shortId(tip)}`;
    await session.git.text(["update-ref", `refs/heads/${name}`, tip], options);
    session.warn(`commits that were left in the reflog of ${folder} are kept on the branch ${name} in ${clone.folder}`);
  }
}

/** The commits that a worktree has been on, and that neither its HEAD nor any ref of the clone leads to. */
async function strandedTips(session: Session, { clone, link, records }: LinkedPlace): Promise<string[]> {
  const { admin, head } = link;
  const refs = statOf(join(admin, "refs")) ? [...walk(join(admin, "refs"))].map(({ path }) => `refs/${path}`) : [];
  const visited = new Set(idsIn(admin, "logs/HEAD", "rebase-merge/autostash", "rebase-apply/autostash", ...refs));
  const held = [head, ...records.map(({ commit }) => commit)].flatMap((id) => id ?? []);
  const stranded = await commitsBeyond(session, join(clone.folder, ".git"), [...visited], held, [EVERY_REF]);
  return stranded.filter((id) => visited.has(id));
}

/** The commits that `tips` and `tipRefs` lead to, and `held` and `heldRefs` do not. */
async function commitsBeyond(
  session: Session,
  gitDir: string,
  tips: readonly string[],
  held: readonly string[],
  heldRefs: readonly string[],
  tipRefs: readonly string[] = [],
): Promise<string[]> {
  const stops = new Set(held.filter(isFullId));
  const starts = [...new Set(tips)].filter((id) => isFullId(id) && !stops.has(id));
  if (!starts.length && !tipRefs.length) return [];
  const input = [...starts, ...[...stops].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
  const args = ["rev-list", "--ignore-missing", ...tipRefs, "--stdin", "--not", ...heldRefs];
  return (await session.git.text(args, { ...at(gitDir), input })).split("\n").filter(Boolean);
}

/** The ids that lead the lines of these files of git's: refs, reflogs and the list of shallow commits. */
function idsIn(gitDir: string, ...files: string[]): string[] {
  return files.flatMap((file) => readText(join(gitDir, file))?.split("\n") ?? [])
    .flatMap((line) => line.split(" ", 2)).filter((word) => isFullId(word) && !/^0+$/.test(word));
}

/** A submodule's repository names a checkout that may be gone, and git would stop at that. */
function at(gitDir: string): { cwd: string; env: Record<string, string> } {
  return { cwd: gitDir, env: { GIT_DIR: gitDir, GIT_WORK_TREE: gitDir } };
}
