import { pipeline, type Transform } from "node:stream";
import { crc32, createGunzip, createInflateRaw, inflateRawSync } from "node:zlib";

export { crc32 };

const STREAM_OPTIONS = { chunkSize: 256 * 1024 };

/** Unpacks gzip. Unlike `DecompressionStream`, this accepts several members and trailing zeros, as gzip itself does. */
export function gunzip(chunks: Iterable<Uint8Array>): AsyncIterable<Uint8Array> {
  return through(createGunzip(STREAM_OPTIONS), chunks);
}

/** Unpacks a deflate stream. */
export function inflate(chunks: Iterable<Uint8Array>): AsyncIterable<Uint8Array> {
  return through(createInflateRaw(STREAM_OPTIONS), chunks);
}

/** Unpacks a small deflate stream in one step. Throws if the output outgrows `size` by more than a byte. */
export function inflateWhole(bytes: Uint8Array, size: number): Uint8Array {
  return inflateRawSync(bytes, { maxOutputLength: size + 1 });
}

function through(codec: Transform, chunks: Iterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // The callback can ignore errors, because the code that reads the returned stream gets them too.
  return pipeline(chunks, codec, () => {});
}
