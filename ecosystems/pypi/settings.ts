import { Buffer } from "node:buffer";
import { posix } from "node:path";
import type { Host, Package, RegistryContext } from "../../plugin.ts";
import { configHome, type Configured, configuredIndexes } from "./indexes.ts";
import { decoded, isPublicHost, PYPI, withoutCredentials } from "./sources.ts";

/** An index to ask. */
export interface Index {
  /** The root of its simple API, without credentials or a final slash. */
  readonly simple: string;
  /** The root of PyPI's own JSON and integrity APIs, where it has them. */
  readonly api?: string;
}

interface Settings {
  readonly indexes: readonly Configured[];
  /** The `Authorization` header for each index's address that has one. */
  readonly logins: readonly { readonly url: string; readonly authorization: string }[];
}

/**
 * Expands a project's variable that stands for an index's address. One that stands for a password is left out: a
 * project could otherwise send any of the user's secrets to a host of its choosing.
 */
function expanded(url: string, host: Host): string {
  const [lead, name = ""] = /^\$\{?(\w+)\}?(?=\/|$)/.exec(url) ?? [];
  const value = /INDEX|PYPI|PIP|REPO|REGISTRY|ARTIFACT|NEXUS|MIRROR/i.test(name) ? host.env(name) : undefined;
  if (lead && value && /^https?:\/\//.test(value)) return value + url.slice(lead.length);
  const authority = url.split("/", 3)[2] ?? "";
  return authority.includes("$") ? withoutCredentials(url) : url;
}

function originOf(url: string): string | undefined {
  return URL.parse(url)?.origin;
}

async function namedLogin(name: string, host: Host): Promise<(string | undefined)[]> {
  const key = name.toUpperCase().replace(/[^A-Z0-9]/g, "_");
  for (const prefix of [`UV_INDEX_${key}`, `POETRY_HTTP_BASIC_${key}`]) {
    const login = [host.env(`${prefix}_USERNAME`), host.env(`${prefix}_PASSWORD`)];
    if (login.some(Boolean)) return login;
  }
  const stored = (await host.disk.toml(posix.join(configHome(host), "pypoetry/auth.toml")))?.at("http-basic", name);
  return [stored?.at("username").text(), stored?.at("password").text()];
}

async function loginOf(index: Configured, all: readonly Configured[], host: Host): Promise<string | undefined> {
  const url = URL.parse(index.url);
  if (!url) return undefined;
  // Credentials kept under a name belong to the host that the user's own settings give that name.
  const isBorrowed = index.inProject &&
    all.some((other) => !other.inProject && other.name === index.name && originOf(other.url) !== url.origin);
  const named = index.name && !isBorrowed ? await namedLogin(index.name, host) : [];
  const [user, password] = url.password || !named.some(Boolean) ? [url.username, url.password].map(decoded) : named;
  return user || password ? `Basic ${Buffer.from(`${user ?? ""}:${password ?? ""}`).toString("base64")}` : undefined;
}

function plain(url: string): string {
  return withoutCredentials(url).replace(/\/$/, "");
}

function settingsOf(context: RegistryContext): Promise<Settings> {
  return context.once("settings", async () => {
    const { host } = context;
    const written = (await configuredIndexes(context)).map((index) =>
      index.inProject ? { ...index, url: expanded(index.url, host) } : index
    );
    const logins = await Promise.all(written.map(async (index) => {
      const authorization = await loginOf(index, written, host);
      return authorization ? [{ url: plain(index.url), authorization }] : [];
    }));
    return { indexes: written.map((index) => ({ ...index, url: plain(index.url) })), logins: logins.flat() };
  });
}

/** The credentials for an address: those of the index that it is under, else of one on the same host and port. */
export async function credentialsFor(
  url: string,
  context: RegistryContext,
): Promise<{ authorization?: string; netrc: true }> {
  const logins = (await settingsOf(context)).logins.filter((login) => originOf(login.url) === originOf(url));
  const authorization = (logins.find((login) => url.startsWith(`${login.url}/`)) ?? logins[0])?.authorization;
  return { ...authorization && { authorization }, netrc: true };
}

/** The addresses of the indexes that may hold a package. PyPI comes last, so it hears only names that the rest lack. */
async function addressesFor({ source }: Package, context: RegistryContext): Promise<string[]> {
  const { indexes } = await settingsOf(context);
  const tied = source?.kind === "registry" ? plain(expanded(source.registry, context.host)) : undefined;
  if (tied && !isPublicHost(tied)) return [tied];
  // Where a lock says PyPI, only the user's own mirror of it stands in.
  const main = indexes.find(({ role, inProject }) => role === "default" && !(tied && inProject))?.url ?? PYPI.registry;
  const extras = tied ? [] : indexes.filter(({ role }) => role === "extra").map(({ url }) => url);
  const all = [...new Set([...extras, main])];
  return [...all.filter((url) => !isPublicHost(url)), ...all.some(isPublicHost) ? [PYPI.registry] : []];
}

/** The indexes to ask for a package, in order. */
export async function indexesFor(pkg: Package, context: RegistryContext): Promise<Index[]> {
  if (pkg.source && pkg.source.kind !== "registry") return [];
  if (context.override) return [{ simple: `${context.override}/simple`, api: context.override }];
  return (await addressesFor(pkg, context)).map((simple) => {
    if (simple === PYPI.registry) return { simple, api: posix.dirname(simple) };
    if (/^https?:\/\/[^$]+$/i.test(simple)) return { simple };
    const hint = "set PIP_INDEX_URL to an http or https index, or name the repository with `--repo`";
    throw context.host.error(`the index of ${pkg.name}, ${simple}, is no web address`, hint);
  });
}

/** Whether an index other than PyPI, or its stand-in, may have the package. */
export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  const isElsewhere = (url: string): boolean => !isPublicHost(url) && !context.isOverride(url);
  if (pkg.source) return pkg.source.kind !== "registry" || isElsewhere(expanded(pkg.source.registry, context.host));
  return (await addressesFor(pkg, context)).some(isElsewhere);
}
