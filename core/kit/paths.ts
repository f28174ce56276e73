import { posix } from "node:path";

/**
 * Resolves `paths` from the absolute `folder`, and returns the result relative to that folder; `""` is the folder
 * itself. It turns a path found in a manifest into one that `Project` methods and findings take.
 *
 * @example
 * ```ts
 * relativePath("/home/app", "libs/a", "../b"); // libs/b
 * relativePath("/home/app", "..", "app"); // ""
 * ```
 */
export function relativePath(folder: string, ...paths: readonly string[]): string {
  return posix.relative(folder, posix.resolve(folder, ...paths));
}

/**
 * The relative path to each folder above an absolute one, nearest first: `..`, `../..` and so on up to the root, which
 * on Windows is that of the drive or share.
 */
export function parentPaths(folder: string): string[] {
  return folder.replace(/^\/[^/]+:(?=\/|$)/, "").split("/").filter(Boolean).map((_, level) =>
    `..${"/..".repeat(level)}`
  );
}
