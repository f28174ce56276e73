import { dirname, join } from "node:path";
import {
  askForHead,
  FilesNotServed,
  type Head,
  readHead,
  type Refs,
  RemoteError,
  tryRemove,
  tryStat,
} from "../../io/mod.ts";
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
    const isUsable = clone.existed || error instanceof FilesNotServed ||
      clone.isMade && error === clone.remote.refusedHistory;
    if (!(error instanceof RemoteError && isUsable)) throw error;
    clone.session.warn(`${clone.folder} was not completed: ${error.message}`, error.hint);
  }
  await clone.moveIntoPlace();
}

/** The default branch of a clone that has its history. */
export async function findDefaultBranch(clone: Clone): Promise<Refs["head"]> {
  const known = clone.remote.refs?.head ?? (await clone.readLocalRefs()).head;
  if (known || !clone.state.isOurs) return known;
  // Only `git clone` records the remote's HEAD, so a clone that began as one commit has to ask for it.
  const { git } = clone.session;
  const head = await clone.remote.contact(clone.place, (address, options) => askForHead(git, address, options));
  const { branches } = await clone.readLocalRefs();
  const names = ["main", "master", ...branches.keys()].filter((name) => branches.has(name));
  const branch = names.find((name) => name === head.branch) ??
    names.find((name) => branches.get(name) === head.commit) ?? names[0];
  const commit = branch && branches.get(branch);
  if (!commit) return undefined;
  const prefix = `refs/remotes/${clone.remoteName}/`;
  if (branch === head.branch) await git.text(["symbolic-ref", `${prefix}HEAD`, prefix + branch], { cwd: clone.cwd });
  return { branch, commit };
}

/** Checks out the default branch in a clone of ours, once, unless the user has begun to work in it. */
async function checkOutDefaultBranch(clone: Clone): Promise<void> {
  if (clone.state.isCheckedOut) return;
  await clone.ensureHistory();
  const upstream = await findDefaultBranch(clone);
  const gitDir = join(clone.cwd, ".git");
  const current = await readHead(clone.session.git, gitDir);
  if (upstream && !(clone.isInPlace && await isInUse(clone, current, upstream.branch))) {
    // If `git clone` has started the branch, it stays where it is.
    const commit = current.commit ?? upstream.commit;
    await clone.ensureFiles([commit]);
    if (!current.commit) await pointHeadAt(clone, upstream);
    if (clone.isInPlace) await addMissingFiles(clone, commit);
    else await readTree(clone, commit, clone.cwd);
  }
  saveProgress(clone.cwd, { isCheckedOut: true });
}

/** We leave a clone with no index, and with HEAD on the default branch or where `git init` put it. */
async function isInUse(clone: Clone, { branch, commit }: Head, defaultBranch: string): Promise<boolean> {
  if (tryStat(join(clone.cwd, ".git", "index"))) return true;
  if (branch === defaultBranch) return false;
  const initial = ["master", "main", ...await clone.session.git.possibleValues("init.defaultbranch")];
  return commit !== undefined || !initial.includes(branch ?? "");
}

/** Replaces no file of the user's. The index comes last, so a run that is killed leaves a clone that is not in use. */
async function addMissingFiles(clone: Clone, commit: string): Promise<void> {
  const staging = makeStaging(dirname(clone.folder), clone.lock);
  try {
    const [files, gitFiles] = ["files", "git"].map((name) => join(staging, name));
    for (const folder of [files, gitFiles]) Deno.mkdirSync(folder);
    await readTree(clone, commit, files, join(gitFiles, "index"));
    moveMissing(files, clone.folder);
    moveMissing(gitFiles, join(clone.folder, ".git"));
  } finally {
    tryRemove(staging);
  }
}

async function readTree(clone: Clone, commit: string, into: string, index?: string): Promise<void> {
  const env = { GIT_DIR: join(clone.cwd, ".git"), GIT_WORK_TREE: into, ...index && { GIT_INDEX_FILE: index } };
  await clone.session.git.text(["read-tree", "--reset", "-u", "--no-sparse-checkout", commit], { cwd: into, env });
}

async function pointHeadAt(clone: Clone, { branch, commit }: NonNullable<Refs["head"]>): Promise<void> {
  const ref = `refs/heads/${branch}`;
  const { git } = clone.session;
  const options = { cwd: clone.cwd };
  // The empty value makes git refuse if the branch exists.
  const created = await git.attempt(["update-ref", ref, commit, ""], options);
  const tip = created.code === 0 ? commit : await git.text(["for-each-ref", "--format=%(objectname)", ref], options);
  if (tip.trim() !== commit) {
    // The name is taken by a branch of the user's. If the cause is another, such as a full disk, this fails too.
    await git.text(["update-ref", "--no-deref", "HEAD", commit], options);
    return;
  }
  await git.text(["symbolic-ref", "HEAD", ref], options);
  const upstream = `--set-upstream-to=refs/remotes/${clone.remoteName}/${branch}`;
  await git.text(["branch", upstream], options).catch(ignore(`setting the upstream of ${branch}`));
}
