import { dirname } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryStat } from "../../io/files/fingerprints.ts";
import { isWithin } from "../../io/files/walk.ts";
import type { StoreContents } from "../../store/contents.ts";
import { indexOf, updateIndex } from "../../store/index_file.ts";

/** Brings the index up to date: with these folders and the records' projects, and without the folders that are gone. */
export function keepBooks(session: Session, shelf: StoreContents, folders: readonly string[] = []): Promise<void> {
  // One whose parent is gone too may be on a disk that is not mounted.
  const mayExist = (folder: string): boolean =>
    tryStat(folder) !== undefined || !isWithin(folder, session.root) && !tryStat(dirname(folder));
  return updateIndex(session, shelf, (index) => ({
    projects: [...index.projects, ...indexOf(shelf).projects],
    folders: [...index.folders.filter(mayExist), ...folders],
  }));
}

/** For after a change that git has the record of: an index that cannot be written is then no reason to fail. */
export function tidyBooks(session: Session, shelf: StoreContents): Promise<void> {
  return keepBooks(session, shelf).catch(() => session.signal.throwIfAborted());
}
