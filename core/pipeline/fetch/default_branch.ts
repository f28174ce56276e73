import { dirname, join } from "node:path";
import { readText, tryRemove, tryStat } from "../../io/files/fs.ts";
import type { Refs } from "../../io/git/refs.ts";
import { makeStaging, moveMissing } from "../../store/staging.ts";
import type { Clone } from "./clone.ts";
import { noteProgress } from "./state.ts";

/** The default branch of a clone that has its history. */
export async function findDefaultBranch(clone: Clone): Promise<Refs["head"]> {
  const known = clone.remote.refs?.head ?? (await clone.localRefs()).head;
  if (known || !clone.state.isOurs) return known;
  // Only `git clone` notes it; a clone that began as one commit has to ask.
  const options = { ...clone.remote.options(), cwd: clone.cwd };
  const { code, stderr } = await clone.session.git.attempt(
    ["remote", "set-head", "--auto", "--", clone.remoteName],
    options,
  );
  // A guess is for a repository that names none, not for a connection that failed.
  if (code !== 0 && !/Cannot determine remote HEAD|Multiple remote HEAD|Not a valid ref/.test(stderr)) {
    throw clone.session.git.failure("remote", stderr, options);
  }
  const { head, branches } = await clone.localRefs();
  const [first] = [...branches].sort(([a], [b]) =>
    Number(/^(?:main|master)$/.test(b)) - Number(/^(?:main|master)$/.test(a))
  );
  return head ?? (first && { branch: first[0], commit: first[1] });
}

/** Checks out the default branch in a clone of ours, once. Nothing that the user has put in the folder is replaced. */
export async function checkOutDefaultBranch(clone: Clone): Promise<void> {
  if (clone.state.isCheckedOut) return;
  await clone.ensureHistory();
  const head = await findDefaultBranch(clone);
  if (head && !await hasOwnCheckout(clone, head.commit)) {
    await clone.ensureFiles([head.commit]);
    if (clone.isInPlace) await fillFolder(clone, head.commit);
    else await readTree(clone, head.commit, clone.cwd);
    await pointHeadAt(clone, head);
  }
  noteProgress(clone.cwd, { isCheckedOut: true });
}

/** Whether the user has checked something out in a clone that we left empty. */
async function hasOwnCheckout(clone: Clone, commit: string): Promise<boolean> {
  if (!clone.isInPlace || !tryStat(join(clone.cwd, ".git", "index"))) return false;
  const { code, stdout } = await clone.session.git.attempt(["rev-parse", "--verify", "--quiet", "HEAD"], {
    cwd: clone.cwd,
  });
  return code === 0 && !new TextDecoder().decode(stdout).startsWith(commit);
}

async function fillFolder(clone: Clone, commit: string): Promise<void> {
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
  await git.attempt(["branch", `--set-upstream-to=refs/remotes/${clone.remoteName}/${branch}`], options);
}
