import { isAbsolute, relative, resolve } from "node:path";
import type { Session } from "../context/session.ts";
import { readStateFile, type StateFile, stateFolder, writeStateFile } from "../io/files/state_file.ts";
import type { StoreContents } from "./contents.ts";
import { withLock } from "./lock.ts";

/** The little that git's records do not say. It can be rebuilt from them. */
export interface Index {
  /** The projects that have used this study folder. */
  readonly projects: readonly string[];
  /** Every worktree and archive, which finds those that were moved out of the study folder. */
  readonly folders: readonly string[];
}

function indexFile(root: string): string {
  return `${stateFolder(root)}/index.json`;
}

/** The index with absolute paths; empty if it is missing, torn or newer. */
export function readIndex(root: string): Index & { readonly state: StateFile<Index>["state"] } {
  const { state, value } = readStateFile<Index>(indexFile(root));
  const paths = (list: unknown): string[] =>
    Array.isArray(list) ? list.filter((path) => typeof path === "string").map((path) => resolve(root, path)) : [];
  return { state, projects: paths(value?.projects), folders: paths(value?.folders) };
}

/** The index that the records alone would give. */
export function indexOf(shelf: StoreContents): Index {
  const places = [...shelf.clones.flatMap((clone) => clone.worktrees), ...shelf.archives];
  return {
    projects: places.flatMap((place) => place.records.flatMap((record) => record.project ?? [])),
    folders: places.map((place) => place.folder),
  };
}

/** Changes the index under its lock. A missing or torn one is first rebuilt from `shelf`; a newer one is left alone. */
export async function updateIndex(
  session: Session,
  shelf: StoreContents,
  change: (index: Index) => Index,
): Promise<void> {
  const { root } = session;
  const stored = (index: Index): Index => ({
    projects: [...new Set(index.projects)].sort(),
    folders: [...new Set(index.folders.map((folder) => fromRoot(root, folder)))].sort(),
  });
  const changed = (): Index | undefined => {
    const index = readIndex(root);
    if (index.state === "newer") {
      session.warn(`${indexFile(root)} was written by a newer study-deps, and is left as it is`, "upgrade study-deps");
      return undefined;
    }
    const next = stored(change(index.state === "ok" ? index : indexOf(shelf)));
    return index.state === "ok" && JSON.stringify(next) === JSON.stringify(stored(index)) ? undefined : next;
  };
  if (!changed()) return;
  // No repository's lock can have this name.
  await withLock(session, { name: "@index" }, () => {
    const next = changed();
    return Promise.resolve(next && writeStateFile(indexFile(root), next));
  });
}

function fromRoot(root: string, folder: string): string {
  const path = relative(root, folder);
  return path.startsWith("..") || isAbsolute(path) ? folder : path;
}
