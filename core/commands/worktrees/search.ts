import { basename, join } from "node:path";
import { listFolder } from "../../io/files/disk.ts";
import { ARCHIVE_RECORD } from "../../store/records.ts";
import { stagingOwner } from "../../store/staging.ts";

const MOST_FOLDERS = 20_000;
const PASSED_OVER = new Set([".study-deps", "node_modules"]);

/** The checkouts and archives at or under `top`, down to `depth` levels. It enters none of them, and no link. */
export function findCheckouts(top: string, depth = 8): string[] {
  const found: string[] = [];
  const queue: [string, number][] = [[top, 0]];
  for (const [folder, level] of queue) {
    const entries = listFolder(folder);
    const isCheckout = entries.some(({ name }) => name === ".git" || name === ARCHIVE_RECORD);
    if (isCheckout) found.push(folder);
    // People keep the whole study folder in a repository of their own.
    if (isCheckout && level > 0 || level === depth || PASSED_OVER.has(basename(folder))) continue;
    for (const { name, isFolder, isLink } of entries) {
      const isEntered = isFolder && !isLink && name !== ".git" && !stagingOwner(name);
      if (isEntered && queue.length < MOST_FOLDERS) queue.push([join(folder, name), level + 1]);
    }
  }
  return found;
}
