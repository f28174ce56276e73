import type { Hash } from "node:crypto";
import type { Entry } from "./entry.ts";

const WEB_NAMES = new Map([["sha1", "SHA-1"], ["sha256", "SHA-256"], ["sha384", "SHA-384"], ["sha512", "SHA-512"]]);
const HELD_BYTES = 4 * 1024 * 1024;

/** Whether a {@linkcode Hasher} knows the algorithm. */
export function canHash(algorithm: string): boolean {
  return WEB_NAMES.has(algorithm);
}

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

/** A digest of chunks. Web Crypto cannot stream and `node:crypto` is slow to load, so only large input gets the latter. */
export class Hasher {
  readonly #algorithm: string;
  readonly #held: Uint8Array[] = [];
  #size = 0;
  #stream?: Hash;

  constructor(algorithm: string) {
    this.#algorithm = algorithm;
  }

  async update(chunk: Uint8Array): Promise<void> {
    this.#held.push(chunk);
    this.#size += chunk.length;
    if (this.#size <= HELD_BYTES) return;
    this.#stream ??= (await import("node:crypto")).createHash(this.#algorithm);
    for (const held of this.#held.splice(0)) this.#stream.update(held);
  }

  async hex(): Promise<string> {
    if (this.#stream) return this.#stream.digest("hex");
    return new Uint8Array(await crypto.subtle.digest(WEB_NAMES.get(this.#algorithm)!, concatenate(this.#held))).toHex();
  }
}

/** The SHA-256 of a file's content. Each chunk is also given to `take`. */
export async function hashContent(
  { content }: Pick<Entry, "content">,
  take?: (chunk: Uint8Array) => void,
): Promise<string> {
  const hasher = new Hasher("sha256");
  for await (const chunk of content) {
    take?.(chunk);
    await hasher.update(chunk);
  }
  return await hasher.hex();
}
