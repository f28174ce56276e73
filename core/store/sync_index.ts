import { dirname, isAbsolute, relative } from "node:path";
import type { Session } from "../context/mod.ts";
import { isInFolder, slashed, tryStat, writeStateFile } from "../io/mod.ts";
import { debug } from "../util/mod.ts";
import { indexPath, readIndex, type StoreContents, type StoreIndex } from "./contents.ts";
import { withLock } from "./lock.ts";

/** The projects and folders to add to the index. */
interface IndexUpdate extends Partial<StoreIndex> {
  /** Also drop the folders that are gone, and add the projects that records name. */
  readonly refresh?: boolean;
}

/** No repository's lock can have this name. */
const INDEX_LOCK = "@index";

/** Updates the index. A missing or corrupt index is first rebuilt from `contents`; one in a newer format is left alone. */
export async function syncIndex(session: Session, contents: StoreContents, update: IndexUpdate): Promise<void> {
  // Most runs change nothing, and need not take the lock.
  if (!changedIndex(session, contents, update)) return;
  await withLock(session, { name: INDEX_LOCK }, () => {
    const index = changedIndex(session, contents, update);
    if (index) writeStateFile(indexPath(session.root), index);
  });
}

/** {@linkcode syncIndex} for after a change has succeeded, when an index that cannot be written must not fail the run. */
export function trySyncIndex(session: Session, contents: StoreContents, update: IndexUpdate): Promise<void> {
  return syncIndex(session, contents, update).catch((error) => {
    session.signal.throwIfAborted();
    debug("updating the index", error);
  });
}

/** The projects that the records name. Each record names only the first project to ask for its release. */
export function recordedProjects({ entries }: StoreContents): string[] {
  return entries.flatMap(({ records }) => records.flatMap(({ project }) => project ?? []));
}

/** The index to write; `undefined` if the file should stay as it is. */
function changedIndex(session: Session, contents: StoreContents, update: IndexUpdate): StoreIndex | undefined {
  const { root } = session;
  const { projects = [], folders = [], refresh } = update;
  const current = readIndex(root);
  if (current.state === "newer") {
    session.warn(`${indexPath(root)} was written by a newer study-deps, and is left as it is`, "upgrade study-deps");
    return undefined;
  }
  const isRebuilt = current.state !== "ok";
  const known = isRebuilt
    ? contents.entries.filter(({ kind }) => kind !== "orphan").map(({ folder }) => folder)
    : current.folders;
  const next = toStoredIndex(root, {
    projects: [...current.projects, ...isRebuilt || refresh ? recordedProjects(contents) : [], ...projects],
    folders: [...refresh ? known.filter((folder) => mayExist(folder, root)) : known, ...folders],
  });
  return isRebuilt || JSON.stringify(next) !== JSON.stringify(toStoredIndex(root, current)) ? next : undefined;
}

/** A folder outside the study folder whose parent is gone too may be on a disk that is not mounted. */
function mayExist(folder: string, root: string): boolean {
  return tryStat(folder) !== undefined || !isInFolder(folder, root) && !tryStat(dirname(folder));
}

/** The index as it is stored: sorted, and with relative paths inside the study folder, so that the folder can move. */
function toStoredIndex(root: string, { projects, folders }: StoreIndex): StoreIndex {
  const fromRoot = (folder: string): string => {
    const path = relative(root, folder);
    return path.startsWith("..") || isAbsolute(path) ? folder : slashed(path);
  };
  return { projects: [...new Set(projects)].sort(), folders: [...new Set(folders.map(fromRoot))].sort() };
}
