import { type ErrorDetails, printable, StudyError } from "../../util/mod.ts";
import type { Outgoing } from "./outgoing.ts";

/**
 * How a request failed: `unreachable` and `untrusted` while connecting, `stalled` and `dropped` once connected, and
 * `busy` by a rate limit or a temporary server error.
 */
export type FailureKind = "unreachable" | "untrusted" | "stalled" | "dropped" | "busy";

/** A failure of the network or the server. Unlike a 404 or a 403, it says nothing about the requested resource. */
export class NetworkFailure extends StudyError {
  /** How many milliseconds the server asked us to wait. */
  readonly wait?: number;

  constructor(readonly kind: FailureKind, message: string, details: ErrorDetails & { wait?: number }) {
    super(message, details);
    this.wait = details.wait;
  }
}

const CHECK_NETWORK = "check the network, the proxy variables and the registry's address, then run this again";
/** Request time-out, the temporary 5xx errors, and Cloudflare's 52x for an origin server that is down. */
const TEMPORARY_STATUSES = [408, 500, 502, 503, 504, 520, 521, 522, 523, 524];
const CONNECT_CAUSES: readonly [RegExp, string][] = [
  [/tunnel|proxy|socks/i, "the proxy refused the connection"],
  [/dns error|lookup address/i, "its name was not found"],
  [/refused/i, "the connection was refused"],
  [/unreachable|no route/i, "there is no route to it"],
  [/corrupt message|fatal alert|incompatible/i, "it does not speak TLS as expected"],
  [/port \d+ are blocked/i, "its port is blocked for HTTP"],
];

/** The host and the end of the path. The rest is left out, as some registries put a token there. */
export function shortAddress(address: URL | string): string {
  const url = URL.parse(address);
  if (!url) return "an invalid address";
  const parts = url.pathname.split("/").filter(Boolean);
  return printable([url.host, ...(parts.length > 2 ? ["…"] : []), ...parts.slice(-2)].join("/"));
}

/** Explains what `fetch` threw. The error is not kept as a cause, since it quotes the whole URL. */
export function connectionFailure(url: URL, error: unknown): NetworkFailure {
  const inner = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  const text = (inner instanceof Error ? inner.message : String(inner)).replace(/https?:\/\/\S+/g, "");
  if (/certificate/i.test(text)) {
    const reason = printable(/certificate: (.{1,120})/.exec(text)?.[1] ?? "it is not valid");
    return new NetworkFailure("untrusted", `cannot trust the certificate of ${url.host}: ${reason}`, {
      hint: "if your company has its own certificate authority, name its PEM file in SSL_CERT_FILE",
    });
  }
  const cause = CONNECT_CAUSES.find(([pattern]) => pattern.test(text))?.[1];
  return cause
    ? new NetworkFailure("unreachable", `cannot reach ${url.host}: ${cause}`, { hint: CHECK_NETWORK })
    : new NetworkFailure("dropped", `the connection to ${url.host} was dropped`, { hint: CHECK_NETWORK });
}

/** The error for a rate limit or a temporary server error, if the response is one. */
export function busyFailure(url: URL, { status, headers }: Response, now: number): NetworkFailure | undefined {
  const isQuotaUsed = headers.get("x-ratelimit-remaining") === "0";
  const isLimited = status === 429 || (status === 403 && (isQuotaUsed || headers.has("retry-after")));
  if (!isLimited && !TEMPORARY_STATUSES.includes(status)) return undefined;
  const wait = retryAfter(headers, now) ?? (isLimited ? rateReset(headers, now) : undefined);
  const what = isLimited ? "too many requests" : "server error";
  return new NetworkFailure("busy", `${shortAddress(url)} answered ${status}: ${what}`, {
    status,
    wait,
    hint: `run this again ${wait ? `in ${Math.ceil(wait / 60_000)} min` : "later"}`,
  });
}

function retryAfter(headers: Headers, now: number): number | undefined {
  const value = headers.get("retry-after") ?? "";
  const wait = /^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

function rateReset(headers: Headers, now: number): number | undefined {
  const reset = Number(headers.get("x-ratelimit-reset")) * 1000;
  if (!(reset > 0)) return undefined;
  // Some services give a Unix time, others a number of seconds to wait.
  return reset > now / 2 ? Math.max(0, reset - now) : reset;
}

/** The error for a status that a retry would not change. */
export function statusFailure({ url, headers }: Outgoing, status: number): StudyError {
  const failure = (what: string, hint: string): StudyError =>
    new StudyError(`${shortAddress(url)} answered ${status}: ${what}`, { status, hint });
  if (status === 407) {
    return failure("the proxy needs a login", "put the user and password in the proxy variable's URL");
  }
  if (status !== 401 && status !== 403) {
    return failure("the request failed", "check the registry's address in your settings");
  }
  return headers.has("authorization")
    ? failure("the credentials were refused", `check that your credentials for ${url.host} are current and allow this`)
    : failure(
      "access was denied",
      `if it needs a login, add credentials for ${url.host} to your package manager's settings`,
    );
}
