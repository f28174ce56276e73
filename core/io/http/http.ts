import type { Data } from "../../api/data.ts";
import type { Http, Reply, RequestOptions } from "../../api/host.ts";
import { cached, lazy, pause } from "../../util/concurrency.ts";
import { StudyError } from "../../util/errors.ts";
import { LIMITS } from "../../util/limits.ts";
import { parsers } from "../formats/parsers.ts";
import { localAuthorities } from "./authorities.ts";
import { busyFailure, connectionFailure, NetworkFailure, refusal, shortAddress } from "./failures.ts";
import { HostLimiter } from "./host_limiter.ts";
import { IdleTimeout } from "./idle_timeout.ts";
import { firstRequest, type Outgoing, redirected } from "./outgoing.ts";
import { ReplyCache } from "./reply_cache.ts";
import { retryDelay } from "./retry.ts";

/** What the client takes from its surroundings. */
interface HttpSettings {
  readonly env: (name: string) => string | undefined;
  /** The folder that holds `.netrc`. */
  readonly home: string;
  /** Refuse every request. */
  readonly offline: boolean;
  /** Ends every request and every wait. */
  readonly signal: AbortSignal;
}

/** A reply whose body is still to come. */
interface Opened extends Omit<Reply, "bytes"> {
  readonly body: ReadableStream<Uint8Array>;
}

/** What stays the same over a request's redirects and attempts. */
interface Call<T> {
  readonly options: RequestOptions;
  readonly signal: AbortSignal;
  readonly limit: number;
  readonly read: (reply: Opened) => Promise<T> | T;
}

