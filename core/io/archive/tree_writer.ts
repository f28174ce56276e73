import { debug } from "../../util/debug.ts";
import { escapeControls } from "../../util/text.ts";
import { tryStat } from "../files/fs.ts";
import { folderOf } from "../files/paths.ts";
import { type Entry, UnpackCounter } from "./entry.ts";
import { hashContent } from "./hasher.ts";
import { staysInside, strippedPath, unwritablePart } from "./names.ts";
import { writeAll } from "./spool.ts";

/** Writes entries into an empty folder. Symlinks are created last, so that nothing is ever written through one. */
export class TreeWriter {
  /** The SHA-256 of each file written, by path. */
  readonly files = new Map<string, string>();
  readonly #skipped = new Set<string>();
  readonly #folders = new Set([""]);
  readonly #links = new Map<string, string>();
  readonly #root: string;
  readonly #strip: number;
  readonly #signal: AbortSignal;
  readonly #counter: UnpackCounter;

  constructor(root: string, options: { label: string; strip: number; signal: AbortSignal }) {
    this.#root = root;
    this.#strip = options.strip;
    this.#signal = options.signal;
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
    if (entry.kind === "file") return await this.#write(path, entry);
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

  async #write(
    path: string,
    { content, isExecutable }: Pick<Entry, "content" | "isExecutable">,
  ): Promise<string | undefined> {
    // Of two entries with one name the later wins, as in tar.
    if (this.files.delete(path)) Deno.removeSync(this.#at(path));
    this.#links.delete(path);
    using file = this.#create(path, isExecutable);
    if (!file) return this.#skip(path);
    const sha256 = await hashContent({ content }, (chunk) => {
      this.#signal.throwIfAborted();
      this.#counter.add(0, chunk.length);
      writeAll(file, chunk);
    });
    this.files.set(path, sha256);
    return sha256;
  }

  /** Writes a hard link as a copy, and only of a file from this archive. */
  async #copy(path: string, { target = "", isExecutable }: Entry): Promise<void> {
    const source = strippedPath(target, this.#strip);
    if (source === undefined || !this.files.has(source)) return this.#skip(path);
    if (source === path) return;
    using file = Deno.openSync(this.#at(source));
    await this.#write(path, { content: file.readable, isExecutable });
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
    return `${this.#root}/${path}`;
  }
}
