import type { Hash } from "node:crypto";
import type { Chunks } from "./entry.ts";

export const HASH_ALGORITHMS: readonly string[] = ["sha1", "sha256", "sha384", "sha512"];
/** Input up to this size is buffered and hashed in one call. Most packages are smaller. */
const MAX_BUFFERED_BYTES = 4 * 1024 * 1024;

/** The chunks as one array. */
export function concatenate(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** Hashes chunks. Web Crypto cannot stream and `node:crypto` is slow to load, so only large input uses the latter. */
export class Hasher {
  readonly #buffered: Uint8Array[] = [];
  #size = 0;
  #stream?: Hash;

  constructor(readonly algorithm: string) {}

  async update(chunk: Uint8Array): Promise<void> {
    this.#buffered.push(chunk);
    this.#size += chunk.length;
    if (this.#size <= MAX_BUFFERED_BYTES) return;
    this.#stream ??= (await import("node:crypto")).createHash(this.algorithm);
    for (const buffered of this.#buffered.splice(0)) this.#stream.update(buffered);
  }

  async hex(): Promise<string> {
    if (this.#stream) return this.#stream.digest("hex");
    const digest = await crypto.subtle.digest(this.algorithm.replace("sha", "SHA-"), concatenate(this.#buffered));
    return new Uint8Array(digest).toHex();
  }
}

/** The SHA-256 of a file's content. Each chunk is also given to `onChunk`. */
export async function hashContent(content: Chunks, onChunk?: (chunk: Uint8Array) => void): Promise<string> {
  const hasher = new Hasher("sha256");
  for await (const chunk of content) {
    onChunk?.(chunk);
    await hasher.update(chunk);
  }
  return await hasher.hex();
}
