import { resolve } from "node:path";
import { StudyError } from "../../util/errors.ts";
import { LIMITS, overLimit } from "../../util/limits.ts";
import type { FileSource, SourceEntry } from "./files.ts";
import { tryStat } from "./fs.ts";
import type { FingerprintKind } from "./state_file.ts";

/** Told of each thing that is looked at, before it is read. */
export type AccessListener = (kind: FingerprintKind, subject: string) => void;

/** The disk, with relative paths taken from `folder`. Small local reads are quicker done at once than on a thread. */
export function diskSource(folder: string, watch: AccessListener = () => {}): FileSource {
  function look<T>(kind: FingerprintKind, work: (path: string) => T): (path: string) => Promise<T> {
    return (path) =>
      Promise.try(() => {
        const absolute = resolve(folder, path);
        watch(kind, absolute);
        return work(absolute);
      });
  }
  return {
    exists: look("presence", (path) => tryStat(path) !== undefined),
    list: look("content", listFolder),
    bytes: look("content", readFile),
  };
}

/** A folder's entries; none if it cannot be read. */
export function listFolder(folder: string): SourceEntry[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name, isDirectory, isSymlink }) => ({
      name,
      isFolder: isSymlink ? tryStat(resolve(folder, name))?.isDirectory ?? false : isDirectory,
      isLink: isSymlink,
    }));
  } catch {
    return [];
  }
}

function readFile(path: string): Uint8Array | undefined {
  const info = tryStat(path);
  // A pipe or a device would never end.
  if (!info?.isFile) return undefined;
  if (info.size > LIMITS.fileBytes) throw overLimit("its size", LIMITS.fileBytes);
  try {
    return Deno.readFileSync(path);
  } catch (cause) {
    const reason = cause instanceof Deno.errors.PermissionDenied ? "permission denied" : (cause as Error).message;
    throw new StudyError(`cannot be read: ${reason}`, { hint: "check the file's permissions", cause });
  }
}
