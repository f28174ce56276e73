import type { Packaging } from "../../../api/mod.ts";
import { folderOf, joinPath } from "../../../io/files/paths.ts";
import type { ReleaseTree, TreeFile } from "./release_tree.ts";
import { isWithin } from "./tree_rules.ts";

/** A file of the commit that a published one may have come from. */
export interface Counterpart extends TreeFile {
  /** Whether packaging would have had to fetch it from outside the package's folder. */
  readonly isBorrowed: boolean;
}

const SHARED_DOCUMENT = /^(?:(?:un)?licen[cs]e|copying|readme|notice|authors|changelog)(?:[-_.][^/]*)?$/i;

/** Where in the repository a path of the archive may be, best first. */
export function placesOf(path: string, directory: string, packaging: Packaging | undefined): string[] {
  const depth = directory && SHARED_DOCUMENT.test(path) ? directory.split("/").length : 0;
  const above = Array.from({ length: depth }, (_, index) => "../".repeat(index + 1) + path);
  const places = [path, ...packaging?.sourcePaths?.(path) ?? [], ...above].map((each) => joinPath(directory, each));
  return [...new Set(places)].filter((place) => !isWithin(place, "..") && !place.startsWith("/"));
}

export function counterpartsAt(tree: ReleaseTree, places: readonly string[], directory: string): Counterpart[] {
  return places.flatMap((place) =>
    tree.at(place).map((file) => ({ ...file, isBorrowed: !isWithin(place, directory) }))
  );
}

/** Where a file that the commit lacks would be: the first place whose folder is there. */
export function homeOf(tree: ReleaseTree, places: readonly string[]): string {
  return places.find((place) => tree.hasFolder(folderOf(place))) ?? places[0] ?? "";
}
