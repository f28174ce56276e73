import { createTarDecoder } from "modern-tar";
import { StudyError } from "../../util/errors.ts";
import { Allowance, badArchive, type Entry } from "./entry.ts";
import { gunzip } from "./inflate.ts";
import type { Spool } from "./spool.ts";

const KINDS = new Map<string | undefined, Entry["kind"]>([
  ["file", "file"],
  ["directory", "folder"],
  ["symlink", "symlink"],
  ["link", "hardlink"],
]);
const END_MARK_BYTES = 1024;

/** The entries of a tar file, plain or gzipped. */
export async function* tarEntries(spool: Spool, isGzipped: boolean, label: string): AsyncGenerator<Entry> {
  const allowance = new Allowance(label);
  const blocks = ReadableStream.from(isGzipped ? unzipped(spool, label) : spool.chunks());
  const entries = blocks.pipeThrough(createTarDecoder({ strict: true }));
  for await (const { header, body } of explained(entries, label)) {
    allowance.spend(1, header.size);
    yield {
      name: header.name,
      kind: KINDS.get(header.type) ?? "special",
      isExecutable: ((header.mode ?? 0) & 0o111) !== 0,
      target: header.linkname,
      content: explained(body, label),
    };
    if (!body.locked) await body.cancel().catch(() => {});
  }
}

async function* unzipped(spool: Spool, label: string): AsyncGenerator<Uint8Array> {
  // Headers and padding belong to no entry's size, so the stream is counted by itself.
  const allowance = new Allowance(label);
  for await (const chunk of gunzip(spool.chunks())) {
    allowance.spend(0, chunk.length);
    yield chunk;
  }
  // Some packers leave out the end mark. Gzip has shown that nothing else is missing.
  yield new Uint8Array(END_MARK_BYTES);
}

async function* explained<T>(items: AsyncIterable<T>, label: string): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof StudyError) throw error;
    throw badArchive(label, `is damaged: ${error instanceof Error ? error.message : error}`);
  }
}
