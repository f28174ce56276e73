import type { Data, Http, Reply, RequestOptions } from "../../api/mod.ts";
import { ignore, lazy, LIMITS, offlineError, StudyError } from "../../util/mod.ts";
import { listFolder } from "../files/disk.ts";
import { ignoreFileError } from "../files/fs.ts";
import { asData, checkNesting, parsers } from "../formats/parsers.ts";
import { type Costs, JSON_COSTS, readBody, TEXT_COSTS } from "./body.ts";
import { busyFailure, connectionFailure, shortAddress, statusFailure } from "./failures.ts";
import { HostLimiter } from "./host_limiter.ts";
import { IdleTimeout } from "./idle_timeout.ts";
import { firstRequest, type Outgoing, redirected } from "./outgoing.ts";

interface HttpSettings {
  readonly env: (name: string) => string | undefined;
  /** The folder that contains `.netrc`. */
  readonly home: string;
  /** Refuse every request. */
  readonly offline: boolean;
  /** Aborts every request and every wait. */
  readonly signal: AbortSignal;
}

/** A reply whose body has not been read yet. */
interface StreamedReply extends Omit<Reply, "bytes"> {
  readonly body: ReadableStream<Uint8Array>;
}

/** What stays the same over a request's redirects and attempts. */
interface Call<T> {
  readonly options: RequestOptions;
  readonly signal: AbortSignal;
  readonly limit: number;
  readonly read: (reply: StreamedReply) => Promise<T> | T;
}

/** `setTimeout` fires at once for anything longer. */
const MAX_TIMER_MS = 2 ** 31 - 1;
/** Bounds the memory that cached replies take, since one registry listing can be many megabytes. */
const CACHE_BYTES = 48 * 1024 * 1024;
const REDIRECTS = [301, 302, 303, 307, 308];

