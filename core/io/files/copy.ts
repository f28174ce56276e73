import { lutimesSync } from "node:fs";
import { join } from "node:path";
import { StudyError } from "../../util/errors.ts";
import { tryLstat } from "./fs.ts";
import { walk } from "./walk.ts";

/**
 * Copies a folder to a new path, with its modes, times and links. It throws rather than leave anything out, and if the
 * folder changes meanwhile.
 */
export async function copyFolder(from: string, to: string, signal: AbortSignal): Promise<void> {
  const entries = entriesOf(from);
  for (const [path, info] of entries) {
    signal.throwIfAborted();
    const [source, copy] = [join(from, path), join(to, path)];
    if (tryLstat(copy)) throw cannotCopy(source, "its name is not distinct on the other disk");
    if (info.isDirectory) Deno.mkdirSync(copy);
    else if (info.isSymlink) Deno.symlinkSync(Deno.readLinkSync(source), copy);
    else if (info.isFile) await Deno.copyFile(source, copy);
    else throw cannotCopy(source, "it is a socket, a pipe or a device");
  }
  // Folders come after what they hold, as they may be read-only.
  for (const [path, { isDirectory, mode, atime, mtime }] of entries.toReversed()) {
    if (atime && mtime) lutimesSync(join(to, path), atime, mtime);
    if (isDirectory && mode !== null) Deno.chmodSync(join(to, path), mode);
  }
  if (fingerprint(entriesOf(from)) !== fingerprint(entries)) {
    throw new StudyError(`${from} changed while it was being copied`, { hint: "run this again once it is at rest" });
  }
}

type Entry = readonly [path: string, info: Deno.FileInfo];

/** The top itself, and then each folder before what it holds. */
function entriesOf(top: string): Entry[] {
  const paths = ["", ...Array.from(walk(top, { entersGit: true }), ({ path }) => path)];
  return paths.map((path) => {
    const info = tryLstat(join(top, path));
    if (!info) throw cannotCopy(join(top, path), "it has just gone, or its name is not UTF-8");
    return [path, info];
  });
}

function fingerprint(entries: readonly Entry[]): string {
  return entries.map(([path, { size, mtime, ctime }]) => `${size} ${Number(mtime)} ${Number(ctime)} ${path}`).join(
    "\0",
  );
}

function cannotCopy(path: string, reason: string): StudyError {
  return new StudyError(`${path} cannot be copied: ${reason}`, { hint: "rename or remove it, then run this again" });
}
