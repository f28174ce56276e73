import { LIMITS } from "../../util/mod.ts";

/** The syntactic parts of a git address. */
export interface AddressParts {
  /** `scp` is ssh written as `user@host:path`, where the path starts from the user's home. */
  readonly scheme: "https" | "http" | "ssh" | "git" | "scp";
  /** The user name, for ssh only: in other schemes it may be a token. */
  readonly user?: string;
  /** The host name in lower case, or an alias as it was written. */
  readonly host: string;
  /** The port, unless it is the scheme's default. */
  readonly port?: number;
  /** The path, still percent-encoded. */
  readonly path: string;
  /** The text after `?`. */
  readonly query: string;
}

const DEFAULT_PORTS = { https: 443, http: 80, ssh: 22, git: 9418, scp: 22 };
const SHORTHAND_HOSTS = new Map([
  ["github", "github.com"],
  ["gitlab", "gitlab.com"],
  ["bitbucket", "bitbucket.org"],
  ["codeberg", "codeberg.org"],
  ["sourcehut", "git.sr.ht"],
  ["gist", "gist.github.com"],
]);

const HOST = /^(?:[a-z0-9][\w-]*(?:\.[\w-]+)*|\[[0-9a-f:.]+\])$/i;
const URL_FORM = /^(?:git\+)?(?<scheme>https?|ssh|git)(?:\+git)?:\/\/(?<authority>[^/]*)(?<path>.*)$/i;
const SCP_FORM = /^(?:(?<user>[^@/]+)@)?(?<host>[^@:/[]+|\[[^\]]+\]):(?<path>[^:].*)$/;
/** One letter would be a drive. The form with `ssh://` is npm's. */
const ALIAS_FORM = /^(?:(?:git\+)?ssh:\/\/(?![^:]*:\d*\/))?(?<host>[a-z0-9][\w-]+):(?<path>(?!\/\/)[^:@]+)$/i;
/** Words that start another kind of address, even if the rest of it is malformed. */
const NOT_ALIASES = /^(?:https?|ftps?|ssh|git|file|svn|hg|cvs|bzr|scm|ext|fd|npm|link|workspace|mailto)$/i;
const BARE_FORM = /^(?:(?<user>[\w.-]+)@)?(?<host>[^@:/.][^@:/]*)\/(?<path>.+)$/;

/** Whether the text contains a control character, or one that hides or reorders what a terminal shows. */
export function hasControls(text: string): boolean {
  return /[^ -~\u00a0-\uffff]|[\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/.test(text);
}

/**
 * Splits a URL, an scp-like address or a shorthand. Returns `undefined` for any other transport. With `aliases`, the
 * word in `work:acme/x.git` is a host, as it is to git.
 */
export function splitAddress(address: string, { aliases = false } = {}): AddressParts | undefined {
  const trimmed = address.trim();
  if (trimmed.length > LIMITS.addressLength || hasControls(trimmed) || /^-|[\s\\]/.test(trimmed)) return undefined;
  const [location, query = ""] = withoutWrappers(trimmed).split("#")[0].split("?");
  const alias = aliases ? fromAlias(location) : undefined;
  const parts = alias ??
    (location.includes("://") ? fromUrl(location) : fromShorthand(location) ?? fromSchemeless(location));
  if (!parts) return undefined;
  // Both ssh and `insteadOf` match an alias by its exact spelling.
  const host = alias?.host ?? parts.host.toLowerCase().replace(/\.$/, "");
  const user = parts.scheme === "ssh" || parts.scheme === "scp" ? parts.user?.split(":")[0] : undefined;
  // Git does not percent-decode the scp form, so a path with `%` could not be decoded and written back unchanged.
  if (parts.scheme === "scp" && parts.path.includes("%")) return undefined;
  if (!HOST.test(host) || (user && !/^\w[\w.+-]*$/.test(user)) || (parts.port ?? 0) > 65535) return undefined;
  return { ...parts, host, user, query, port: parts.port === DEFAULT_PORTS[parts.scheme] ? undefined : parts.port };
}

type Location = Omit<AddressParts, "query">;

/** Drops `scm:git:` and its misspellings, but not the `git:` of `git://`. */
function withoutWrappers(address: string): string {
  return address.replace(/^scm[:|]/i, "").replace(/^git[:|](?!\/\/)/i, "").replace(/^git\+(?=[\w.-]+@)/i, "");
}

function fromUrl(text: string): Location | undefined {
  const groups = URL_FORM.exec(text)?.groups;
  if (!groups) return undefined;
  const scheme = groups.scheme.toLowerCase() as AddressParts["scheme"];
  const at = groups.authority.lastIndexOf("@");
  const user = at < 0 ? undefined : groups.authority.slice(0, at);
  const [, host = "", afterColon = ""] = /^(\[[^\]]*\]|[^:]*):?(.*)$/.exec(groups.authority.slice(at + 1)) ?? [];
  // An unescaped `/`, `?` or `#` in a password makes `user:password` look like `host:port`. Reject that.
  const hasPort = /^\d*$/.test(afterColon);
  if (afterColon && !user && !/[.[]/.test(host) && (!hasPort || groups.path.includes("@"))) return undefined;
  if (hasPort) return { scheme, user, host, port: Number(afterColon) || undefined, path: groups.path };
  // `ssh://git@host:owner/name` mixes the two forms, and is common.
  return { scheme: scheme === "ssh" ? "scp" : scheme, user, host, path: afterColon + groups.path };
}

function fromAlias(text: string): Location | undefined {
  const { host, path } = ALIAS_FORM.exec(text)?.groups ?? {};
  if (!host || NOT_ALIASES.test(host) || SHORTHAND_HOSTS.has(host.toLowerCase())) return undefined;
  return { scheme: "scp", host, path };
}

function fromShorthand(text: string): Location | undefined {
  const groups = /^(?:(?<service>[a-z]+):)?(?<path>[\w~][^:]*)$/i.exec(text)?.groups;
  if (!groups) return undefined;
  if (!groups.service && !/^\w[\w-]*\/[\w.-]+\/?$/.test(groups.path)) return undefined;
  const host = SHORTHAND_HOSTS.get(groups.service?.toLowerCase() ?? "github");
  return host ? { scheme: "https", host, path: groups.path } : undefined;
}

function fromSchemeless(text: string): Location | undefined {
  const scp = SCP_FORM.exec(text)?.groups;
  const { user, host, path } = scp ?? BARE_FORM.exec(text)?.groups ?? {};
  // Without a user or a dot, the word is a scheme, a drive or a folder rather than a host.
  if (!host || (!user && !host.includes("."))) return undefined;
  if (!scp) return { scheme: user ? "ssh" : "https", user, host, path };
  const port = user ? undefined : /^(\d{2,5})(\/.*)$/.exec(path);
  return port ? { scheme: "https", host, port: Number(port[1]), path: port[2] } : { scheme: "scp", user, host, path };
}
