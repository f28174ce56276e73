import { concatenate } from "./hasher.ts";

/** Most packages fit in this, and never touch the disk. Many download at once, so it cannot be much larger. */
const MEMORY_BYTES = 8 * 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;

/** Writes all the bytes. One `writeSync` may write only some. */
export function writeAll(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length;) offset += file.writeSync(bytes.subarray(offset));
}

/** A buffer that is written once and then read at any offset. It moves to a temporary file when it grows large. */
export class Spool implements Disposable {
  #buffered: Uint8Array[] = [];
  #file?: Deno.FsFile;
  #size = 0;

  /** `folder` is where the temporary file goes; by default, the system's temporary folder. */
  constructor(readonly folder?: string) {}

  get size(): number {
    return this.#size;
  }

  write(chunk: Uint8Array): void {
    this.#buffered.push(chunk);
    this.#size += chunk.length;
    if (this.#size <= MEMORY_BYTES) return;
    this.#file ??= openUnlinkedFile(this.folder);
    for (const buffered of this.#buffered.splice(0)) writeAll(this.#file, buffered);
  }

  /** The bytes from `start`, fewer than `length` only at the end. */
  read(start: number, length: number): Uint8Array {
    if (!this.#file) {
      if (this.#buffered.length !== 1) this.#buffered = [concatenate(this.#buffered)];
      return this.#buffered[0].subarray(start, start + length);
    }
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.#size - start)));
    this.#file.seekSync(Math.min(start, this.#size), Deno.SeekMode.Start);
    for (let offset = 0; offset < bytes.length;) offset += this.#file.readSync(bytes.subarray(offset)) ?? Infinity;
    return bytes;
  }

  *chunks(start = 0, length: number = this.#size): Generator<Uint8Array> {
    const end = Math.min(start + length, this.#size);
    for (let at = start; at < end; at += CHUNK_BYTES) yield this.read(at, Math.min(CHUNK_BYTES, end - at));
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
    this.#buffered = [];
  }
}

/** Opens a temporary file and unlinks it at once, so that it is not left behind even after a kill. */
function openUnlinkedFile(folder: string | undefined): Deno.FsFile {
  const path = Deno.makeTempFileSync({ dir: folder, prefix: "study-deps-" });
  try {
    return Deno.openSync(path, { read: true, write: true });
  } finally {
    Deno.removeSync(path);
  }
}