/** HTTP with time-outs, retries and limits. The runtime applies the process's proxy variables. */
export class HttpClient implements Http {
  readonly #settings: HttpSettings;
  readonly #limiters = new Map<string, HostLimiter>();
  readonly #replies = new ReplyCache(CACHE_BYTES);
  readonly #netrc = lazy(() => readNetrc(this.#settings));
  readonly #loadAuthorities = lazy(async () => {
    this.#client = Deno.createHttpClient({ caCerts: await readLocalAuthorities(this.#settings.env) });
  });
  #client?: Deno.HttpClient;

  constructor(settings: HttpSettings) {
    this.#settings = settings;
  }

  /** `costs` are for the parser that the reply is meant for. */
  request(url: string, options: RequestOptions = {}, costs: Costs = TEXT_COSTS): Promise<Reply | undefined> {
    const { headers, authorization, netrc, post, missing, anyStatus } = options;
    const key = JSON.stringify([url, headers, authorization, netrc, post, missing, anyStatus, costs === TEXT_COSTS]);
    const read: Call<Reply>["read"] = async ({ body, ...head }) => ({
      ...head,
      bytes: await readBody(url, body, costs),
    });
    const call = { options, signal: this.#settings.signal, limit: LIMITS.replyBytes, read };
    return this.#replies.get(key, () => this.#followRedirects(url, call));
  }

  async text(url: string, options?: RequestOptions): Promise<string | undefined> {
    const reply = await this.request(url, options);
    return reply && parsers.decode(reply.bytes);
  }

  async json(url: string, options?: RequestOptions): Promise<Data | undefined> {
    const reply = await this.request(url, options, JSON_COSTS);
    if (!reply) return undefined;
    const text = parsers.decode(reply.bytes);
    const hint = "check the registry's address, and whether a proxy or a login page is in the way";
    if (!text.trim()) throw new StudyError(`${shortAddress(url)} sent an empty reply`, { hint });
    return await parseReply(text).catch((cause) => {
      const fault = cause.message.replace(/^not valid JSON: /, "");
      throw new StudyError(`${shortAddress(url)} sent a reply that cannot be read as JSON: ${fault}`, { hint, cause });
    });
  }

  /** Streams a download, without caching it. The caller must read the body to its end or cancel it. */
  stream(
    url: string,
    options: RequestOptions & { readonly signal?: AbortSignal } = {},
  ): Promise<{ url: string; body: ReadableStream<Uint8Array> } | undefined> {
    return this.#followRedirects(url, {
      // A checksum is of the stored file, so the server must not compress it for the transfer.
      options: { ...options, headers: { "accept-encoding": "identity", ...options.headers } },
      signal: AbortSignal.any([this.#settings.signal, options.signal ?? this.#settings.signal]),
      limit: LIMITS.archiveBytes,
      read: ({ url, body }) => ({ url, body }),
    });
  }

  async #followRedirects<T>(address: string, call: Call<T>): Promise<T | undefined> {
    let request = await firstRequest(address, call.options, this.#netrc);
    const { host, origin } = request.url;
    if (this.#settings.offline) throw offlineError(host);
    for (let redirects = 0; redirects <= LIMITS.redirects; redirects++) {
      const limiter = this.#limiters.getOrInsertComputed(request.url.origin, () => new HostLimiter());
      const rate = request.url.origin === origin ? call.options.rate : undefined;
      const outcome = await limiter.run(rate, call.signal, (release) => this.#send(request, call, release));
      if (!outcome.next) return outcome.value;
      request = outcome.next;
    }
    throw new StudyError(`${shortAddress(address)} redirected more than ${LIMITS.redirects} times`, {
      hint: "check the registry's address, and whether it needs a login",
    });
  }

  async #send<T>(request: Outgoing, call: Call<T>, release: () => void): Promise<Outcome<T>> {
    const { url } = request;
    const timeout = new IdleTimeout(url, this.#milliseconds(LIMITS.httpIdleSeconds), call.signal);
    // A server may have work to do before it answers. One that has just timed out is more likely to be down.
    const seconds = this.#limiters.get(url.origin)?.hasStalled ? LIMITS.httpIdleSeconds : LIMITS.httpStartSeconds;
    const response = await timeout.guard(() => this.#fetch(request, timeout.signal), this.#milliseconds(seconds));
    const { status, headers } = response;
    const location = REDIRECTS.includes(status) ? headers.get("location") : null;
    if (location === null && (response.ok || call.options.anyStatus)) {
      const body = timeout.body(response, call.limit, release);
      return { value: await call.read({ url: url.href, status, headers, body }) };
    }
    await response.body?.cancel().catch(ignore(`cancelling the reply from ${url.host}`));
    const busy = busyFailure(url, response, Date.now());
    const isMissing = [404, 410, ...call.options.missing ?? []].includes(status) && busy?.wait === undefined;
    if (location === null && !isMissing) throw busy ?? statusFailure(request, status);
    release();
    return location === null ? {} : { next: redirected(request, status, location) };
  }

  #milliseconds(usualSeconds: number): number {
    const seconds = Number(this.#settings.env("STUDY_DEPS_TIMEOUT"));
    return Math.min((seconds > 0 ? seconds : usualSeconds) * 1000, MAX_TIMER_MS);
  }

  /** Reading the machine's CA certificates is slow, so that is done only after a certificate is rejected. */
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

/** The value that was read, or a redirect to follow, or neither if the resource does not exist. */
interface Outcome<T> {
  readonly value?: T;
  readonly next?: Outgoing;
}

/** The parser that accepts comments takes a hundred times the size of broken text, so it gets only this much. */
const MAX_LENIENT_LENGTH = 256 * 1024;

async function parseReply(text: string): Promise<Data> {
  if (text.length <= MAX_LENIENT_LENGTH) return await parsers.json(text);
  checkNesting(text);
  try {
    return asData(JSON.parse(text));
  } catch (error) {
    // The runtime's message quotes the reply.
    throw new StudyError("it is not valid", { cause: error });
  }
}

async function readNetrc({ env, home }: HttpSettings): Promise<string> {
  const named = env("NETRC");
  for (const file of named ? [named] : [`${home}/.netrc`, `${home}/_netrc`]) {
    const bytes = await Deno.readFile(file).catch(ignoreFileError(`reading ${file}`));
    if (bytes) return parsers.decode(bytes);
  }
  return "";
}

/** The assumed overhead of an entry, so that the number of empty replies is bounded too. */
const ENTRY_BYTES = 2048;

/** Makes identical requests only once. When full, it drops the least recently used replies. Failures are not cached. */
export class ReplyCache {
  readonly #entries = new Map<string, { reply: Promise<Reply | undefined>; bytes: number }>();

  constructor(private freeBytes: number) {}

  /** The reply for this key. `send` is called only if the reply is neither cached nor in flight. */
  get(key: string, send: () => Promise<Reply | undefined>): Promise<Reply | undefined> {
    const known = this.#entries.get(key);
    const entry = known ?? { reply: send(), bytes: 0 };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    if (!known) {
      entry.reply.then((reply) => {
        entry.bytes = ENTRY_BYTES + key.length + (reply?.bytes.length ?? 0);
        this.freeBytes -= entry.bytes;
        this.#trim();
      }, () => this.#entries.delete(key));
    }
    return entry.reply;
  }

  #trim(): void {
    for (const [key, { bytes }] of this.#entries) {
      if (this.freeBytes >= 0) return;
      if (bytes > 0) this.#entries.delete(key);
      this.freeBytes += bytes;
    }
  }
}

const FILE_VARIABLES = [
  "NODE_EXTRA_CA_CERTS",
  "SSL_CERT_FILE",
  "REQUESTS_CA_BUNDLE",
  "CURL_CA_BUNDLE",
  "GIT_SSL_CAINFO",
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Reads the CA certificates that the environment and the system add to the runtime's own, as PEM. */
async function readLocalAuthorities(env: (name: string) => string | undefined): Promise<string[]> {
  const folders = env("SSL_CERT_DIR")?.split(Deno.build.os === "windows" ? ";" : ":") ?? [];
  const files = [
    ...FILE_VARIABLES.flatMap((name) => env(name) ?? []),
    ...folders.flatMap((folder) => listFolder(folder).map(({ name }) => `${folder}/${name}`)),
  ];
  const texts = await Promise.all(
    files.map((file) => Deno.readTextFile(file).catch(ignoreFileError(`reading ${file}`))),
  );
  const system = await import("node:tls").then((tls) => tls.getCACertificates("system"))
    .catch(ignore("reading the system's certificates"));
  return [...new Set([...texts, ...system ?? []].flatMap((text) => text?.match(CERTIFICATE) ?? []))];
}
