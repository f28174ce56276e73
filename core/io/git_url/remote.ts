/** An address taken apart, before anything is known of its host's layout. */
export interface AddressParts {
  /** `scp` is ssh written as `user@host:path`, where the path starts from the user's home. */
  readonly scheme: "https" | "http" | "ssh" | "git" | "scp";
  /** The login name, for ssh only: elsewhere it may be a token. */
  readonly user?: string;
  /** The host name in lower case. */
  readonly host: string;
  /** The port, unless it is the scheme's usual one. */
  readonly port?: number;
  /** The path, still percent-encoded. */
  readonly path: string;
  /** The text after `?`. */
  readonly query: string;
}

const LONGEST_ADDRESS = 2048;
const USUAL_PORTS = { https: 443, http: 80, ssh: 22, git: 9418, scp: 22 };
const SHORTHAND_HOSTS = new Map([
  ["github", "github.com"],
  ["gitlab", "gitlab.com"],
  ["bitbucket", "bitbucket.org"],
  ["codeberg", "codeberg.org"],
  ["sourcehut", "git.sr.ht"],
  ["gist", "gist.github.com"],
]);

const HOST = /^(?:[a-z0-9][\w-]*(?:\.[\w-]+)*|\[[0-9a-f:.]+\])$/;
const URL_FORM = /^(?:git\+)?(?<scheme>https?|ssh|git)(?:\+git)?:\/\/(?<authority>[^/]*)(?<path>.*)$/i;
const SCP_FORM = /^(?:(?<user>[^@/]+)@)?(?<host>[^@:/[]+|\[[^\]]+\]):(?<path>[^:].*)$/;
const BARE_FORM = /^(?:(?<user>[\w.-]+)@)?(?<host>[^@:/.][^@:/]*)\/(?<path>.+)$/;

/** Whether the text holds a control character, or one that hides or reorders what a terminal shows. */
export function hasControls(text: string): boolean {
  return /[^ -~\u00a0-\uffff]|[\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/.test(text);
}

/** Takes apart a URL, an scp-like address or a shorthand. Any other transport gives `undefined`. */
export function splitAddress(address: string): AddressParts | undefined {
  const trimmed = address.trim();
  if (trimmed.length > LONGEST_ADDRESS || hasControls(trimmed) || /^-|[\s\\]/.test(trimmed)) return undefined;
  const [location, query = ""] = withoutWrappers(trimmed).split("#")[0].split("?");
  const remote = location.includes("://") ? fromUrl(location) : fromShorthand(location) ?? fromSchemeless(location);
  if (!remote) return undefined;
  const host = remote.host.toLowerCase().replace(/\.$/, "");
  const user = remote.scheme === "ssh" || remote.scheme === "scp" ? remote.user?.split(":")[0] : undefined;
  // Git does not decode the scp form, so an escape in it names nothing that we could spell again.
  if (remote.scheme === "scp" && remote.path.includes("%")) return undefined;
  if (!HOST.test(host) || (user && !/^\w[\w.+-]*$/.test(user)) || (remote.port ?? 0) > 65535) return undefined;
  return { ...remote, host, user, query, port: remote.port === USUAL_PORTS[remote.scheme] ? undefined : remote.port };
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
  const [, host, afterColon] = /^(\[[^\]]*\]|[^:]*):?(.*)$/.exec(groups.authority.slice(at + 1))!;
  // A password with a bare `/`, `?` or `#` in it makes `user:password` look like a host and what follows it.
  const hasPort = /^\d*$/.test(afterColon);
  if (afterColon && !user && !/[.[]/.test(host) && (!hasPort || groups.path.includes("@"))) return undefined;
  if (hasPort) return { scheme, user, host, port: Number(afterColon) || undefined, path: groups.path };
  // `ssh://git@host:owner/name` mixes the two forms, and is common.
  return { scheme: scheme === "ssh" ? "scp" : scheme, user, host, path: afterColon + groups.path };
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
