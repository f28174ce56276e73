import { dirname } from "node:path";
import { statOf } from "../files/stamps.ts";
import { isWithin } from "../files/walk.ts";
import type { Session } from "../session.ts";
import { indexOf, updateIndex } from "../shelf/index_file.ts";
import type { Shelf } from "../shelf/survey.ts";

/** Brings the index up to date: with these folders and the records' projects, and without the folders that are gone. */
export function keepBooks(session: Session, shelf: Shelf, folders: readonly string[] = []): Promise<void> {
  // One whose parent is gone too may be on a disk that is not mounted.
  const mayExist = (folder: string): boolean =>
    statOf(folder) !== undefined || !isWithin(folder, session.root) && !statOf(dirname(folder));
  return updateIndex(session, shelf, (index) => ({
    projects: [...index.projects, ...indexOf(shelf).projects],
    folders: [...index.folders.filter(mayExist), ...folders],
  }));
}

/** For after a change that git has the record of: an index that cannot be written is then no reason to fail. */
export function tidyBooks(session: Session, shelf: Shelf): Promise<void> {
  return keepBooks(session, shelf).catch(() => session.signal.throwIfAborted());
}
