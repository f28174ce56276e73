import { escapeControls } from "../../util/text.ts";
import { tryStat } from "../files/fs.ts";
import { folderOf } from "../files/paths.ts";
import { Allowance, type Entry } from "./entry.ts";
import { hashContent } from "./hasher.ts";
import { staysInside, strippedPath, unwritablePart } from "./names.ts";
import { writeAll } from "./spool.ts";

/** Writes entries into an empty folder. Links are made last, so that nothing is ever written through one. */
export class TreeWriter {
  /** The SHA-256 of each file written, by path. */
  readonly files = new Map<string, string>();
  readonly #skipped = new Set<string>();
  readonly #folders = new Set([""]);
  readonly #links = new Map<string, string>();
  readonly #root: string;
  readonly #strip: number;
  readonly #signal: AbortSignal;
  readonly #allowance: Allowance;

  constructor(root: string, options: { label: string; strip: number; signal: AbortSignal }) {
    this.#root = root;
    this.#strip = options.strip;
    this.#signal = options.signal;
    this.#allowance = new Allowance(options.label);
  }

  /** Writes an entry, or notes it as skipped. Gives the SHA-256 of a file that it wrote. */
  async add(path: string, entry: Entry): Promise<string | undefined> {
    if (!path) return entry.kind === "folder" ? undefined : this.#skip(entry.name.slice(0, 200));
    const unwritable = unwritablePart(path);
    if (unwritable !== undefined || entry.kind === "special") return this.#skip(unwritable ?? path);
    if (entry.kind === "symlink" && !staysInside(path, entry.target ?? "")) return this.#skip(path);
    if (!this.#makeFolder(entry.kind === "folder" ? path : folderOf(path))) return this.#skip(path);
    if (entry.kind === "file") return await this.#write(path, entry);
    if (entry.kind === "hardlink") await this.#copy(path, entry);
    if (entry.kind === "symlink") this.#links.set(path, entry.target!);
  }

  /** Makes the links, and gives the paths of all that was skipped. */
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
      this.#allowance.spend(0, chunk.length);
      writeAll(file, chunk);
    });
    this.files.set(path, sha256);
    return sha256;
  }

  /** A hard link becomes a copy, and only of a file that this archive brought. */
  async #copy(path: string, { target = "", isExecutable }: Entry): Promise<void> {
    const source = strippedPath(target, this.#strip);
    if (source === undefined || !this.files.has(source)) return this.#skip(path);
    if (source === path) return;
    using file = Deno.openSync(this.#at(source));
    await this.#write(path, { content: file.readable, isExecutable });
  }

  /** Gives `undefined` if the name is taken: by a folder, or by another spelling on a disk that ignores case. */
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
    this.#allowance.spend(1, 0);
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
    } catch {
      // The name is taken, or this disk or account allows no links.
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
