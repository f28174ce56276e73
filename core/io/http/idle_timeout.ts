import { ignore, overLimit } from "../../util/mod.ts";
import { connectionFailure, NetworkFailure, shortAddress } from "./failures.ts";

/** Aborts one request when the server sends nothing for too long, or when the caller's signal is aborted. */
export class IdleTimeout {
  readonly #idle = new AbortController();
  /** The signal to pass to `fetch`. */
  readonly signal: AbortSignal;

  constructor(readonly url: URL, readonly milliseconds: number, signal: AbortSignal) {
    this.signal = AbortSignal.any([signal, this.#idle.signal]);
  }

  /** Runs one network operation under the time-out, and converts its failure to a `NetworkFailure`. */
  async guard<T>(operation: () => Promise<T>): Promise<T> {
    const timer = setTimeout(() => {
      const message = `${this.url.host} timed out: it sent nothing for ${this.milliseconds / 1000} s`;
      const hint = "run this again later, or allow more seconds with STUDY_DEPS_TIMEOUT";
      this.#idle.abort(new NetworkFailure("stalled", message, { hint }));
    }, this.milliseconds);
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
    const reader = response.body?.getReader();
    const isDeclaredTooLarge = Number(response.headers.get("content-length")) > limit;
    let received = 0;
    const cancel = async (): Promise<void> => {
      done();
      await reader?.cancel().catch(ignore(`cancelling the reply from ${this.url.host}`));
    };
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        const chunk = reader && !isDeclaredTooLarge ? (await this.guard(() => reader.read())).value : undefined;
        received += chunk?.length ?? 0;
        if (isDeclaredTooLarge || received > limit) throw overLimit(`the reply from ${shortAddress(this.url)}`, limit);
        if (chunk) return controller.enqueue(chunk);
        done();
        controller.close();
      } catch (error) {
        await cancel();
        throw error;
      }
    };
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  }
}
