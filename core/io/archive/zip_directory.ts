import { LIMITS, overLimit } from "../../util/limits.ts";
import { Allowance, badArchive } from "./entry.ts";
import type { Spool } from "./spool.ts";

/** What a zip file's central directory says of one entry. */
export interface ZipRecord {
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
const LONGEST_COMMENT = 0xffff;
const SEE_ZIP64 = 0xffffffff;
/** The systems whose attributes hold a Unix mode: Unix and macOS. */
const UNIX_MAKERS = [3, 19];
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Every record, once the whole is known to be within the limits. A read past the end throws a `RangeError`. */
export function zipRecords(spool: Spool, label: string): ZipRecord[] {
  const { count, size, offset } = directoryPlace(spool, label);
  const allowance = new Allowance(label);
  allowance.spend(count, 0);
  if (size > LIMITS.fileBytes) throw overLimit(`the list of files in ${label}`, LIMITS.fileBytes);
  const directory = viewOf(spool, offset, size);
  const records: ZipRecord[] = [];
  // Old writers let the count wrap at 65,536, so the directory's size decides.
  for (let at = 0; at < size || records.length < count;) {
    if (directory.getUint32(at, true) !== SIGNATURES.record) throw badArchive(label, "has a damaged list of files");
    const [record, length] = recordAt(directory, at);
    allowance.spend(records.length < count ? 0 : 1, record.size);
    records.push(record);
    at += length;
  }
  return records;
}

/** Where an entry's packed bytes start. */
export function dataOffset(spool: Spool, { offset }: ZipRecord): number {
  const header = viewOf(spool, offset, LENGTHS.local);
  if (header.getUint32(0, true) !== SIGNATURES.local) throw new RangeError("no entry starts here");
  return offset + LENGTHS.local + header.getUint16(26, true) + header.getUint16(28, true);
}

function directoryPlace(spool: Spool, label: string): { count: number; size: number; offset: number } {
  const tail = viewOf(spool, Math.max(0, spool.size - LENGTHS.locator - LENGTHS.end - LONGEST_COMMENT), spool.size);
  for (let at = tail.byteLength - LENGTHS.end; at >= 0; at--) {
    if (tail.getUint32(at, true) !== SIGNATURES.end) continue;
    if (at + LENGTHS.end + tail.getUint16(at + 20, true) > tail.byteLength) continue;
    const locator = at - LENGTHS.locator;
    if (locator < 0 || tail.getUint32(locator, true) !== SIGNATURES.locator) {
      const count = tail.getUint16(at + 10, true);
      return { count, size: tail.getUint32(at + 12, true), offset: tail.getUint32(at + 16, true) };
    }
    const end = viewOf(spool, uint64(tail, locator + 8), LENGTHS.end64);
    if (end.getUint32(0, true) !== SIGNATURES.end64) break;
    return { count: uint64(end, 32), size: uint64(end, 40), offset: uint64(end, 48) };
  }
  throw badArchive(label, "is damaged: its list of files is missing");
}

function recordAt(view: DataView, at: number): [record: ZipRecord, length: number] {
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
    name: decodeName(new Uint8Array(view.buffer, view.byteOffset + name, nameLength)),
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

/** Many writers use UTF-8 without saying so. Other names are read as Latin-1, which keeps them distinct. */
function decodeName(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

function viewOf(spool: Spool, start: number, length: number): DataView {
  const bytes = spool.read(start, length);
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function uint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}
