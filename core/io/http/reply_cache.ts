import type { Reply } from "../../api/host.ts";

/** The assumed overhead of an entry, so that the number of empty replies is bounded too. */
const ENTRY_BYTES = 2048;

/** Makes identical requests only once. When full, it drops the least recently used replies. Failures are not cached. */
export class ReplyCache {
  readonly #entries = new Map<string, { reply: Promise<Reply | undefined>; bytes: number }>();
  #freeBytes: number;

  constructor(bytes: number) {
    this.#freeBytes = bytes;
  }

  /** The reply for this key. `send` is called only if the reply is neither cached nor in flight. */
  get(key: string, send: () => Promise<Reply | undefined>): Promise<Reply | undefined> {
    const known = this.#entries.get(key);
    const entry = known ?? { reply: send(), bytes: 0 };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    if (!known) {
      entry.reply.then((reply) => {
        entry.bytes = ENTRY_BYTES + key.length + (reply?.bytes.length ?? 0);
        this.#freeBytes -= entry.bytes;
        this.#trim();
      }, () => this.#entries.delete(key));
    }
    return entry.reply;
  }

  #trim(): void {
    for (const [key, { bytes }] of this.#entries) {
      if (this.#freeBytes >= 0) return;
      if (bytes > 0) this.#entries.delete(key);
      this.#freeBytes += bytes;
    }
  }
}
