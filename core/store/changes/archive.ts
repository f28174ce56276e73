import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { staysInside, tryLstat, walk } from "../../io/mod.ts";
import { ARCHIVE_RECORD, archiveRecordFile, readArchiveFiles } from "../records.ts";
import { cacheEdits, changesOf, compareNames, type FileChange, hashFile } from "./folder.ts";

/** Compares an archive's folder with the checksums that were recorded when it was unpacked. */
export async function findArchiveChanges({ root, signal }: Session, folder: string): Promise<FileChange[]> {
  const checksums = readArchiveFiles(folder);
  const { present, added } = compareNames(folder, [...checksums.keys()]);
  const edited = await cacheEdits({ root, folder, baseline: [...checksums.values()].join() }, present, async () => {
    const found: string[] = [];
    for (const [path, { isFile, size }] of present) {
      signal.throwIfAborted();
      if (!isFile || await hashFile("sha256", join(folder, path), size) !== checksums.get(path)) found.push(path);
    }
    return found;
  });
  return [
    ...changesOf("edited", edited),
    ...changesOf("deleted", [...checksums.keys()].filter((path) => !present.has(path))),
    ...changesOf("added", added.filter((path) => path !== ARCHIVE_RECORD && !isUnpackedLinks(folder, path))),
  ];
}

/** The record lists no symbolic links. One counts as the archive's if it stays inside and is no newer than the record. */
function isUnpackedLinks(folder: string, path: string): boolean {
  if (path.endsWith("/")) {
    return walk(join(folder, path), { entersGit: true })
      .every((inner) => inner.entry.isDirectory || isUnpackedLinks(folder, path + inner.path));
  }
  const [link, record] = [join(folder, path), archiveRecordFile(folder)].map(tryLstat);
  return link?.isSymlink === true && Number(link.mtime) <= Number(record?.mtime) &&
    staysInside(path, Deno.readLinkSync(join(folder, path)));
}
