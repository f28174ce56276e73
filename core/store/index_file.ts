import { isAbsolute, relative, resolve } from "node:path";
import { readStateFile, type StateFile, stateFolder } from "../io/files/state_file.ts";

/** What git's records do not say about the study folder. If it is lost, most of it is rebuilt from them. */
export interface StoreIndex {
  /** The projects that have used this study folder. */
  readonly projects: readonly string[];
  /** Every worktree and archive, so that those moved out of the study folder are still found. */
  readonly folders: readonly string[];
}

export function indexPath(root: string): string {
  return `${stateFolder(root)}/index.json`;
}

/** Reads the index, with absolute paths. It is empty unless `state` is `ok`. */
export function readIndex(root: string): StoreIndex & Pick<StateFile<StoreIndex>, "state"> {
  const { state, value } = readStateFile<StoreIndex>(indexPath(root));
  const paths = (list: unknown): string[] =>
    Array.isArray(list) ? list.filter((path) => typeof path === "string").map((path) => resolve(root, path)) : [];
  return { state, projects: paths(value?.projects), folders: paths(value?.folders) };
}

/** The index as it is stored: sorted, and with relative paths inside the study folder, so that the folder can move. */
export function toStoredIndex(root: string, { projects, folders }: StoreIndex): StoreIndex {
  const fromRoot = (folder: string): string => {
    const path = relative(root, folder);
    return path.startsWith("..") || isAbsolute(path) ? folder : path;
  };
  return { projects: [...new Set(projects)].sort(), folders: [...new Set(folders.map(fromRoot))].sort() };
}
