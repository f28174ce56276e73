import type { Spool } from "./spool.ts";

const MB = 1024 * 1024;
/** Nearly every package is smaller. A larger one is downloaded again if it is needed again. */
const MAX_KEPT_BYTES = 32 * MB;
/** Room for the crates of a large project, which are all located before the first is compared. */
const MAX_TOTAL_BYTES = 128 * MB;

/** What each HTTP client has downloaded, oldest first. A client lasts for one command. */
const byClient = new WeakMap<object, { files: Map<string, Uint8Array>; bytes: number }>();

/** Keeps a download in memory. One archive may be read for its metadata, compared with a commit, and then unpacked. */
export function keepDownload(client: object, url: string, spool: Spool): void {
  const kept = byClient.getOrInsert(client, { files: new Map(), bytes: 0 });
  if (spool.size > MAX_KEPT_BYTES || kept.files.has(url)) return;
  kept.files.set(url, spool.read(0, spool.size));
  kept.bytes += spool.size;
  for (const [oldest, { length }] of kept.files) {
    if (kept.bytes <= MAX_TOTAL_BYTES) break;
    kept.files.delete(oldest);
    kept.bytes -= length;
  }
}

export function findDownload(client: object, url: string): Uint8Array | undefined {
  return byClient.get(client)?.files.get(url);
}
