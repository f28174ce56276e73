import { join } from "node:path";
import { folderOf, foldersOf, Hasher, readStateFile, stateFolder, tryLstat, walk, writeCache } from "../../io/mod.ts";
import { shortHash } from "../../util/mod.ts";

/** A file that differs from the commit or the archive. */
export interface FileChange {
  /** `staged`: it differs only in git's index. */
  readonly kind: "edited" | "added" | "deleted" | "staged";
  /** From the top of the worktree or the archive, with `/`. An added folder ends in `/`, and stands for all in it. */
  readonly path: string;
}

interface Listing {
  /** The expected paths that are there. */
  readonly present: ReadonlyMap<string, Deno.FileInfo>;
  /** What else is there, apart from folders that hold no file. */
  readonly added: readonly string[];
}

/** Compares the names in a folder with the paths that it should have. It throws if a folder cannot be read. */
export function compareNames(top: string, expected: readonly string[]): Listing {
  const folders = foldersOf(expected);
  const names = new Set([...folders, ...expected]);
  const entered = new Set([""]), added: string[] = [];
  for (const folder of [...folders].sort()) {
    if (folder && !(entered.has(folderOf(folder)) && tryLstat(join(top, folder))?.isDirectory)) continue;
    entered.add(folder);
    for (const { name, isDirectory } of [...Deno.readDirSync(join(top, folder))]) {
      const path = folder ? `${folder}/${name}` : name;
      if (folders.has(path) ? isDirectory : names.has(path)) continue;
      if (!isDirectory) added.push(path);
      else if (holdsFiles(join(top, path))) added.push(`${path}/`);
    }
  }
  const present = new Map<string, Deno.FileInfo>();
  for (const path of expected) {
    const info = entered.has(folderOf(path)) && tryLstat(`${top}/${path}`);
    if (info) present.set(path, info);
  }
  return { present, added: added.filter((path) => !isOtherSpelling(top, path, names)).sort() };
}

function holdsFiles(folder: string): boolean {
  return walk(folder, { entersGit: true }).some(({ entry }) => !entry.isDirectory);
}

const foldedNames = new WeakMap<ReadonlySet<string>, Map<string, string[]>>();

/** Whether the disk takes `path` for one of `names`, as macOS and Windows do with letter case or composed letters. */
function isOtherSpelling(top: string, path: string, names: ReadonlySet<string>): boolean {
  const fold = (name: string): string => name.replace(/\/$/, "").normalize().toLowerCase();
  const alike = foldedNames.getOrInsertComputed(names, () => Map.groupBy(names, fold)).get(fold(path)) ?? [];
  return alike.some((name) => {
    const other = name !== path && tryLstat(join(top, name));
    return other && other.ino === tryLstat(join(top, path))?.ino;
  });
}

const CHUNK_BYTES = 1024 * 1024;

/** The digest of `prefix` followed by a file's content. */
export async function hashFile(algorithm: string, path: string, size: number, prefix = ""): Promise<string> {
  const hasher = new Hasher(algorithm);
  await hasher.update(new TextEncoder().encode(prefix));
  using file = Deno.openSync(path);
  for (let left = size; left > 0;) {
    const chunk = new Uint8Array(Math.min(left, CHUNK_BYTES));
    const length = file.readSync(chunk);
    if (!length) break;
    await hasher.update(chunk.subarray(0, length));
    left -= length;
  }
  return await hasher.hex();
}

/** Below both of these, reading every file takes a few milliseconds, and is not worth a cache file. */
const [MIN_CACHED_FILES, MIN_CACHED_BYTES] = [50, 1024 * 1024];
/** A file changed this recently could change again and keep its times: FAT counts in twos, and Deno rounds ctime down. */
const SETTLE_MS = 3000;

/**
 * Runs `findEdited`, which reads every file, unless its last answer still holds. That is so while `baseline` and each
 * file's size, mode, inode and times are the same. Git's index is no such proof: a filter may have hidden the edit.
 */
export async function cacheEdits(
  { root, folder, baseline }: { root: string; folder: string; baseline: string },
  present: ReadonlyMap<string, Deno.FileInfo>,
  findEdited: () => Promise<string[]>,
): Promise<readonly string[]> {
  const infos = [...present.values()];
  const bytes = infos.reduce((sum, { size }) => sum + size, 0);
  if (infos.length < MIN_CACHED_FILES && bytes < MIN_CACHED_BYTES) return await findEdited();
  const states = [...present].map(([path, { size, mode, ino, mtime, ctime }]) =>
    `${path} ${size} ${mode} ${ino} ${Number(mtime)} ${Number(ctime)}`
  );
  const hasher = new Hasher("sha256");
  await hasher.update(new TextEncoder().encode([baseline, ...states].join("\0")));
  const fingerprint = await hasher.hex();
  const file = `${stateFolder(root)}/cache/edits/${shortHash(folder)}.json`;
  const { value } = readStateFile<{ fingerprint: string; edited: string[] }>(file);
  if (value?.fingerprint === fingerprint && Array.isArray(value.edited)) return value.edited;
  const settled = Date.now() - SETTLE_MS;
  const edited = await findEdited();
  if (infos.every(({ ctime, mtime }) => Number(ctime ?? mtime) < settled)) writeCache(file, { fingerprint, edited });
  return edited;
}

export function changesOf(kind: FileChange["kind"], paths: readonly string[]): FileChange[] {
  return paths.map((path) => ({ kind, path }));
}
