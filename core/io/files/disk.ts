import { join } from "node:path";
import { asStudyError, LIMITS, overLimit, StudyError } from "../../util/mod.ts";
import type { FileSource, SourceEntry } from "./files.ts";
import { tryFile, tryStat } from "./fs.ts";
import { toNativePath } from "./plugin_paths.ts";
import type { FingerprintKind } from "./state_file.ts";

/** Called with each path before it is read, so that the caller can fingerprint it. */
export type AccessListener = (kind: FingerprintKind, subject: string) => void;

/**
 * The disk as a file source, with relative paths resolved from `folder`. Paths may be native or in the plugins' form.
 * It reads synchronously, which for small local files is faster than going through a thread.
 */
export function diskSource(folder: string, onAccess: AccessListener = () => {}): FileSource {
  function access<T>(kind: FingerprintKind, work: (path: string) => T): (path: string) => Promise<T> {
    return (path) =>
      Promise.try(() => {
        const absolute = toNativePath(folder, path);
        onAccess(kind, absolute);
        return work(absolute);
      });
  }
  return {
    exists: access("presence", (path) => tryStat(path) !== undefined),
    list: access("content", listFolder),
    bytes: access("content", readFile),
  };
}

/** A folder's entries; none if it cannot be read. */
export function listFolder(folder: string): SourceEntry[] {
  const entries = tryFile(`listing ${folder}`, () => [...Deno.readDirSync(folder)]) ?? [];
  return entries.map(({ name, isDirectory, isSymlink }) => ({
    name,
    isFolder: isSymlink ? tryStat(join(folder, name))?.isDirectory ?? false : isDirectory,
    isLink: isSymlink,
  }));
}

function readFile(path: string): Uint8Array | undefined {
  const info = tryStat(path);
  // Reading a pipe or a device would never end.
  if (!info?.isFile) return undefined;
  if (info.size > LIMITS.fileBytes) throw overLimit("its size", LIMITS.fileBytes);
  try {
    return Deno.readFileSync(path);
  } catch (cause) {
    const reason = cause instanceof Deno.errors.PermissionDenied ? "permission denied" : asStudyError(cause).message;
    throw new StudyError(`cannot be read: ${reason}`, { hint: "check the file's permissions", cause });
  }
}
