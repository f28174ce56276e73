import { join } from "node:path";
import { StudyError } from "../../util/mod.ts";
import { tryLstat, tryStat } from "./fs.ts";
import { walk } from "./walk.ts";

/**
 * Copies a folder to a new path, with its modes, times and symlinks. Throws if anything cannot be copied, or if the
 * folder changes during the copy.
 */
export async function copyFolder(from: string, to: string, signal: AbortSignal): Promise<void> {
  const entries = listEntries(from);
  // Loading `node:fs` takes several milliseconds, which every other command would pay at start-up.
  const { lutimesSync } = await import("node:fs");
  for (const [path, info] of entries) {
    signal.throwIfAborted();
    const [source, copy] = [join(from, path), join(to, path)];
    if (tryLstat(copy)) throw cannotCopy(source, "its name collides with another on the destination disk");
    if (info.isDirectory) Deno.mkdirSync(copy);
    else if (info.isSymlink) copyLink(source, copy);
    else if (info.isFile) await Deno.copyFile(source, copy);
    else throw cannotCopy(source, "it is a socket, a pipe or a device");
  }
  // A folder's mode is set after its contents', because it may be read-only.
  for (const [path, { isDirectory, mode, atime, mtime }] of entries.toReversed()) {
    if (atime && mtime) lutimesSync(join(to, path), atime, mtime);
    if (isDirectory && mode !== null) Deno.chmodSync(join(to, path), mode);
  }
  if (summarize(listEntries(from)) !== summarize(entries)) {
    throw new StudyError(`${from} changed while it was being copied`, {
      hint: "run this again when nothing is writing to it",
    });
  }
}

/** Windows has one kind of link for files and one for folders, and the copy's target may not be there yet to tell. */
function copyLink(source: string, copy: string): void {
  Deno.symlinkSync(Deno.readLinkSync(source), copy, { type: tryStat(source)?.isDirectory ? "dir" : "file" });
}

type Entry = readonly [path: string, info: Deno.FileInfo];

/** Lists `top` and everything under it, each folder before its contents. */
function listEntries(top: string): Entry[] {
  const paths = ["", ...Array.from(walk(top, { entersGit: true }), ({ path }) => path)];
  return paths.map((path) => {
    const info = tryLstat(join(top, path));
    if (!info) throw cannotCopy(join(top, path), "it was just deleted, or its name is not UTF-8");
    return [path, info];
  });
}

function summarize(entries: readonly Entry[]): string {
  return JSON.stringify(entries.map(([path, { size, mtime, ctime }]) => [path, size, Number(mtime), Number(ctime)]));
}

function cannotCopy(path: string, reason: string): StudyError {
  return new StudyError(`${path} cannot be copied: ${reason}`, { hint: "rename or remove it, then run this again" });
}
