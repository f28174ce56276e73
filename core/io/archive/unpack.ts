import { pathToFileURL } from "node:url";
import type { Archive, CachedArchive, LooseArchive } from "../../api/mod.ts";
import { asStudyError, debug, escapeControls, Semaphore, StudyError } from "../../util/mod.ts";
import { ignoreFileError, tryStat } from "../files/fs.ts";
import { folderOf } from "../files/paths.ts";
import { shortAddress } from "../http/failures.ts";
import { type Chunks, type Entry, UnpackCounter } from "./entry.ts";
import { hashContent } from "./hasher.ts";
import { entryPath, staysInside, strippedPath, unwritablePart } from "./names.ts";
import { download, isCheckable, type Transfer, walkArchive } from "./read.ts";
import { writeAll } from "./spool.ts";

/** Below the HTTP client's limit for one host, so that other requests to the registry still get through. */
const LOOSE_FILES_AT_ONCE = 12;

/** What an archive put on disk. */
interface Unpacked {
  /** The SHA-256 of each regular file, in hex, by path. */
  readonly files: Map<string, string>;
  /** Whether all of it was verified against a checksum. */
  readonly checked: boolean;
  /** What was left out: unsafe and dangling symlinks, devices, `.git`, and names that the disk cannot store. */
  readonly skipped: string[];
}

/** Unpacks an archive into a new or empty folder, which is removed on failure. A missing file throws status 404. */
export async function unpackArchive(
  http: Transfer["http"],
  archive: Archive,
  folder: string,
  signal: AbortSignal,
): Promise<Unpacked> {
  await createEmptyFolder(folder).catch((error) => Promise.reject(asStudyError(error)));
  try {
    const strip = archive.kind === "packed" ? archive.strip ?? 0 : 0;
    const writer = new TreeWriter(folder, { label: shortAddress(archive.url), strip, signal });
    const transfer = { http, checksumFrom: archive.checksumFrom, folder, signal };
    const found = archive.kind === "packed"
      ? await walkArchive(archive, transfer, (path, entry) => writer.add(path, entry))
      : await downloadLooseFiles(archive, transfer, writer);
    if (!found) throw notFound(archive.url);
    signal.throwIfAborted();
    return { files: writer.files, checked: found.checked, skipped: writer.finish() };
  } catch (error) {
    await Deno.remove(folder, { recursive: true }).catch(ignoreFileError(`removing ${folder}`));
    throw signal.aborted ? signal.reason : asStudyError(error);
  }
}

/** {@linkcode unpackArchive} for an archive on this machine, by its native path. */
export function unpackFile(
  { file, strip, inner }: CachedArchive,
  folder: string,
  signal: AbortSignal,
): Promise<Unpacked> {
  const url = pathToFileURL(file).href;
  const disk = { stream: async () => ({ url, body: (await Deno.open(file)).readable }) };
  return unpackArchive(disk, { kind: "packed", url, strip, inner }, folder, signal);
}

/** Throws if the folder has anything in it, because a failed download removes the whole folder. */
async function createEmptyFolder(folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true });
  if ((await Array.fromAsync(Deno.readDir(folder))).length > 0) {
    throw new StudyError(`${folder} is in the way`, { hint: "move it, then run this again" });
  }
}

