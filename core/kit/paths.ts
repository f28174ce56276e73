import { posix } from "node:path";

// Plugins see POSIX paths on every system. On Windows the first part is the volume, and ends in a colon, which no file
// name can there: `C:\app` is `/C:/app`, and `\\server\share\app` is `/server:share:/app`.

const VOLUME = /^(?:[a-z]|[^:]+:[^:]+):$/i;

function isOnVolume(folder: string): boolean {
  return VOLUME.test(folder.split("/", 2)[1] ?? "");
}

/**
 * Resolves `paths` from the absolute `folder`, as `posix.resolve` does. If the folder is on a Windows drive or share,
 * they may also be written as on Windows.
 *
 * @example
 * ```ts
 * absolutePath("/home/app", "../lib"); // /home/lib
 * absolutePath("/C:/app", "..\\lib"); // /C:/lib
 * absolutePath("/C:/app", "D:\\lib"); // /D:/lib
 * ```
 */
export function absolutePath(folder: string, ...paths: readonly string[]): string {
  if (!isOnVolume(folder)) return posix.resolve(folder, ...paths);
  let parts: string[] = [];
  for (const path of [folder, ...paths].map(withVolumeAsOnePart)) {
    if (path.startsWith("/")) parts = parts.slice(0, 1);
    for (const part of path.split("/")) {
      // A volume anywhere starts over, so that joining a folder and `D:/lib` leads to the latter.
      if (VOLUME.test(part)) parts = [part.length === 2 ? part.toUpperCase() : part];
      else if (part === ".." && parts.length > 1) parts.pop();
      else if (!["", ".", ".."].includes(part)) parts.push(part);
    }
  }
  return `/${parts.join("/")}`;
}

function withVolumeAsOnePart(path: string): string {
  return path.replaceAll("\\", "/")
    .replace(/^\/\/[?.]\/(UNC\/)?/i, (_prefix, isShare) => isShare ? "//" : "")
    .replace(/^\/\/([^/:]+)\/([^/:]+)/, "$1:$2:");
}

/**
 * Like {@linkcode absolutePath}, but returns the result relative to `folder`; `""` is the folder itself. It turns a
 * path found in a manifest into one that `Project` methods and findings take. One outside the folder starts with `..`.
 *
 * @example
 * ```ts
 * relativePath("/home/app", "libs/a", "../b"); // libs/b
 * relativePath("/home/app", "..", "app"); // ""
 * ```
 */
export function relativePath(folder: string, ...paths: readonly string[]): string {
  return posix.relative(folder, absolutePath(folder, ...paths));
}

/**
 * The relative path to each folder above an absolute one, nearest first: `..`, `../..` and so on up to the root, which
 * on Windows is that of the drive or share.
 */
export function parentPaths(folder: string): string[] {
  const names = folder.split("/").filter(Boolean).slice(isOnVolume(folder) ? 1 : 0);
  return names.map((_, level) => `..${"/..".repeat(level)}`);
}
