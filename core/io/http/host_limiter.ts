import type { RequestOptions } from "../../api/mod.ts";
import { LIMITS, pause, Semaphore } from "../../util/mod.ts";
import { type FailureKind, NetworkFailure } from "./failures.ts";

/** As many as the default number of jobs, so that each job can have a request open. */
const MAX_CONCURRENT_REQUESTS = 16;
/** One or two failures may be chance. After this many in a row, the host is treated as failing. */
const MAX_CONSECUTIVE_FAILURES = 3;
/** How long requests to a host that is down fail at once, instead of each waiting for its own time-out. */
const DOWN_FOR_MS = 30_000;
/** The more likely a failure is to pass, and the less time it costs, the more attempts it gets. */
export const ATTEMPTS: Record<FailureKind, number> = { unreachable: 1, untrusted: 1, stalled: 2, dropped: 3, busy: 4 };
/** The delay before the first retry. It doubles with each attempt. */
const FIRST_DELAY_MS = 200;
const MAX_WAIT_MS = LIMITS.retryWaitSeconds * 1000;

type Rate = RequestOptions["rate"];

/** Limits the concurrency and rate of requests to one origin, retries them, and fails them at once while it is down. */
export class HostLimiter {
  readonly #slots = new Semaphore(MAX_CONCURRENT_REQUESTS);
  /** When the latest rate-limited requests were sent. */
  #sent: number[] = [];
  #notBefore = 0;
  #down?: { failure: NetworkFailure; until: number };
  #stalls = 0;
  /** How many requests in a row have used up their attempts. After several, the next ones get only one. */
  #givenUp = 0;

  /** Whether a request has timed out since the last one that succeeded. */
  get hasStalled(): boolean {
    return this.#stalls > 0;
  }

  /** Calls `send` until it succeeds or its attempts are used up. If it succeeds, it must call `release` itself. */
  async run<T>(rate: Rate, signal: AbortSignal, send: (release: () => void) => Promise<T>): Promise<T> {
    for (let attempt = 1, waited = 0;; attempt++) {
      const release = await this.#acquire(rate, signal);
      try {
        const outcome = await send(release);
        this.#stalls = this.#givenUp = 0;
        return outcome;
      } catch (error) {
        release();
        if (!(error instanceof NetworkFailure)) throw error;
        const isWorthRetrying = this.#givenUp < MAX_CONSECUTIVE_FAILURES;
        this.#recordFailure(error, isWorthRetrying);
        const delay = isWorthRetrying ? retryDelay(error, attempt, waited) : undefined;
        if (delay === undefined) {
          this.#givenUp++;
          throw error;
        }
        waited += delay;
        await pause(delay, signal);
      }
    }
  }

  /** Waits for a free slot, and returns the function that releases it. While the origin is down, throws its failure. */
  async #acquire(rate: Rate, signal: AbortSignal): Promise<() => void> {
    const release = await acquire(this.#slots);
    try {
      for (let wait = this.#delay(rate); wait > 0; wait = this.#delay(rate)) await pause(wait, signal);
      signal.throwIfAborted();
      if (rate) this.#sent = [...this.#sent, performance.now()].slice(-rate.requests);
      return release;
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Records a failed attempt. An outage or a `Retry-After` then applies to every request to this origin. */
  #recordFailure(failure: NetworkFailure, isWorthRetrying: boolean): void {
    if (failure === this.#down?.failure) return;
    const { kind, wait = 0 } = failure;
    if (kind === "stalled") this.#stalls++;
    const isDown = kind === "unreachable" || kind === "untrusted" || this.#stalls >= MAX_CONSECUTIVE_FAILURES;
    // An origin that keeps failing is not waited for at all.
    const longestWait = isWorthRetrying ? MAX_WAIT_MS : 0;
    if (isDown || wait > longestWait) this.#down = { failure, until: performance.now() + DOWN_FOR_MS };
    else this.#notBefore = Math.max(this.#notBefore, performance.now() + wait);
  }

  #delay(rate: Rate): number {
    const now = performance.now();
    if (this.#down && now < this.#down.until) throw this.#down.failure;
    const oldest = rate && this.#sent.at(-rate.requests);
    return Math.max(this.#notBefore, rate && oldest !== undefined ? oldest + rate.seconds * 1000 : 0) - now;
  }
}

/** The milliseconds to wait after failed attempt number `attempt`, or `undefined` to give up. */
export function retryDelay(failure: NetworkFailure, attempt: number, waited: number): number | undefined {
  const delay = Math.max(failure.wait ?? 0, FIRST_DELAY_MS * 2 ** (attempt - 1));
  return attempt < ATTEMPTS[failure.kind] && waited + delay <= MAX_WAIT_MS ? delay : undefined;
}

/** Waits for a free slot, and returns the function that releases it. */
export function acquire(slots: Semaphore): Promise<() => void> {
  return new Promise((acquired) => slots.run(() => new Promise<void>(acquired)));
}
