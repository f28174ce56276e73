import { concatenate } from "./hasher.ts";

const MEMORY_BYTES = 8 * 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;

/** Writes all of the bytes, which one call to the system need not do. */
export function writeAll(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length;) offset += file.writeSync(bytes.subarray(offset));
}

/** Bytes that are written once and then read in any order: in memory while they are few, else in a temporary file. */
export class Spool implements Disposable {
  readonly #folder: string | undefined;
  #held: Uint8Array[] = [];
  #file?: Deno.FsFile;
  #size = 0;

  /** `folder` is where the temporary file goes; by default, the system's place for them. */
  constructor(folder?: string) {
    this.#folder = folder;
  }

  get size(): number {
    return this.#size;
  }

  write(chunk: Uint8Array): void {
    this.#held.push(chunk);
    this.#size += chunk.length;
    if (this.#size <= MEMORY_BYTES) return;
    this.#file ??= namelessFile(this.#folder);
    for (const held of this.#held.splice(0)) writeAll(this.#file, held);
  }

  /** The bytes from `start`, fewer than `length` only at the end. */
  read(start: number, length: number): Uint8Array {
    if (!this.#file) {
      if (this.#held.length !== 1) this.#held = [concatenate(this.#held)];
      return this.#held[0].subarray(start, start + length);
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
    this.#held = [];
  }
}

/** An open file whose name is already gone, so that not even a kill leaves it behind. */
function namelessFile(folder: string | undefined): Deno.FsFile {
  const path = Deno.makeTempFileSync({ dir: folder, prefix: "study-deps-" });
  try {
    return Deno.openSync(path, { read: true, write: true });
  } finally {
    Deno.removeSync(path);
  }
}