async function downloadLooseFiles(
  archive: LooseArchive,
  transfer: Transfer & { signal: AbortSignal },
  writer: TreeWriter,
): Promise<{ checked: boolean }> {
  const label = shortAddress(archive.url);
  new UnpackCounter(label).add(archive.files.length, 0);
  // A registry may list paths with a leading slash, as in `/mod.ts`.
  const files = new Map(archive.files.map((file) => [entryPath(file.path.replace(/^\//, ""), 0, label), file]));
  const failure = new AbortController();
  const signal = AbortSignal.any([transfer.signal, failure.signal]);
  const slots = new Semaphore(LOOSE_FILES_AT_ONCE);
  // Every job ends before a failure is reported, so that none writes after the clean-up.
  await Promise.all([...files].map(([path, file]) =>
    slots.run(async () => {
      signal.throwIfAborted();
      using spool = await download(file, { ...transfer, signal });
      if (!spool) throw notFound(file.url);
      await writer.add(path, { name: file.path, kind: "file", isExecutable: false, content: spool.chunks() });
    }).catch((error) => failure.abort(error))
  ));
  signal.throwIfAborted();
  return { checked: archive.files.every(isCheckable) };
}

function notFound(url: string): StudyError {
  return new StudyError(`${shortAddress(url)} was not found`, {
    status: 404,
    hint: "check that this version is still published, and that your registry or mirror has it",
  });
}

/** Writes entries into an empty folder. Symlinks are created last, so that nothing is ever written through one. */
export class TreeWriter {
  /** The SHA-256 of each file written, by path. */
  readonly files = new Map<string, string>();
  readonly #skipped = new Set<string>();
  readonly #folders = new Set([""]);
  readonly #links = new Map<string, string>();
  readonly #counter: UnpackCounter;

  constructor(readonly root: string, readonly options: { label: string; strip: number; signal: AbortSignal }) {
    this.#counter = new UnpackCounter(options.label);
  }

  /** Writes an entry, or records it as skipped. Returns the SHA-256 if it wrote a regular file. */
  async add(path: string, entry: Entry): Promise<string | undefined> {
    if (!path) return entry.kind === "folder" ? undefined : this.#skip(entry.name.slice(0, 200));
    const { target = "" } = entry;
    const unwritable = unwritablePart(path);
    if (unwritable !== undefined || entry.kind === "special") return this.#skip(unwritable ?? path);
    if (entry.kind === "symlink" && !staysInside(path, target)) return this.#skip(path);
    if (!this.#makeFolder(entry.kind === "folder" ? path : folderOf(path))) return this.#skip(path);
    if (entry.kind === "file") return await this.#write(path, entry.content, entry.isExecutable);
    if (entry.kind === "hardlink") await this.#copy(path, entry);
    if (entry.kind === "symlink") this.#links.set(path, target);
  }

  /** Creates the symlinks, removes those that dangle, and returns every skipped path. */
  finish(): string[] {
    const made = [...this.#links].filter(([path, target]) => this.#link(path, target));
    for (const [path] of made.filter(([path]) => !tryStat(this.#at(path)))) {
      Deno.removeSync(this.#at(path));
      this.#skip(path);
    }
    return [...this.#skipped].sort();
  }

  async #write(path: string, content: Chunks, isExecutable: boolean): Promise<string | undefined> {
    // Of two entries with one name the later wins, as in tar.
    if (this.files.delete(path)) Deno.removeSync(this.#at(path));
    this.#links.delete(path);
    using file = this.#create(path, isExecutable);
    if (!file) return this.#skip(path);
    const sha256 = await hashContent(content, (chunk) => {
      this.options.signal.throwIfAborted();
      this.#counter.add(0, chunk.length);
      writeAll(file, chunk);
    });
    this.files.set(path, sha256);
    return sha256;
  }

  /** Writes a hard link as a copy, and only of a file from this archive. */
  async #copy(path: string, { target = "", isExecutable }: Entry): Promise<void> {
    const source = strippedPath(target, this.options.strip);
    if (source === undefined || !this.files.has(source)) return this.#skip(path);
    if (source === path) return;
    using file = Deno.openSync(this.#at(source));
    await this.#write(path, file.readable, isExecutable);
  }

  /** Returns `undefined` if the name is taken, by a folder or by a name that differs only in case. */
  #create(path: string, isExecutable: boolean): Deno.FsFile | undefined {
    try {
      return Deno.openSync(this.#at(path), { write: true, createNew: true, mode: isExecutable ? 0o755 : 0o644 });
    } catch (error) {
      if (tryStat(this.#at(path))) return undefined;
      throw error;
    }
  }

  /** False if a file is in the way. */
  #makeFolder(path: string): boolean {
    if (this.#folders.has(path)) return true;
    if (!this.#makeFolder(folderOf(path))) return false;
    this.#counter.add(1, 0);
    try {
      Deno.mkdirSync(this.#at(path), { mode: 0o755 });
    } catch (error) {
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
      if (!tryStat(this.#at(path))?.isDirectory) return false;
    }
    this.#folders.add(path);
    return true;
  }

  #link(path: string, target: string): boolean {
    try {
      Deno.symlinkSync(target, this.#at(path));
      return true;
    } catch (error) {
      // The name is taken, or this disk or account does not allow symlinks.
      debug(`creating the symlink ${this.#at(path)}`, error);
      this.#skip(path);
      return false;
    }
  }

  #skip(path: string): undefined {
    this.#skipped.add(escapeControls(path));
  }

  #at(path: string): string {
    return `${this.root}/${path}`;
  }
}
