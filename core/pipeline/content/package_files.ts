import { join } from "node:path";
import type { InstalledFolder } from "../../api/mod.ts";
import { innerPath, isInTreeFolder, toNativePath, tryFile, tryLstat, tryStat, walk } from "../../io/mod.ts";
import { ARCHIVE_RECORD, hashFile, readArchiveFiles } from "../../store/mod.ts";
import { byText, LIMITS, overLimit } from "../../util/mod.ts";

export interface PackageFile {
  /** As published. */
  readonly path: string;
  readonly isLink: boolean;
}

/** A release's files in a folder: an unpacked archive, or an installed copy. */
export interface PackageFiles {
  readonly folder: string;
  /** Sorted by path. */
  readonly entries: readonly PackageFile[];
  /** The entries of an archive that were unsafe to unpack. */
  readonly skipped: readonly string[];
}

/** Reads a file's content as git would store it. For a symbolic link, that is its target. */
export function readPackageFile(folder: string, { path, isLink }: PackageFile): Uint8Array {
  const file = join(folder, path);
  return isLink ? new TextEncoder().encode(Deno.readLinkSync(file)) : Deno.readFileSync(file);
}

export function listUnpacked(top: string): PackageFile[] {
  const files = [...walk(top, { entersGit: true })].filter(({ entry }) => !entry.isDirectory);
  return files.map(({ path, entry }) => ({ path, isLink: entry.isSymlink })).sort((a, b) => byText(a.path, b.path));
}

/** The files of an archive in the study folder, unless the user has changed any. */
export async function listUnedited(folder: string): Promise<PackageFiles | undefined> {
  const digests = readArchiveFiles(folder);
  const entries = tryFile(`listing ${folder}`, () => listUnpacked(folder))
    ?.filter(({ path }) => path !== ARCHIVE_RECORD);
  if (entries?.length !== digests.size) return undefined;
  for (const { path } of entries) {
    const info = tryLstat(join(folder, path));
    if (!info?.isFile || await hashFile("sha256", join(folder, path), info.size) !== digests.get(path)) {
      return undefined;
    }
  }
  return { folder, entries, skipped: [] };
}

/** The files of an installed copy. Some installers link each file to a cache, so a link to a file counts as that file. */
export function listInstalled(copy: InstalledFolder): PackageFiles {
  const folder = toNativePath(copy.folder);
  const isOwn = (path: string): boolean => !copy.exclude?.some((each) => each && isInTreeFolder(path, each));
  const listed = copy.files?.flatMap((path) => path.startsWith("/") ? [] : innerPath(path) ?? []);
  const entries: PackageFile[] = [];
  for (const path of listed ? new Set(listed) : walk(folder, { enters: isOwn }).map(({ path }) => path)) {
    if (entries.length > LIMITS.archiveEntries) throw overLimit(folder, LIMITS.archiveEntries, "files");
    if (isOwn(path) && tryStat(join(folder, path))?.isFile) entries.push({ path, isLink: false });
  }
  return { folder, entries: entries.sort((a, b) => byText(a.path, b.path)), skipped: [] };
}
