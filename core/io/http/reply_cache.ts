import type { Reply } from "../../api/host.ts";

/** What an entry is taken to cost besides its body, so that empty replies are bounded too. */
const ENTRY_BYTES = 2048;

/** Makes equal requests once. Past its size it forgets the least recently used replies; failures are never kept. */
export class ReplyCache {
  readonly #entries = new Map<string, { reply: Promise<Reply | undefined>; bytes: number }>();
  #room: number;

  constructor(bytes: number) {
    this.#room = bytes;
  }

  /** The reply for this key, asked for only if it is neither kept nor on its way. */
  get(key: string, ask: () => Promise<Reply | undefined>): Promise<Reply | undefined> {
    const known = this.#entries.get(key);
    const entry = known ?? { reply: ask(), bytes: 0 };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    if (!known) {
      entry.reply.then((reply) => {
        entry.bytes = ENTRY_BYTES + key.length + (reply?.bytes.length ?? 0);
        this.#room -= entry.bytes;
        this.#trim();
      }, () => this.#entries.delete(key));
    }
    return entry.reply;
  }

  #trim(): void {
    for (const [key, { bytes }] of this.#entries) {
      if (this.#room >= 0) return;
      if (bytes > 0) this.#entries.delete(key);
      this.#room += bytes;
    }
  }
}
