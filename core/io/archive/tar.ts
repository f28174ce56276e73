import { createTarDecoder } from "modern-tar";
import { ignore, StudyError } from "../../util/mod.ts";
import { badArchive, type Entry, UnpackCounter } from "./entry.ts";
import { inflate } from "./inflate.ts";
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
  const counter = new UnpackCounter(label);
  const blocks = ReadableStream.from(isGzipped ? decompress(spool, label) : spool.chunks());
  const entries = blocks.pipeThrough(createTarDecoder({ strict: true }));
  for await (const { header, body } of withArchiveErrors(entries, label)) {
    counter.add(1, header.size);
    yield {
      name: header.name,
      kind: KINDS.get(header.type) ?? "special",
      isExecutable: ((header.mode ?? 0) & 0o111) !== 0,
      target: header.linkname,
      content: withArchiveErrors(body, label),
    };
    // The decoder reads ahead, and cancelling this body would drop that of the entry which it has reached.
    if (!body.locked) await body.pipeTo(new WritableStream()).catch(ignore(`skipping an entry of ${label}`));
  }
}

async function* decompress(spool: Spool, label: string): AsyncGenerator<Uint8Array> {
  // Headers and padding are not part of any entry's size, so the whole stream is counted separately.
  const counter = new UnpackCounter(label);
  for await (const chunk of inflate("gzip", spool.chunks())) {
    counter.add(0, chunk.length);
    yield chunk;
  }
  // Some tools omit tar's end-of-archive marker. Adding it is safe: gzip's checksum shows that nothing was cut off.
  yield new Uint8Array(END_MARK_BYTES);
}

async function* withArchiveErrors<T>(items: AsyncIterable<T>, label: string): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof StudyError) throw error;
    throw badArchive(label, `is damaged: ${error instanceof Error ? error.message : error}`);
  }
}
