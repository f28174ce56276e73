import { pipeline } from "node:stream";
import { createGunzip, createInflateRaw } from "node:zlib";

const CODECS = { gzip: createGunzip, deflate: createInflateRaw };

/** Unlike `DecompressionStream`, this accepts several gzip members and trailing zeros, as gzip itself does. */
export function inflate(format: keyof typeof CODECS, chunks: Iterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // The callback can ignore errors, because the code that reads the returned stream gets them too.
  return pipeline(chunks, CODECS[format]({ chunkSize: 256 * 1024 }), () => {});
}
