import { Buffer } from "node:buffer";
import type { RegistryContext } from "../../plugin.ts";
import { findCredentials } from "./credentials.ts";
import { filePath } from "./sources.ts";

/** A file that is read in parts. */
interface RandomAccess {
  readonly size: number;
  read(start: number, length: number): Promise<Buffer>;
}

/** Most wheels of pure Python are smaller, and so take one request. */
const BLOCK_BYTES = 256 * 1024;
/** The headers come first in the metadata, and even with a licence's whole text they are far shorter. */
const MAX_METADATA_BYTES = 1024 * 1024;
const METADATA = /^([^/]+\.dist-info\/METADATA|EGG-INFO\/PKG-INFO)$/;
const [END, END_64, ENTRY] = ["PK\x05\x06", "PK\x06\x06", "PK\x01\x02"];
/** Stands for a number that is in a zip64 field instead. */
const IN_ZIP64 = 0xffffffff;

function view(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function inMemory(bytes: Uint8Array | undefined): RandomAccess | undefined {
  return bytes &&
    { size: bytes.length, read: (start, length) => Promise.resolve(view(bytes).subarray(start, start + length)) };
}

/** Opens a file for range requests. A server that does not support them sends all of it. */
async function open(url: string, context: RegistryContext): Promise<RandomAccess | undefined> {
  if (url.startsWith("file:")) return inMemory(await context.host.disk.bytes(filePath(url)));
  const credentials = await findCredentials(url, context);
  const fetchRange = (start: number, end: number): ReturnType<typeof context.http.request> => {
    const headers = { range: `bytes=${start}-${end - 1}`, "accept-encoding": "identity" };
    return context.http.request(url, { headers, ...credentials });
  };
  // Not all servers take a range from the end, so the size comes from a range at the start.
  const first = await fetchRange(0, BLOCK_BYTES);
  const size = Number(first?.headers.get("content-range")?.split("/")[1]);
  if (first?.status !== 206 || size <= first.bytes.length || !size) return inMemory(first?.bytes);
  const blocks = [{ start: 0, bytes: first.bytes }];
  return {
    size,
    async read(start, length) {
      const end = Math.min(start + length, size);
      let block = blocks.find((each) => each.start <= start && end <= each.start + each.bytes.length);
      if (!block) {
        const reply = await fetchRange(start, end);
        blocks.push(block = { start: reply?.status === 206 ? start : 0, bytes: reply?.bytes ?? new Uint8Array() });
      }
      return view(block.bytes).subarray(start - block.start, end - block.start);
    },
  };
}

/** A zip file's central directory, which lists its entries. */
async function readDirectory(file: RandomAccess): Promise<Buffer> {
  const tail = await file.read(Math.max(0, file.size - BLOCK_BYTES), BLOCK_BYTES);
  const end = tail.lastIndexOf(END);
  if (end < 0) throw new RangeError("no central directory");
  const [length, start] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (start !== IN_ZIP64 && length !== IN_ZIP64) return file.read(start, length);
  const at = tail.lastIndexOf(END_64, end);
  return file.read(Number(tail.readBigUInt64LE(at + 48)), Number(tail.readBigUInt64LE(at + 40)));
}

/** The packed size and the offset of the entry at the start of `record`. */
function placeOf(record: Buffer, extra: number): number[] {
  const values = [24, 20, 42].map((at) => record.readUInt32LE(at));
  if (!values.includes(IN_ZIP64)) return values.slice(1);
  while (record.readUInt16LE(extra) !== 1) extra += 4 + record.readUInt16LE(extra + 2);
  let next = 0;
  return values.map((n) => n === IN_ZIP64 ? Number(record.readBigUInt64LE(extra + 4 + 8 * next++)) : n).slice(1);
}

async function inflateStart(packed: Buffer): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const stream = new Blob([new Uint8Array(packed)]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  for await (const chunk of stream) {
    chunks.push(chunk);
    if ((size += chunk.length) > MAX_METADATA_BYTES) break;
  }
  return Buffer.concat(chunks);
}

async function readMetadata(file: RandomAccess): Promise<Buffer | undefined> {
  let record = await readDirectory(file);
  while (record.toString("latin1", 0, 4) === ENTRY) {
    const extra = 46 + record.readUInt16LE(28);
    if (METADATA.test(record.toString("latin1", 46, extra))) {
      const [size, offset] = placeOf(record, extra);
      if (size > MAX_METADATA_BYTES) return undefined;
      // The entry's own header has a name and an extra field of up to 64 kB each.
      const entry = await file.read(offset, size + BLOCK_BYTES);
      const packed = entry.subarray(30 + entry.readUInt16LE(26) + entry.readUInt16LE(28)).subarray(0, size);
      return record.readUInt16LE(10) === 0 ? packed : inflateStart(packed);
    }
    record = record.subarray(extra + record.readUInt16LE(30) + record.readUInt16LE(32));
  }
  return undefined;
}

/** Reads a wheel's or an egg's metadata without downloading the rest, which may be gigabytes. */
export async function readWheelMetadata(
  url: string,
  name: string,
  context: RegistryContext,
): Promise<string | undefined> {
  const file = await open(url, context);
  try {
    const bytes = file && await readMetadata(file);
    return bytes && context.host.parse.decode(bytes);
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof TypeError)) throw error;
    throw context.host.error(`${name} is not a valid zip file`, "name the repository with `--repo <url>`");
  }
}
