import { dirname, join } from "node:path";
import { folderOf, ignoreFileError, readConfigFile, readHead, readText, tryRemove } from "../../io/mod.ts";
import { makeStaging, moveMissing, type StoredWorktree } from "../../store/mod.ts";
import type { Clone } from "../fetch/clone.ts";

/** Checks out one folder and the root's files, in a worktree that was added with `--no-checkout`. */
export async function checkOutSparse(clone: Clone, cwd: string, commit: string, directory: string): Promise<void> {
  const { git } = clone.session;
  await fetchCone(clone, commit, directory);
  await git.text(["sparse-checkout", "set", "--cone", "--no-sparse-index", "--skip-checks", "--", directory], { cwd });
  await git.text(["read-tree", "--reset", "-u", "HEAD"], { cwd });
}

/** Whether the worktree is sparse, and leaves out some of this folder. */
export function excludesFolder({ admin }: StoredWorktree, directory: string): boolean {
  if (readConfigFile(join(admin, "config.worktree"))?.values.get("core.sparsecheckout") !== "true") return false;
  // A worktree inherits that setting from a sparse clone; without patterns it leaves nothing out.
  const text = readText(join(admin, "info", "sparse-checkout"));
  if (text === undefined) return false;
  const patterns = new Set(text.replaceAll("\\", "").split("\n"));
  const parts = directory.split("/");
  // In git's cone patterns, a folder is wholly in when it is listed and its subfolders are not taken out again.
  return !parts.some((_, index) => {
    const folder = `/${parts.slice(0, index + 1).join("/")}/`;
    return patterns.has(folder) && !patterns.has(`!${folder}*/`);
  });
}

/** Adds a folder to a sparse worktree. Files go through a staging folder, as a half-written one would look like an edit. */
export async function widenSparse(clone: Clone, worktree: StoredWorktree, directory: string): Promise<void> {
  const { git } = clone.session;
  const { folder: cwd, admin } = worktree;
  const { commit: head } = await readHead(git, admin);
  if (head) await fetchCone(clone, head, directory);
  const entries = (await git.text(["ls-files", "-z", "-t", "--stage"], { cwd })).split("\0");
  const entryPath = (entry: string): string => entry.slice(entry.indexOf("\t") + 1);
  const added = entries.filter((entry) => entry.startsWith("S ") && isInCone(entryPath(entry), directory));
  const staging = makeStaging(dirname(clone.folder), clone.lock);
  try {
    await git.text(["checkout-index", "--ignore-skip-worktree-bits", "-z", "--stdin"], {
      cwd: staging,
      env: { GIT_DIR: admin, GIT_WORK_TREE: staging },
      input: added.map((entry) => `${entryPath(entry)}\0`).join(""),
    });
    moveMissing(staging, cwd);
  } finally {
    tryRemove(staging);
  }
  // An empty `modules` folder records that every submodule was fetched, which is no longer true. If the user's git has
  // put repositories in it, the removal fails and they stay.
  if (added.some((entry) => entry.startsWith("S 160000"))) {
    await Deno.remove(join(admin, "modules")).catch(ignoreFileError(`removing ${join(admin, "modules")}`));
  }
  await git.text(["sparse-checkout", ...directory ? ["add", "--skip-checks", "--", directory] : ["disable"]], { cwd });
}

/** A cone is a folder, and the files directly in each folder above it. */
function isInCone(path: string, directory: string): boolean {
  const folder = folderOf(path);
  return !directory || !folder || path.startsWith(`${directory}/`) || directory.startsWith(`${folder}/`);
}

/** Git would fetch these files by itself, but without progress output, so we could not detect a stall. */
async function fetchCone(clone: Clone, commit: string, directory: string): Promise<void> {
  if (!clone.state.isBlobless) return;
  const { trees } = clone.objects;
  const files = trees.source(commit);
  const above = directory ? directory.split("/").map((_, index, parts) => parts.slice(0, index).join("/")) : [];
  const listed = await Promise.all(
    above.map(async (folder) =>
      (await files.list(folder)).filter(({ isFolder }) => !isFolder).map(({ name }) =>
        folder ? `${folder}/${name}` : name
      )
    ),
  );
  await Promise.all(listed.flat().map((path) => files.bytes(path)));
  const entry = await trees.entry(commit, directory);
  if (entry?.kind === "folder") await clone.ensureFiles([entry.id]);
}
