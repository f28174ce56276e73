import { isWindows } from "./fs.ts";

/** Joins `/`-separated paths and resolves `.` and `..`. The root of a tree is `""`. */
export function joinPath(...paths: readonly string[]): string {
  const parts: string[] = [];
  for (const part of paths.flatMap((path) => path.split("/"))) {
    if (part === ".." && parts.length && parts.at(-1) !== "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return (paths.find(Boolean)?.startsWith("/") ? "/" : "") + parts.join("/");
}

/** The folder of a `/`-separated path. */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** The root, and every folder above one of these `/`-separated relative paths. */
export function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set([""]);
  for (const path of paths) {
    for (let folder = folderOf(path); !folders.has(folder); folder = folderOf(folder)) folders.add(folder);
  }
  return folders;
}

/** The last part of a `/`-separated path. */
export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Whether a path in a tree is `folder` or is below it. The root is `""`. */
export function isInTreeFolder(path: string, folder: string): boolean {
  return !folder || `${path}/`.startsWith(`${folder}/`);
}

/** Normalizes an untrusted relative path. Returns `undefined` if it leads out of the tree or into `.git`. */
export function innerPath(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const plain = joinPath(path.replaceAll("\\", "/").replace(/^\/+/, ""));
  return plain.split("/").some((part) => part === ".." || part.toLowerCase() === ".git") ? undefined : plain;
}

/** A native path with `/` as its separator. */
export function slashed(path: string): string {
  return isWindows() ? path.replaceAll("\\", "/") : path;
}
