import { overLimit } from "../../util/limits.ts";
import { connectionFailure, shortAddress, stallFailure } from "./failures.ts";

/** Watches one exchange with a server, and ends it when the server falls silent or the caller gives up. */
export class IdleTimeout {
  readonly #silence = new AbortController();
  readonly #url: URL;
  readonly #timeout: number;
  /** The signal for the exchange. */
  readonly signal: AbortSignal;

  constructor(url: URL, timeout: number, signal: AbortSignal) {
    this.#url = url;
    this.#timeout = timeout;
    this.signal = AbortSignal.any([signal, this.#silence.signal]);
  }

  /** Waits for the server's next move. A failure comes out fit to show. */
  async step<T>(move: () => Promise<T>): Promise<T> {
    const timer = setTimeout(() => this.#silence.abort(stallFailure(this.#url, this.#timeout)), this.#timeout);
    try {
      return await move();
    } catch (error) {
      throw this.signal.aborted ? this.signal.reason : connectionFailure(this.#url, error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The response's body, held to `limit` bytes. `done` is called when it ends, however it does. */
  body(response: Response, limit: number, done: () => void): ReadableStream<Uint8Array> {
    const reader = response.body?.getReader();
    const announced = Number(response.headers.get("content-length"));
    let received = 0;
    const cancel = async (): Promise<void> => {
      done();
      await reader?.cancel().catch(() => {});
    };
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        const chunk = reader && !(announced > limit) ? (await this.step(() => reader.read())).value : undefined;
        received += chunk?.length ?? 0;
        if (announced > limit || received > limit) throw overLimit(`the reply from ${shortAddress(this.#url)}`, limit);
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
