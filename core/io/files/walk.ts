import { join } from "node:path";
import { tryLstat } from "./fs.ts";

interface Found {
  /** From the top, with `/`. */
  readonly path: string;
  readonly entry: Deno.DirEntry;
}

/** All that is under a folder, without following links or entering a `.git`. A folder that cannot be read throws. */
export function* walk(top: string, { entersGit = false } = {}): Generator<Found> {
  const pending = [""];
  for (let prefix = pending.pop(); prefix !== undefined; prefix = pending.pop()) {
    for (const entry of [...Deno.readDirSync(join(top, prefix))]) {
      const path = prefix + entry.name;
      yield { path, entry };
      if (entry.isDirectory && (entersGit || entry.name !== ".git")) pending.push(`${path}/`);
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
  try {
    for (const { path } of walk(folder, { entersGit: true })) total += sizeOf(join(folder, path));
  } catch {
    // A size only informs.
  }
  return total;
}

/** Whether `path` is `folder` or lies under it. Both are absolute and plain. */
export function isInFolder(path: string, folder: string): boolean {
  return path === folder || path.startsWith(join(folder, "/"));
}
