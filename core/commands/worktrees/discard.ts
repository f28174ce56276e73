import { basename, dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { realPath, tryRemove } from "../../io/files/fs.ts";
import { isInFolder, walk } from "../../io/files/walk.ts";
import type { Lock } from "../../store/lock.ts";
import { makeStaging } from "../../store/staging.ts";
import { asStudyError } from "../../util/errors.ts";

/** Takes a folder out of its place in one step, and then deletes it. After a kill, only a staging folder is left. */
export function discard(session: Session, folder: string, lock: Lock): void {
  stepOutOf(folder);
  const staging = makeStaging(dirname(folder), lock);
  try {
    Deno.renameSync(folder, join(staging, basename(folder)));
  } catch (error) {
    tryRemove(staging);
    throw error;
  }
  try {
    deleteTree(staging);
  } catch (thrown) {
    session.warn(`${staging} could not be deleted: ${asStudyError(thrown).message}`, "`study-deps prune` tries again");
  }
}

/** A process whose current folder is gone cannot start git, and Windows lets no one delete that folder. */
function stepOutOf(folder: string): void {
  try {
    if (isInFolder(Deno.cwd(), realPath(folder))) Deno.chdir(dirname(folder));
  } catch {
    // The current folder had gone before.
  }
}

/** Deletes a file, or a folder with any read-only ones inside it. */
export function deleteTree(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return;
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    for (const found of walk(path, { entersGit: true })) {
      if (found.entry.isDirectory) Deno.chmodSync(join(path, found.path), 0o700);
    }
    Deno.removeSync(path, { recursive: true });
  }
}
