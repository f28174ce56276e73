import { basename, dirname, join } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, tryRemove, tryStat } from "../files/fs.ts";

/** File times come from a coarser clock than `Date.now()`, so a new file can look this much older than it is. */
const CLOCK_TICK_MS = 20;

/** Removes the partial packs of a fetch that started at `since` and failed. Git would leave them for weeks. */
export function removePartialPacks(clone: string, since: number): void {
  const packs = join(clone, ".git", "objects", "pack");
  for (const { name } of listFolder(packs)) {
    const time = isLeftByFetch(join(packs, name)) && tryStat(join(packs, name))?.mtime?.getTime();
    if (time && time >= since - CLOCK_TICK_MS) tryRemove(join(packs, name));
  }
}

/** Whether this is a pack that is still being received, or the `.keep` file that protects one during a fetch. */
export function isLeftByFetch(path: string): boolean {
  if (basename(dirname(path)) !== "pack") return false;
  return basename(path).startsWith("tmp_") ||
    path.endsWith(".keep") && /^(?:fetch-pack |$)/.test(readText(path) ?? "?");
}
