import { crc32, inflateRawSync } from "node:zlib";
import { asStudyError, LIMITS, overLimit } from "../../util/mod.ts";
import { decodeUtf8OrLatin1 } from "../formats/decode.ts";
import { badArchive, type Chunks, type Entry, UnpackCounter } from "./entry.ts";
import { concatenate } from "./hasher.ts";
import { inflate } from "./inflate.ts";
import type { Spool } from "./spool.ts";

const STORED = 0;
const DEFLATED = 8;
/** An entry up to this size is inflated in one call, which costs less than setting up a stream. */
const SMALL_BYTES = 1024 * 1024;
/** Linux's `PATH_MAX`: no real symlink target is longer. */
const MAX_TARGET_BYTES = 4096;
/** By the type bits of a Unix mode. */
const KINDS = new Map<number, Entry["kind"]>([[0, "file"], [8, "file"], [4, "folder"], [10, "symlink"]]);

/** The entries of a zip file, by its central directory. An entry is inflated only if its content is read. */
export async function* zipEntries(spool: Spool, label: string): AsyncGenerator<Entry> {
  for (const record of readRecords(spool, label)) {
    const { name, mode, size } = record;
    const kind = /[/\\]$/.test(name) ? "folder" : KINDS.get(mode >> 12) ?? "special";
    const content = readContent(spool, record, label);
    const hasTarget = kind === "symlink" && size <= MAX_TARGET_BYTES;
    const target = hasTarget ? new TextDecoder().decode(concatenate(await Array.fromAsync(content))) : undefined;
    yield { name, kind, isExecutable: (mode & 0o111) !== 0, target, content };
  }
}

