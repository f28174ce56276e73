import type { RequestOptions } from "../../api/host.ts";
import { pause, Semaphore } from "../../util/concurrency.ts";
import type { NetworkFailure } from "./failures.ts";
import { LONGEST_WAIT } from "./retry.ts";

const REQUESTS_AT_ONCE = 16;
const FAILURES_IN_A_ROW = 3;
const CLOSED_FOR = 30_000;

/** The way to one origin: how many requests go at once, how often, and whether it is worth trying at all. */
export class HostLimiter {
  readonly #places = new Semaphore(REQUESTS_AT_ONCE);
  /** When the latest rate-limited requests were sent. */
  #sent: number[] = [];
  #notBefore = 0;
  #closed?: { failure: NetworkFailure; until: number };
  #stalls = 0;
  #givenUp = 0;

  /** Waits for a turn, and gives the function that ends it. Throws the origin's failure while it is down. */
  async enter(rate: RequestOptions["rate"], signal: AbortSignal): Promise<() => void> {
    const leave = await new Promise<() => void>((entered) => this.#places.run(() => new Promise<void>(entered)));
    try {
      for (let wait = this.#wait(rate); wait > 0; wait = this.#wait(rate)) await pause(wait, signal);
      signal.throwIfAborted();
      if (rate) this.#sent = [...this.#sent, performance.now()].slice(-rate.requests);
      return leave;
    } catch (error) {
      leave();
      throw error;
    }
  }

  /** False once several requests in a row have used up their attempts: the next ones get only one. */
  get isWorthRetrying(): boolean {
    return this.#givenUp < FAILURES_IN_A_ROW;
  }

  /** Notes an answer. */
  answered(): void {
    this.#stalls = this.#givenUp = 0;
  }

  /** Notes a failed attempt. What holds for the whole origin is then applied to every request. */
  failed(failure: NetworkFailure): void {
    if (failure === this.#closed?.failure) return;
    const { kind, wait = 0 } = failure;
    if (kind === "stalled") this.#stalls++;
    const isDown = kind === "unreachable" || kind === "untrusted" || this.#stalls >= FAILURES_IN_A_ROW;
    if (isDown || wait > LONGEST_WAIT) this.#close(failure);
    else if (this.isWorthRetrying) this.#notBefore = Math.max(this.#notBefore, performance.now() + wait);
    else if (wait > 0) this.#close(failure);
  }

  /** Notes a request that has used up its attempts. */
  gaveUp(): void {
    this.#givenUp++;
  }

  #close(failure: NetworkFailure): void {
    this.#closed = { failure, until: performance.now() + CLOSED_FOR };
  }

  #wait(rate: RequestOptions["rate"]): number {
    const now = performance.now();
    if (this.#closed && now < this.#closed.until) throw this.#closed.failure;
    const oldest = rate && this.#sent.at(-rate.requests);
    return Math.max(this.#notBefore, rate && oldest !== undefined ? oldest + rate.seconds * 1000 : 0) - now;
  }
}
