import { ignore, overLimit, Semaphore } from "../../util/mod.ts";
import { connectionFailure, NetworkFailure, shortAddress } from "./failures.ts";
import { acquire } from "./host_limiter.ts";

const CHUNK_BYTES = 64 * 1024;
/** Every body that is being read holds buffers, so past this size the bodies take turns. */
const LARGE_BODY_BYTES = 2 * 1024 * 1024;
/** Enough to fill a connection. They are shared by the whole process, as its memory is. */
const largeBodies = new Semaphore(4);

/** Aborts one request when the server sends nothing for too long, or when the caller's signal is aborted. */
export class IdleTimeout {
  readonly #idle = new AbortController();
  /** The signal to pass to `fetch`. */
  readonly signal: AbortSignal;

  constructor(readonly url: URL, readonly milliseconds: number, signal: AbortSignal) {
    this.signal = AbortSignal.any([signal, this.#idle.signal]);
  }

  /** Runs one network operation under the time-out, and converts its failure to a `NetworkFailure`. */
  async guard<T>(operation: () => Promise<T>, milliseconds: number = this.milliseconds): Promise<T> {
    const timer = setTimeout(() => {
      const message = `${this.url.host} timed out: it sent nothing for ${milliseconds / 1000} s`;
      const hint = "run this again later, or allow more seconds with STUDY_DEPS_TIMEOUT";
      this.#idle.abort(new NetworkFailure("stalled", message, { hint }));
    }, milliseconds);
    try {
      return await operation();
    } catch (error) {
      throw this.signal.aborted ? this.signal.reason : connectionFailure(this.url, error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The response's body, which fails past `limit` bytes. `done` is called when it ends, fails or is cancelled. */
  body(response: Response, limit: number, done: () => void): ReadableStream<Uint8Array> {
    const reader = response.body?.getReader({ mode: "byob" });
    const isDeclaredTooLarge = Number(response.headers.get("content-length")) > limit;
    let received = 0;
    let turn: Promise<() => void> | undefined;
    const finish = (): void => {
      done();
      turn?.then((release) => release());
    };
    const cancel = async (): Promise<void> => {
      finish();
      await reader?.cancel().catch(ignore(`cancelling the reply from ${this.url.host}`));
    };
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        if (received > LARGE_BODY_BYTES) await (turn ??= acquire(largeBodies));
        const chunk = reader && !isDeclaredTooLarge ? await this.#readChunk(reader) : undefined;
        received += chunk?.length ?? 0;
        if (isDeclaredTooLarge || received > limit) throw overLimit(`the reply from ${shortAddress(this.url)}`, limit);
        if (chunk) return controller.enqueue(chunk);
        finish();
        controller.close();
      } catch (error) {
        await cancel();
        throw error;
      }
    };
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  }

  /** The next chunk, full unless it is the last. The runtime's own chunks hold a whole buffer each, however short. */
  async #readChunk(reader: ReadableStreamBYOBReader): Promise<Uint8Array | undefined> {
    let buffer = new ArrayBuffer(CHUNK_BYTES);
    for (let filled = 0; filled < CHUNK_BYTES;) {
      const { value, done } = await this.guard(() => reader.read(new Uint8Array(buffer, filled)));
      buffer = value?.buffer ?? buffer;
      if (done) return filled > 0 ? new Uint8Array(buffer.slice(0, filled)) : undefined;
      filled += value.length;
    }
    return new Uint8Array(buffer);
  }
}
