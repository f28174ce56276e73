import { join } from "node:path";
import { isWindows, tryFile, tryLstat } from "./fs.ts";

/** Yields all under a folder, by relative path with `/`. It follows no symlink, and throws on a read error. */
export function* walk(
  top: string,
  { entersGit = false, enters = (_path: string): boolean => true } = {},
): Generator<{ path: string; entry: Deno.DirEntry }> {
  const pending = [""];
  for (let prefix = pending.pop(); prefix !== undefined; prefix = pending.pop()) {
    for (const entry of [...Deno.readDirSync(join(top, prefix))]) {
      const path = prefix + entry.name;
      yield { path, entry };
      if (entry.isDirectory && (entersGit || entry.name !== ".git") && enters(path)) pending.push(`${path}/`);
    }
  }
}

/** The bytes that a folder takes on disk, as far as it can be read. */
export function measureDiskUse(folder: string): number {
  const sizeOf = (path: string): number => {
    const info = tryLstat(path);
    return info?.blocks ? info.blocks * 512 : info?.size ?? 0;
  };
  let total = sizeOf(folder);
  tryFile(`measuring ${folder}`, () => {
    for (const { path } of walk(folder, { entersGit: true })) total += sizeOf(join(folder, path));
  });
  return total;
}

/** Whether `path` is `folder` or lies under it. Both are absolute and normalized. Windows ignores case. */
export function isInFolder(path: string, folder: string): boolean {
  const [inner, outer] = [path, folder].map((each) => isWindows() ? each.toLowerCase() : each);
  return inner === outer || inner.startsWith(join(outer, "/"));
}