const TIMEOUT_SECONDS = 30;
const LONGEST_TIMER = 2 ** 31 - 1;
const KEPT_BYTES = 48 * 1024 * 1024;
const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** HTTP with time-outs, retries and limits. The runtime applies the process's proxy variables. */
export class HttpClient implements Http {
  readonly #settings: HttpSettings;
  readonly #timeout: number;
  readonly #gates = new Map<string, HostLimiter>();
  readonly #replies = new ReplyCache(KEPT_BYTES);
  readonly #netrc = lazy(() => readNetrc(this.#settings));
  readonly #loadAuthorities = lazy(async () => {
    this.#client = Deno.createHttpClient({ caCerts: await localAuthorities(this.#settings.env) });
  });
  #client?: Deno.HttpClient;

  constructor(settings: HttpSettings) {
    this.#settings = settings;
    const seconds = Number(settings.env("STUDY_DEPS_TIMEOUT"));
    this.#timeout = Math.min((seconds > 0 ? seconds : TIMEOUT_SECONDS) * 1000, LONGEST_TIMER);
  }

  request(url: string, options: RequestOptions = {}): Promise<Reply | undefined> {
    const { headers, authorization, netrc, post, missing, anyStatus } = options;
    const key = JSON.stringify([url, headers, authorization, netrc, post, missing, anyStatus]);
    const read = async ({ body, ...head }: Opened): Promise<Reply> => ({
      ...head,
      bytes: await new Response(body).bytes(),
    });
    const call = { options, signal: this.#settings.signal, limit: LIMITS.replyBytes, read };
    return this.#replies.get(key, () => this.#follow(url, call));
  }

  async text(url: string, options?: RequestOptions): Promise<string | undefined> {
    const reply = await this.request(url, options);
    return reply && parsers.decode(reply.bytes);
  }

  async json(url: string, options?: RequestOptions): Promise<Data | undefined> {
    const text = await this.text(url, options);
    if (text === undefined) return undefined;
    const hint = "check the registry's address, and whether a proxy or a login page is in the way";
    if (!text.trim()) throw new StudyError(`${shortAddress(url)} sent an empty reply`, { hint });
    return await parsers.json(text).catch((cause) => {
      const fault = cause.message.replace(/^not valid JSON: /, "");
      throw new StudyError(`${shortAddress(url)} sent a reply that cannot be read as JSON: ${fault}`, { hint, cause });
    });
  }

  /** A download of up to an archive's size, which is not kept. The caller reads the body to its end or cancels it. */
  stream(
    url: string,
    options: RequestOptions & { readonly signal?: AbortSignal } = {},
  ): Promise<{ url: string; body: ReadableStream<Uint8Array> } | undefined> {
    return this.#follow(url, {
      // Checksums are of the file as it is stored.
      options: { ...options, headers: { "accept-encoding": "identity", ...options.headers } },
      signal: AbortSignal.any([this.#settings.signal, options.signal ?? this.#settings.signal]),
      limit: LIMITS.archiveBytes,
      read: ({ url, body }) => ({ url, body }),
    });
  }

  async #follow<T>(address: string, call: Call<T>): Promise<T | undefined> {
    let request = await firstRequest(address, call.options, this.#netrc);
    const { host, origin } = request.url;
    if (this.#settings.offline) {
      throw new StudyError(`cannot ask ${host} while offline`, { hint: "run this again without `--offline`" });
    }
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const outcome = await this.#persist(request, call, request.url.origin === origin ? call.options.rate : undefined);
      if (!outcome.next) return outcome.value;
      request = outcome.next;
    }
    throw new StudyError(`${shortAddress(address)} redirected more than ${MOST_REDIRECTS} times`, {
      hint: "check the registry's address, and whether it wants a login",
    });
  }

  async #persist<T>(request: Outgoing, call: Call<T>, rate: RequestOptions["rate"]): Promise<Outcome<T>> {
    const gate = cached(this.#gates, request.url.origin, () => new HostLimiter());
    for (let attempt = 1, waited = 0;; attempt++) {
      const leave = await gate.enter(rate, call.signal);
      try {
        const outcome = await this.#attempt(request, call, leave);
        gate.answered();
        return outcome;
      } catch (error) {
        leave();
        if (!(error instanceof NetworkFailure)) throw error;
        gate.failed(error);
        const delay = gate.isWorthRetrying ? retryDelay(error, attempt, waited) : undefined;
        if (delay === undefined) {
          gate.gaveUp();
          throw error;
        }
        waited += delay;
        await pause(delay, call.signal);
      }
    }
  }

  async #attempt<T>(request: Outgoing, call: Call<T>, leave: () => void): Promise<Outcome<T>> {
    const { url } = request;
    const watch = new IdleTimeout(url, this.#timeout, call.signal);
    const response = await watch.step(() => this.#fetch(request, watch.signal));
    const { status, headers } = response;
    const location = REDIRECTS.includes(status) ? headers.get("location") : null;
    if (location === null && (response.ok || call.options.anyStatus)) {
      return {
        value: await call.read({ url: url.href, status, headers, body: watch.body(response, call.limit, leave) }),
      };
    }
    await response.body?.cancel().catch(() => {});
    const busy = busyFailure(url, response, Date.now());
    const isMissing = [404, 410, ...call.options.missing ?? []].includes(status) && busy?.wait === undefined;
    if (location === null && !isMissing) throw busy ?? refusal(request, status);
    leave();
    return location === null ? {} : { next: redirected(request, status, location) };
  }

  /** Reading the machine's certificate authorities is slow, so it waits until a certificate is refused. */
  async #fetch(request: Outgoing, signal: AbortSignal): Promise<Response> {
    const { url, headers, body } = request;
    const client = this.#client;
    try {
      return await fetch(url, { method: body ? "POST" : "GET", headers, body, redirect: "manual", signal, client });
    } catch (error) {
      if (client || connectionFailure(url, error).kind !== "untrusted") throw error;
      await this.#loadAuthorities();
      return await this.#fetch(request, signal);
    }
  }
}

/** The value read, the request to make next, or neither for "not here". */
interface Outcome<T> {
  readonly value?: T;
  readonly next?: Outgoing;
}

async function readNetrc({ env, home }: HttpSettings): Promise<string> {
  const named = env("NETRC");
  for (const file of named ? [named] : [`${home}/.netrc`, `${home}/_netrc`]) {
    const bytes = await Deno.readFile(file).catch(() => undefined);
    if (bytes) return parsers.decode(bytes);
  }
  return "";
}
