/**
 * The statuses with which a mirror or proxy says that it lacks an optional route, such as the one for provenance. Pass
 * them as a request's `missing` option, unless the request goes to the public registry.
 */
export const UNSUPPORTED_ROUTE: readonly number[] = [400, 401, 403, 405, 406, 501];

/** The status with which a request failed; `undefined` if no reply came. */
export function failureStatus(error: unknown): number | undefined {
  return error instanceof Error && "status" in error && typeof error.status === "number" ? error.status : undefined;
}

/** Whether a request failed with status 401 or 403. */
export function isUnauthorized(error: unknown): error is Error {
  return failureStatus(error) === 401 || failureStatus(error) === 403;
}

/** The text for an origin's `incomplete`. `what` is a noun phrase, such as `its provenance`. */
export function couldNotFetch(what: string, error: unknown): string {
  return `${what} could not be fetched: ${error instanceof Error ? error.message : error}`;
}