async function* readContent(spool: Spool, record: ZipRecord, label: string): AsyncGenerator<Uint8Array> {
  const { name, method } = record;
  if (record.isEncrypted) throw badArchive(label, "is encrypted");
  if (method !== STORED && method !== DEFLATED) {
    throw badArchive(label, `packs ${name} by method ${method}, which is not supported`);
  }
  let size = 0, crc = 0;
  try {
    for await (const chunk of decompress(spool, record)) {
      size += chunk.length;
      if (size > record.size) break;
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    throw badArchive(label, `is damaged at ${name}: ${asStudyError(error).message}`);
  }
  if (size !== record.size || crc !== record.crc) throw badArchive(label, `is damaged at ${name}`);
}

function decompress(spool: Spool, { method, size, packedSize, offset }: ZipRecord): Chunks {
  const header = readView(spool, offset, LENGTHS.local);
  if (header.getUint32(0, true) !== SIGNATURES.local) throw new RangeError("no entry starts here");
  const start = offset + LENGTHS.local + header.getUint16(26, true) + header.getUint16(28, true);
  if (method === STORED || packedSize === 0) return spool.chunks(start, packedSize);
  if (Math.max(size, packedSize) > SMALL_BYTES) return inflate("deflate", spool.chunks(start, packedSize));
  // This throws if the output outgrows the declared size by more than a byte.
  return [inflateRawSync(spool.read(start, packedSize), { maxOutputLength: size + 1 })];
}

/** One entry of a zip file's central directory. */
interface ZipRecord {
  readonly name: string;
  /** The Unix type and permissions, or 0. */
  readonly mode: number;
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  /** Where its local header starts. */
  readonly offset: number;
}

const SIGNATURES = { local: 0x04034b50, record: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator: 0x07064b50 };
const LENGTHS = { local: 30, record: 46, end: 22, end64: 56, locator: 20 };
const MAX_COMMENT_BYTES = 0xffff;
const SEE_ZIP64 = 0xffffffff;
/** The systems whose attributes contain a Unix mode: Unix and macOS. */
const UNIX_MAKERS = [3, 19];

/** Reads the central directory, and checks it against the limits. */
function readRecords(spool: Spool, label: string): ZipRecord[] {
  try {
    const { count, size, offset } = findDirectory(spool, label);
    const counter = new UnpackCounter(label);
    counter.add(count, 0);
    if (size > LIMITS.fileBytes) throw overLimit(`the list of files in ${label}`, LIMITS.fileBytes);
    const directory = readView(spool, offset, size);
    const records: ZipRecord[] = [];
    // Old tools let the count wrap at 65,536, so read until the end of the directory.
    for (let at = 0; at < size || records.length < count;) {
      const [record, length] = recordAt(directory, at);
      counter.add(records.length < count ? 0 : 1, record.size);
      records.push(record);
      at += length;
    }
    // Overlapping entries are a kind of zip bomb: the same bytes would be inflated over and over.
    if (records.reduce((sum, { packedSize }) => sum + packedSize, 0) <= spool.size) return records;
  } catch (error) {
    // A `RangeError` means a malformed record, or a read past the end.
    if (!(error instanceof RangeError)) throw error;
  }
  throw badArchive(label, "has a damaged list of files");
}

function findDirectory(spool: Spool, label: string): { count: number; size: number; offset: number } {
  const tail = readView(spool, Math.max(0, spool.size - LENGTHS.locator - LENGTHS.end - MAX_COMMENT_BYTES), spool.size);
  for (let at = tail.byteLength - LENGTHS.end; at >= 0; at--) {
    if (tail.getUint32(at, true) !== SIGNATURES.end) continue;
    if (at + LENGTHS.end + tail.getUint16(at + 20, true) > tail.byteLength) continue;
    const locator = at - LENGTHS.locator;
    if (locator < 0 || tail.getUint32(locator, true) !== SIGNATURES.locator) {
      const count = tail.getUint16(at + 10, true);
      return { count, size: tail.getUint32(at + 12, true), offset: tail.getUint32(at + 16, true) };
    }
    const end = readView(spool, uint64(tail, locator + 8), LENGTHS.end64);
    if (end.getUint32(0, true) !== SIGNATURES.end64) break;
    return { count: uint64(end, 32), size: uint64(end, 40), offset: uint64(end, 48) };
  }
  throw badArchive(label, "is damaged: its list of files is missing");
}

function recordAt(view: DataView, at: number): [record: ZipRecord, length: number] {
  if (view.getUint32(at, true) !== SIGNATURES.record) throw new RangeError("no record starts here");
  const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
  const name = at + LENGTHS.record;
  const length = LENGTHS.record + nameLength + extraLength + commentLength;
  if (at + length > view.byteLength) throw new RangeError("the list of files is cut short");
  const wide = zip64Values(view, name + nameLength, extraLength);
  const [size, packedSize, offset] = [24, 20, 42].map((field) => {
    const value = view.getUint32(at + field, true);
    return value === SEE_ZIP64 ? wide.shift() ?? value : value;
  });
  return [{
    // Many tools write UTF-8 without setting the flag for it. Latin-1 at least keeps other names distinct.
    name: decodeUtf8OrLatin1(new Uint8Array(view.buffer, view.byteOffset + name, nameLength)),
    mode: UNIX_MAKERS.includes(view.getUint8(at + 5)) ? view.getUint16(at + 40, true) : 0,
    isEncrypted: (view.getUint16(at + 8, true) & 1) !== 0,
    method: view.getUint16(at + 10, true),
    crc: view.getUint32(at + 16, true),
    size,
    packedSize,
    offset,
  }, length];
}

function zip64Values(view: DataView, start: number, length: number): number[] {
  for (let at = start; at + 4 <= start + length; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) !== 1) continue;
    const count = Math.min(3, view.getUint16(at + 2, true) >> 3);
    return Array.from({ length: count }, (_, index) => uint64(view, at + 4 + index * 8));
  }
  return [];
}

function readView(spool: Spool, start: number, length: number): DataView {
  const bytes = spool.read(start, length);
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function uint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}
