import { join } from "node:path";
import { hashContent } from "../../io/archive/hasher.ts";
import { staysInside } from "../../io/archive/names.ts";
import { tryLstat } from "../../io/files/fs.ts";
import { walk } from "../../io/files/walk.ts";
import { ARCHIVE_RECORD, archiveRecordFile, readArchiveFiles } from "../../store/records.ts";
import type { Change } from "./changes.ts";

/** How a published archive's folder differs from what was unpacked there. */
export async function archiveChanges(folder: string): Promise<Change[]> {
  const unseen = readArchiveFiles(folder);
  unseen.delete(ARCHIVE_RECORD);
  const changes: Change[] = [];
  for (const { path, entry } of walk(folder, { entersGit: true })) {
    if (entry.isDirectory || path === ARCHIVE_RECORD) continue;
    const digest = unseen.get(path);
    if (digest === undefined) {
      if (!entry.isSymlink || !mayBeUnpackedLink(folder, path)) changes.push({ kind: "untracked", path });
    } else if (entry.isFile && await sha256Of(join(folder, path)) === digest) unseen.delete(path);
  }
  return [...[...unseen.keys()].map((path): Change => ({ kind: "changed", path })), ...changes];
}

/** The record lists no links. Those of the archive stay inside it, and were made before the record. */
function mayBeUnpackedLink(folder: string, path: string): boolean {
  const [made, recorded] = [join(folder, path), archiveRecordFile(folder)].map((each) => tryLstat(each)?.mtime ?? 0);
  return made <= recorded && staysInside(path, Deno.readLinkSync(join(folder, path)));
}

async function sha256Of(path: string): Promise<string> {
  using file = Deno.openSync(path);
  return await hashContent({ content: file.readable });
}
