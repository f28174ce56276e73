import { dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { inGitDir } from "../../io/mod.ts";
import { type FileChange, findChanges, findCloneChanges, type StoreEntry } from "../../store/mod.ts";
import { asStudyError, countWithExamples } from "../../util/mod.ts";

/** Lists an entry's changed, untracked and ignored files, as phrases. `find` lets a caller keep the files too. */
export function listChanges(
  session: Session,
  entry: StoreEntry,
  find: () => Promise<readonly FileChange[]> = () => findChanges(session, entry),
): Promise<string[]> {
  return runCheck(session, async () => {
    const gitDir = entry.kind === "worktree" ? entry.admin : undefined;
    return await summarize(session, await find(), entry.folder, gitDir);
  });
}

/** {@linkcode listChanges} for a clone's own checkout. */
export function listCloneChanges(session: Session, folder: string): Promise<string[]> {
  return runCheck(
    session,
    async () => await summarize(session, await findCloneChanges(session, folder), folder, join(folder, ".git")),
  );
}

/** Runs a check for the user's work. A failure is returned as a phrase, so that it never looks like a clean result. */
export async function runCheck(session: Session, check: () => Promise<string[]>): Promise<string[]> {
  try {
    return await check();
  } catch (error) {
    session.signal.throwIfAborted();
    return [`it could not be checked: ${asStudyError(error).message}`];
  }
}

/** Words the changes as `git status` would. Ignored files are named apart, as the user's own `git status` hides them. */
async function summarize(
  { git }: Session,
  changes: readonly FileChange[],
  folder: string,
  gitDir?: string,
): Promise<string[]> {
  const added = changes.filter(({ kind }) => kind === "added").map(({ path }) => path);
  const args = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
  const ignored = new Set(gitDir && added.length ? (await git.text(args, inGitDir(gitDir, folder))).split("\0") : []);
  const isRepository = (path: string): boolean => /\/\.git\/?$/.test(path);
  return [
    ...countWithExamples(changes.filter(({ kind }) => kind !== "added").map(({ path }) => path), "changed file"),
    ...countWithExamples(added.filter((path) => !ignored.has(path) && !isRepository(path)), "untracked file"),
    ...countWithExamples(added.filter((path) => ignored.has(path)), "ignored file"),
    ...countWithExamples(added.filter(isRepository).map(dirname), "repository inside it", "repositories inside it"),
  ];
}
