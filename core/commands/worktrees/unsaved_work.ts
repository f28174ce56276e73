import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  askForTags,
  findOwnCommits,
  findOwnGitFiles,
  findOwnRefs,
  findSubmodulesWithWork,
  listWorktreeRefs,
  type OwnRefs,
  readCommitIds,
  readHead,
  readSeenTags,
  shortId,
  tryStat,
  type UpstreamTags,
} from "../../io/mod.ts";
import { findUnreachableCommits, type StoredClone, type StoredWorktree, type StoreEntry } from "../../store/mod.ts";
import { countWithExamples, lazy } from "../../util/mod.ts";
import { listChanges, listCloneChanges, runCheck } from "./changes.ts";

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

const NOT_ASKED = "upstream could not be asked whether the tags are its own";

/** Lists, as phrases, the user's changes and commits that deleting a folder would lose. */
export class UnsavedWork {
  readonly #upstreamTags = new Map<string, UpstreamTags>();

  constructor(private readonly session: Session) {}

  findInEntry(entry: StoreEntry): Promise<string[]> {
    return runCheck(this.session, async () => {
      if (entry.kind === "orphan") return [`${entry.problem}, so your files cannot be told from upstream's`];
      if (entry.kind === "archive") return await listChanges(this.session, entry);
      // A missing worktree's own commits are rescued to a branch. Its submodules' commits would be harder to find.
      if (entry.state === "missing") return await this.#findInSubmodules(entry.admin);
      const commits = await this.#findWorktreeCommits(entry);
      const refs = (await listWorktreeRefs(this.session.git, entry.admin)).map(({ name }) => name);
      const inGitDir = await this.#findInGitDir(entry.admin, entry.folder);
      // The files are checked last, to leave the least time between the check and their deletion.
      return [...await listChanges(this.session, entry), ...commits, ...describeRefs(refs), ...inGitDir];
    });
  }

  findInClone(clone: StoredClone): Promise<string[]> {
    const gitDir = join(clone.folder, ".git");
    return runCheck(this.session, async () => {
      const own = await findOwnRefs(this.session.git, gitDir, this.#tagsOf(clone));
      const inGitDir = await this.#findInGitDir(gitDir, clone.folder);
      return [
        ...await listCloneChanges(this.session, clone.folder),
        ...countWithExamples(own.branches, "branch of yours", "branches of yours"),
        ...own.isUnconfirmed
          ? countWithExamples(own.tags, "tag").map((tags) => `${tags}; ${NOT_ASKED}`)
          : countWithExamples(own.tags, "tag that upstream lacks", "tags that upstream lacks"),
        ...describeRefs(own.others),
        ...own.hasStash ? ["a stash"] : [],
        ...describeCommits({ ...own, isUnconfirmed: false }, "that no remote has"),
        ...inGitDir,
      ];
    });
  }

  /** A release's commit does not keep a worktree. If no ref of the clone leads to it, it is rescued to a branch. */
  async #findWorktreeCommits(worktree: StoredWorktree): Promise<string[]> {
    const { git } = this.session;
    const { clone, admin } = worktree;
    const released = clone.worktrees.flatMap(({ records }) => records.flatMap(({ commit }) => commit ?? []));
    const { commit } = await readHead(git, admin);
    const head = commit ? [commit] : [];
    const describe = async (tips: readonly string[], which: string): Promise<string[]> =>
      describeCommits(
        await findOwnCommits(git, join(clone.folder, ".git"), { tips, released }, this.#tagsOf(clone)),
        which,
      );
    return [
      ...await describe(head, "that no remote has"),
      ...await describe(await findUnreachableCommits(git, worktree, [...head, ...released]), "only in its reflog"),
    ];
  }

  async #findInGitDir(gitDir: string, checkout: string): Promise<string[]> {
    const operation = [...OPERATIONS].find(([file]) => tryStat(join(gitDir, file)))?.[1];
    const written = await findOwnGitFiles(this.session.git, gitDir, checkout);
    return [
      ...operation ? [`${operation} in progress`] : [],
      ...countWithExamples(written, "file or setting of yours in .git", "files or settings of yours in .git"),
      ...await this.#findInSubmodules(gitDir, checkout),
    ];
  }

  async #findInSubmodules(gitDir: string, checkout?: string): Promise<string[]> {
    const names = (await findSubmodulesWithWork(this.session.git, gitDir, checkout)).map(({ name }) => name);
    const work = "with commits or other work of yours";
    return countWithExamples(names, `submodule ${work}`, `submodules ${work}`);
  }

  /** Upstream is asked at most once a run. */
  #tagsOf({ folder, worktrees }: StoredClone): UpstreamTags {
    const gitDir = join(folder, ".git");
    return this.#upstreamTags.getOrInsertComputed(folder, () => {
      const seen = lazy(() => Map.groupBy(readSeenTags(folder), ([name]) => name));
      // A clone from before tags were recorded has only its releases' records. Those may name a commit of the user's,
      // but only a fetch puts a commit in `shallow`.
      const shallow = readCommitIds(gitDir, "shallow");
      const fetched = worktrees.flatMap(({ records }) => records).filter(({ commit }) =>
        shallow.includes(commit ?? "")
      );
      return {
        isKnown: (name, { id, commit }) =>
          seen().get(name)?.some(([, object]) => object === id) ??
            fetched.some((record) => record.tag === name && record.commit === commit),
        ask: lazy(() => askForTags(this.session.git, gitDir)),
      };
    });
  }
}

function describeRefs(names: readonly string[]): string[] {
  return countWithExamples(names, "ref of yours", "refs of yours");
}

function describeCommits(
  { commits, isUnconfirmed }: Pick<OwnRefs, "commits" | "isUnconfirmed">,
  which: string,
): string[] {
  const note = isUnconfirmed ? `; some are tagged, but ${NOT_ASKED}` : "";
  return countWithExamples(commits.map(shortId), `commit ${which}`, `commits ${which}`).map((phrase) => phrase + note);
}
