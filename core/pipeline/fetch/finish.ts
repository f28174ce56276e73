import { dirname, join } from "node:path";
import { FilesNotServed, readText, type Refs, RemoteError, tryRemove, tryStat } from "../../io/mod.ts";
import type { Depth } from "../../model/mod.ts";
import { makeStaging, moveMissing } from "../../store/mod.ts";
import { ignore } from "../../util/mod.ts";
import type { Clone } from "./clone.ts";
import { reachesDepth, saveProgress } from "./state.ts";

/** Fetches up to `depth` and moves the clone into place. If upstream fails, an existing clone is used as it is. */
export async function finishClone(clone: Clone, depth: Depth): Promise<void> {
  try {
    if (!clone.isMade || !reachesDepth(clone.state, depth)) {
      await clone.ensureHistory();
      if (depth === "full") await clone.ensureAllBlobs();
      await checkOutDefaultBranch(clone);
    }
  } catch (error) {
    if (!(error instanceof RemoteError && clone.existed || error instanceof FilesNotServed)) throw error;
    clone.session.warn(`${clone.folder} was not completed: ${error.message}`, error.hint);
  }
  await clone.moveIntoPlace();
}

/** The default branch of a clone that has its history. */
export async function findDefaultBranch(clone: Clone): Promise<Refs["head"]> {
  const known = clone.remote.refs?.head ?? (await clone.readLocalRefs()).head;
  if (known || !clone.state.isOurs) return known;
  // Only `git clone` records the remote's HEAD, so a clone that began as one commit has to ask for it.
  const options = { ...clone.remote.options(), cwd: clone.cwd };
  const { code, stderr } = await clone.session.git.attempt(
    ["remote", "set-head", "--auto", "--", clone.remoteName],
    options,
  );
  // Guess only if the repository has no clear HEAD. A failed connection is an error.
  if (code !== 0 && !/Cannot determine remote HEAD|Multiple remote HEAD|Not a valid ref/.test(stderr)) {
    throw clone.session.git.failure("remote", stderr, options);
  }
  const { head, branches } = await clone.readLocalRefs();
  const [first] = [...branches].sort(([a], [b]) =>
    Number(/^(?:main|master)$/.test(b)) - Number(/^(?:main|master)$/.test(a))
  );
  return head ?? (first && { branch: first[0], commit: first[1] });
}

/** Checks out the default branch in a clone of ours, once. Nothing that the user has put in the folder is replaced. */
async function checkOutDefaultBranch(clone: Clone): Promise<void> {
  if (clone.state.isCheckedOut) return;
  await clone.ensureHistory();
  const head = await findDefaultBranch(clone);
  if (head && !await hasOwnCheckout(clone, head.commit)) {
    await clone.ensureFiles([head.commit]);
    if (clone.isInPlace) await addMissingFiles(clone, head.commit);
    else await readTree(clone, head.commit, clone.cwd);
    await pointHeadAt(clone, head);
  }
  saveProgress(clone.cwd, { isCheckedOut: true });
}

/** Whether the user has checked something out in a clone that we left empty. */
async function hasOwnCheckout(clone: Clone, commit: string): Promise<boolean> {
  if (!clone.isInPlace || !tryStat(join(clone.cwd, ".git", "index"))) return false;
  const { code, stdout } = await clone.session.git.attempt(["rev-parse", "--verify", "--quiet", "HEAD"], {
    cwd: clone.cwd,
  });
  return code === 0 && !new TextDecoder().decode(stdout).startsWith(commit);
}

async function addMissingFiles(clone: Clone, commit: string): Promise<void> {
  const staging = makeStaging(dirname(clone.folder), clone.lock);
  try {
    await readTree(clone, commit, staging);
    moveMissing(staging, clone.folder);
  } finally {
    tryRemove(staging);
  }
}

async function readTree(clone: Clone, commit: string, into: string): Promise<void> {
  const env = { GIT_DIR: join(clone.cwd, ".git"), GIT_WORK_TREE: into };
  await clone.session.git.text(["read-tree", "--reset", "-u", "--no-sparse-checkout", commit], { cwd: into, env });
}

async function pointHeadAt(clone: Clone, { branch, commit }: NonNullable<Refs["head"]>): Promise<void> {
  const ref = `refs/heads/${branch}`;
  const { git } = clone.session;
  const options = { cwd: clone.cwd };
  // `git clone` has done this already.
  if (!clone.isInPlace && readText(join(clone.cwd, ".git", ref))?.trim() === commit) return;
  const created = await git.attempt(["update-ref", ref, commit, ""], options);
  if (created.code !== 0 && !/already exists|exists; cannot create/.test(created.stderr)) {
    throw git.failure("update-ref", created.stderr, options);
  }
  if (
    created.code !== 0 && (await git.text(["for-each-ref", "--format=%(objectname)", ref], options)).trim() !== commit
  ) {
    // The user has a branch of that name, with other commits.
    await git.text(["update-ref", "--no-deref", "HEAD", commit], options);
    return;
  }
  await git.text(["symbolic-ref", "HEAD", ref], options);
  const upstream = `--set-upstream-to=refs/remotes/${clone.remoteName}/${branch}`;
  await git.text(["branch", upstream], options).catch(ignore(`setting the upstream of ${branch}`));
}
