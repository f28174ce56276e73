import type { FailureKind, NetworkFailure } from "./failures.ts";

const ATTEMPTS: Record<FailureKind, number> = { unreachable: 1, untrusted: 1, stalled: 2, dropped: 3, busy: 4 };
const FIRST_DELAY = 200;

/** The most that one request waits in all, in milliseconds: enough for a limit that resets each minute. */
export const LONGEST_WAIT = 65_000;

/** The milliseconds to wait after failed attempt number `attempt`, or `undefined` to give up. */
export function retryDelay(failure: NetworkFailure, attempt: number, waited: number): number | undefined {
  const delay = Math.max(failure.wait ?? 0, FIRST_DELAY * 2 ** (attempt - 1));
  return attempt < ATTEMPTS[failure.kind] && waited + delay <= LONGEST_WAIT ? delay : undefined;
}
