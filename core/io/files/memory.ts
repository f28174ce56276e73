import type { Files } from "../../api/mod.ts";
import { cached } from "../../util/concurrency.ts";
import { filesFrom } from "./files.ts";
import { folderOf, joinPath, nameOf } from "./paths.ts";

/** Files held in memory, by their paths. */
export function memoryFiles(contents: ReadonlyMap<string, Uint8Array>): Files {
  const files = new Map([...contents].map(([path, bytes]) => [joinPath(path), bytes]));
  const folders = new Map<string, Map<string, boolean>>();
  for (const file of files.keys()) {
    for (let path = file; path; path = folderOf(path)) {
      cached(folders, folderOf(path), () => new Map()).set(nameOf(path), path !== file);
    }
  }
  return filesFrom({
    exists: (path) => Promise.resolve(files.has(path) || folders.has(path)),
    list: (folder) => Promise.resolve([...folders.get(folder) ?? []].map(([name, isFolder]) => ({ name, isFolder }))),
    bytes: (path) => Promise.resolve(files.get(path)),
  });
}
