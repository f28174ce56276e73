import { dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryStat } from "../../io/files/fs.ts";
import { walk } from "../../io/files/walk.ts";
import { findSubmodulesWithWork, walkSubmodules } from "../../io/git/submodules.ts";
import type { StoredClone } from "../../store/contents.ts";
import { describeChanges, describeCloneChanges, orUnchecked, someOf } from "./changes.ts";
import { OwnCommits } from "./commits.ts";
import type { Place } from "./places.ts";

/** What git keeps in its record while something is under way. */
const UNDER_WAY = new Map([
  ["rebase-merge", "a rebase"],
  ["rebase-apply", "a rebase"],
  ["MERGE_HEAD", "a merge"],
  ["CHERRY_PICK_HEAD", "a cherry-pick"],
  ["REVERT_HEAD", "a revert"],
  ["sequencer", "a series of picks"],
  ["BISECT_LOG", "a bisection"],
]);

/** Finds, in words, all of the user's that would go with a folder. */
export class Losses {
  readonly #session: Session;
  readonly #commits: OwnCommits;

  constructor(session: Session) {
    this.#session = session;
    this.#commits = new OwnCommits(session);
  }

  of(place: Place): Promise<string[]> {
    const session = this.#session;
    return orUnchecked(session, async () => {
      if (place.kind === "orphan") return [`${place.problem}, so your files cannot be told from upstream's`];
      if (!place.link) return await describeChanges(session, place);
      // A vanished worktree's own commits get a branch, where they are easy to find. Its submodules' would not be.
      if (place.kind === "vanished") return await this.#inSubmodules(place.link.admin);
      const commits = await this.#commits.inWorktree(place);
      const unseen = await this.#unseenByStatus(place.folder, place.link.admin);
      // The files come last, as close to their removal as can be.
      return [...await describeChanges(session, place), ...commits, ...unseen];
    });
  }

  ofClone(clone: StoredClone): Promise<string[]> {
    return orUnchecked(this.#session, async () => {
      const commits = await this.#commits.inClone(clone);
      const unseen = await this.#unseenByStatus(clone.folder, join(clone.folder, ".git"));
      return [...await describeCloneChanges(this.#session, clone.folder), ...commits, ...unseen];
    });
  }

  async #unseenByStatus(folder: string, gitDir: string): Promise<string[]> {
    const underWay = [...UNDER_WAY].find(([file]) => tryStat(join(gitDir, file)));
    const inner = [...walk(folder)].filter(({ path }) => path.endsWith("/.git")).map(({ path }) => dirname(path));
    const submodules = new Set(inner.length ? await Array.fromAsync(walkSubmodules(this.#session.git, folder)) : []);
    const nested = inner.filter((path) => !submodules.has(join(folder, path)));
    return [
      ...underWay ? [`${underWay[1]} in progress`] : [],
      ...someOf(nested, "repository inside it", "repositories inside it"),
      ...await this.#inSubmodules(gitDir, folder),
    ];
  }

  async #inSubmodules(gitDir: string, checkout?: string): Promise<string[]> {
    const names = (await findSubmodulesWithWork(this.#session.git, gitDir, checkout)).map(({ name }) => name);
    return someOf(names, "submodule with commits or branches of yours", "submodules with commits or branches of yours");
  }
}
