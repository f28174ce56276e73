import { asStudyError } from "../../util/errors.ts";
import { badArchive, type Chunks, type Entry } from "./entry.ts";
import { concatenate } from "./hasher.ts";
import { crc32, inflate, inflateWhole } from "./inflate.ts";
import type { Spool } from "./spool.ts";
import { dataOffset, type ZipRecord, zipRecords } from "./zip_directory.ts";

const STORED = 0;
const DEFLATED = 8;
const SMALL_BYTES = 1024 * 1024;
const LONGEST_TARGET = 4096;
/** By the type bits of a Unix mode. */
const KINDS = new Map<number, Entry["kind"]>([[0, "file"], [8, "file"], [4, "folder"], [10, "symlink"]]);

/** The entries of a zip file, by its central directory. Only those whose content is read are unpacked. */
export async function* zipEntries(spool: Spool, label: string): AsyncGenerator<Entry> {
  for (const record of checkedRecords(spool, label)) {
    const { name, mode, size } = record;
    const kind = /[/\\]$/.test(name) ? "folder" : KINDS.get(mode >> 12) ?? "special";
    const content = contentOf(spool, record, label);
    const hasTarget = kind === "symlink" && size <= LONGEST_TARGET;
    const target = hasTarget ? new TextDecoder().decode(concatenate(await Array.fromAsync(content))) : undefined;
    yield { name, kind, isExecutable: (mode & 0o111) !== 0, target, content };
  }
}

function checkedRecords(spool: Spool, label: string): ZipRecord[] {
  try {
    const records = zipRecords(spool, label);
    // Entries that share their bytes would have them read over and over.
    if (records.reduce((sum, { packedSize }) => sum + packedSize, 0) <= spool.size) return records;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw badArchive(label, "has a damaged list of files");
}

async function* contentOf(spool: Spool, record: ZipRecord, label: string): AsyncGenerator<Uint8Array> {
  const { name, method } = record;
  if (record.isEncrypted) throw badArchive(label, "is encrypted");
  if (method !== STORED && method !== DEFLATED) {
    throw badArchive(label, `packs ${name} by method ${method}, which is not supported`);
  }
  let size = 0, crc = 0;
  try {
    for await (const chunk of unpacked(spool, record)) {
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

function unpacked(spool: Spool, record: ZipRecord): Chunks {
  const { method, size, packedSize } = record;
  const start = dataOffset(spool, record);
  if (method === STORED || packedSize === 0) return spool.chunks(start, packedSize);
  const isSmall = Math.max(size, packedSize) <= SMALL_BYTES;
  return isSmall ? [inflateWhole(spool.read(start, packedSize), size)] : inflate(spool.chunks(start, packedSize));
}
