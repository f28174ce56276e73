import type { RequestOptions } from "../../api/mod.ts";
import { basicAuth, percentDecode } from "../../kit/mod.ts";
import { printable, StudyError, VERSION } from "../../util/mod.ts";

/** One request, ready to send. Its URL contains no credentials. */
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
    // In a malformed address there is no telling where a password ends, so only what follows the last `@` is shown.
    const shown = printable(address.slice(address.lastIndexOf("@") + 1).split("?")[0].slice(0, 200));
    throw new StudyError(`"${shown}" is not an http or https address`, {
      hint: "check the registry's address in your settings and in the lockfile",
    });
  }
  let login = takeLogin(url);
  if (!login && options.netrc && !options.authorization) {
    login = netrcLogin(await netrc(), url.host) ?? netrcLogin(await netrc(), url.hostname);
  }
  const authorization = options.authorization || (login && basicAuth(login.user, login.password));
  const body = options.post === undefined ? undefined : JSON.stringify(options.post);
  const headers = new Headers({ "user-agent": USER_AGENT });
  try {
    for (const [name, value] of Object.entries(options.headers ?? {})) headers.set(name, value);
    if (authorization) headers.set("authorization", authorization);
  } catch {
    // The error is not kept as a cause, since it may quote the token.
    throw new StudyError(`the credentials or headers for ${url.host} contain characters that HTTP does not allow`, {
      hint: "look for a line break or a stray character in the token",
    });
  }
  if (body !== undefined) headers.set("content-type", "application/json");
  return { url, headers, body };
}

/** The request that a redirect asks for. Credentials are dropped when the origin changes. */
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

/** Removes `user:password@` from the URL, and returns it. */
function takeLogin(url: URL): Login | undefined {
  if (!url.username && !url.password) return undefined;
  const login = { user: percentDecode(url.username), password: percentDecode(url.password) };
  url.username = url.password = "";
  return login;
}

interface Login {
  readonly user: string;
  readonly password: string;
}

const TOKEN = /#[^\n]*|"((?:[^"\\]|\\.)*)"|\S+/g;

/** This host's login in a `.netrc`. `default` is ignored, as it would be sent to any host that a lockfile names. */
export function netrcLogin(text: string, host: string): Login | undefined {
  let entry: Map<string, string> | undefined;
  for (const [keyword, value] of keywordValuePairs(text.replaceAll("\r\n", "\n"))) {
    if (keyword !== "machine" && keyword !== "default") entry?.set(keyword, value);
    else if (entry?.size) break;
    else entry = value.toLowerCase() === host ? new Map() : undefined;
  }
  return entry?.size ? { user: entry.get("login") ?? "", password: entry.get("password") ?? "" } : undefined;
}

function* keywordValuePairs(text: string): Generator<[keyword: string, value: string]> {
  const tokens = new RegExp(TOKEN);
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const keyword = token[0];
    if (keyword === "default") yield [keyword, ""];
    else if (keyword === "macdef") {
      const end = text.indexOf("\n\n", tokens.lastIndex);
      tokens.lastIndex = end < 0 ? text.length : end;
    } else if (["machine", "login", "password", "account"].includes(keyword)) {
      const value = tokens.exec(text);
      if (!value) return;
      // Where a value is expected, `#` is part of the value and does not start a comment.
      const word = value[0].split(/\s/)[0];
      if (word.startsWith("#")) tokens.lastIndex = value.index + word.length;
      yield [keyword, value[1]?.replace(/\\(.)/g, "$1") ?? word];
    }
  }
}
