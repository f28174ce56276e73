import { basename, dirname, join } from "node:path";
import { asStudyError } from "../errors.ts";
import type { Session } from "../session.ts";
import type { Lock } from "../shelf/lock.ts";
import { makeStaging } from "../shelf/staging.ts";
import { removeOurs } from "../shelf/stored.ts";
import { walk } from "../files/walk.ts";

/** Takes a folder out of its place in one step, and then deletes it. After a kill, only a staging folder is left. */
export function discard(session: Session, folder: string, lock: Lock): void {
  const staging = makeStaging(dirname(folder), lock);
  try {
    Deno.renameSync(folder, join(staging, basename(folder)));
  } catch (error) {
    removeOurs(staging);
    throw error;
  }
  try {
    deleteTree(staging);
  } catch (thrown) {
    session.warn(`${staging} could not be deleted: ${asStudyError(thrown).message}`, "`study-deps prune` tries again");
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
