import type { RequestOptions } from "../../api/host.ts";
import { StudyError } from "../../util/errors.ts";
import { printable } from "../../util/text.ts";
import { VERSION } from "../../util/version.ts";
import { type Login, netrcLogin } from "./netrc.ts";

/** One request, ready to send. Its URL holds no credentials. */
export interface Outgoing {
  readonly url: URL;
  readonly headers: Headers;
  /** The JSON to POST. */
  readonly body?: string;
}

const USER_AGENT = `study-deps/${VERSION}; https://jsr.io/@studydeps/cli`;

/** The first request for an address. Credentials come from the options, else the URL, else `.netrc`. */
export async function firstRequest(
  address: string,
  options: RequestOptions,
  netrc: () => Promise<string>,
): Promise<Outgoing> {
  const url = webUrl(address);
  if (!url) {
    // In a malformed address, nothing tells where a password ends.
    const shown = printable(address.slice(address.lastIndexOf("@") + 1).split("?")[0].slice(0, 200));
    throw new StudyError(`"${shown}" is not an http or https address`, {
      hint: "check the registry's address in your settings and in the lockfile",
    });
  }
  const login = takeLogin(url) ??
    (options.netrc && !options.authorization ? await storedLogin(url, netrc) : undefined);
  const authorization = options.authorization || (login && basic(login));
  const body = options.post === undefined ? undefined : JSON.stringify(options.post);
  const headers = new Headers({ "user-agent": USER_AGENT });
  try {
    for (const [name, value] of Object.entries(options.headers ?? {})) headers.set(name, value);
    if (authorization) headers.set("authorization", authorization);
  } catch {
    throw new StudyError(`the credentials or headers for ${url.host} hold characters that HTTP does not allow`, {
      hint: "look for a line break or a stray character in the token",
    });
  }
  if (body !== undefined) headers.set("content-type", "application/json");
  return { url, headers, body };
}

/** The request that a redirect asks for. Credentials stay behind when the origin changes. */
export function redirected(from: Outgoing, status: number, location: string): Outgoing {
  const url = webUrl(location, from.url);
  if (!url) {
    throw new StudyError(`${from.url.host} redirected to something that is not an http or https address`, {
      hint: "check the registry's address in your settings",
    });
  }
  if (from.headers.has("authorization") && from.url.protocol === "https:" && url.protocol === "http:") {
    throw new StudyError(`${from.url.host} redirected a request with credentials from https to http`, {
      hint: "ask whoever runs that server to redirect to https",
    });
  }
  takeLogin(url);
  const headers = new Headers(from.headers);
  if (url.origin !== from.url.origin) headers.delete("authorization");
  if (status === 307 || status === 308) return { url, headers, body: from.body };
  headers.delete("content-type");
  return { url, headers };
}

function webUrl(address: string, base?: URL): URL | undefined {
  const url = URL.parse(address, base);
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return undefined;
  url.hash = "";
  return url;
}

/** Takes `user:password@` out of the URL. */
function takeLogin(url: URL): Login | undefined {
  if (!url.username && !url.password) return undefined;
  const login = { user: unescaped(url.username), password: unescaped(url.password) };
  url.username = url.password = "";
  return login;
}

async function storedLogin(url: URL, netrc: () => Promise<string>): Promise<Login | undefined> {
  const text = await netrc();
  return netrcLogin(text, url.host) ?? netrcLogin(text, url.hostname);
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function basic({ user, password }: Login): string {
  return `Basic ${new TextEncoder().encode(`${user}:${password}`).toBase64()}`;
}
