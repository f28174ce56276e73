import { posix } from "node:path";
import type { Host, Package, RegistryContext } from "../../plugin.ts";
import { PUBLIC_REPOSITORY } from "./sources.ts";
import { lookUp, parseErlangTerms, type Term, termText } from "./terms.ts";

const API = "https://hex.pm/api";
const REPOSITORY = "https://repo.hex.pm";
/** Where `mix hex.user auth` saves the user's OAuth token. */
const USER_TOKEN = "$oauth_token";

/** A base address, and the key that is meant for it. */
export interface Endpoint {
  readonly url: string;
  readonly authorization: string | undefined;
}

/** The addresses of a Hex repository. A self-hosted one has no API. */
interface Endpoints {
  readonly api: Endpoint | undefined;
  readonly tarballs: Endpoint;
  /** Whether the API would be sent the user's OAuth token, had it not expired. */
  readonly isLoginExpired: boolean;
}

export function repositoryName({ source }: Package): string {
  return source?.kind === "registry" ? source.registry : PUBLIC_REPOSITORY;
}

/** Whether the package is an organisation's, or another repository's. */
export function isPrivate(pkg: Package): boolean {
  return repositoryName(pkg) !== PUBLIC_REPOSITORY;
}

/** The folders in which Hex may keep its settings or its cache. */
export function hexHomes(host: Host, use: "config" | "cache"): string[] {
  const chosen = host.envPath("HEX_HOME");
  const xdg = posix.join(host.envPath(`XDG_${use.toUpperCase()}_HOME`) ?? posix.join(host.home, `.${use}`), "hex");
  return chosen
    ? [chosen]
    : [.../^(?:1|true)$/.test(host.env("MIX_XDG") ?? "") ? [xdg] : [], posix.join(host.home, ".hex")];
}

async function readConfig(host: Host): Promise<Term[]> {
  const paths = hexHomes(host, "config").map((home) => posix.join(home, "hex.config"));
  const texts = await Promise.all(paths.map((path) => host.disk.text(path)));
  return parseErlangTerms(texts.find(Boolean));
}

/** The endpoints for a package, once the registry override and mirrors are applied. Throws for an unknown repository. */
export async function resolveEndpoints(pkg: Package, context: RegistryContext): Promise<Endpoints> {
  const { host, override } = context;
  const config = await context.once("config", () => readConfig(host));
  const setting = (...keys: string[]): string | undefined => settingAt(config, ...keys);
  const name = repositoryName(pkg);
  const [, parent, organization] = /^([^:]*)(?::(.*))?$/s.exec(name) ?? [];
  const suffix = organization === undefined ? "" : `/repos/${encodeURIComponent(organization)}`;
  const isHexpm = parent === PUBLIC_REPOSITORY;
  const mirror = host.env("HEX_MIRROR_URL") ?? host.env("HEX_MIRROR") ?? setting("mirror_url");
  const trustedMirror = host.env("HEX_TRUSTED_MIRROR_URL") ?? host.env("HEX_TRUSTED_MIRROR") ??
    setting("trusted_mirror_url");
  // As in Hex, a mirror that is not trusted gets no keys, so it is not used for an organisation's packages.
  const isMirrored = isHexpm && !trustedMirror && !suffix && mirror !== undefined;
  const base = isMirrored
    ? mirror
    : (isHexpm ? trustedMirror : undefined) ?? setting("$repos", parent, "url") ?? (isHexpm ? REPOSITORY : undefined);
  const tarballs = (suffix ? setting("$repos", name, "url") : undefined) ?? (base && base.replace(/\/$/, "") + suffix);
  if (organization === "" || !(tarballs ?? override)) {
    throw host.error(
      `the Hex repository ${name} of ${pkg.name} is not known here`,
      "add it with `mix hex.repo add`, or name the git repository with `--repo`",
    );
  }
  const api = (host.env("HEX_API_URL") ?? host.env("HEX_API") ?? setting("api_url") ?? API).replace(/\/$/, "") + suffix;
  const keys = findKeys(config, name, parent, host);
  const endpoint = (configured: string, path: string, key: string | undefined): Endpoint => {
    const url = override === undefined ? configured : override + path + suffix;
    return { url, authorization: URL.parse(url)?.origin === URL.parse(configured)?.origin ? key : undefined };
  };
  return {
    api: isHexpm || override ? endpoint(api, "/api", keys.api) : undefined,
    tarballs: endpoint(tarballs ?? "", "", isMirrored ? undefined : keys.repository),
    isLoginExpired: isHexpm && !keys.api && settingAt(config, USER_TOKEN, "access_token") !== undefined,
  };
}

/**
 * The `Authorization` headers for a repository and its API. As in Hex, a key goes before the user's OAuth token, which is
 * only for hex.pm and its organisations. A repository's own token is one that Hex got in exchange for its key.
 */
function findKeys(config: Term[], name: string, parent: string, host: Host): { api?: string; repository?: string } {
  const setting = (...keys: string[]): string | undefined => settingAt(config, ...keys);
  const bearer = (...keys: string[]): string | undefined => {
    const token = setting(...keys, "access_token");
    return token && Number(setting(...keys, "expires_at")) * 1000 > Date.now() ? `Bearer ${token}` : undefined;
  };
  const isHexpm = parent === PUBLIC_REPOSITORY;
  const inherited = (key: string): string | undefined => setting("$repos", name, key) ?? setting("$repos", parent, key);
  const key = (name === parent ? undefined : setting("$repos", name, "auth_key")) ??
    (isHexpm ? host.env("HEX_REPOS_KEY") ?? setting("repos_key") : undefined) ?? inherited("auth_key");
  const isExchanged = (inherited("oauth_exchange") ?? String(isHexpm)) === "true";
  const repository = key && isExchanged && bearer("$repos", name, "oauth_token") || key;
  if (!isHexpm) return { repository };
  const user = bearer(USER_TOKEN);
  const api = host.env("HEX_API_KEY") ?? setting("api_key") ?? user ?? setting("$read_key");
  return { api, repository: repository ?? user };
}

function settingAt(config: Term[], ...keys: string[]): string | undefined {
  return termText(lookUp(config, ...keys))?.replace(/^nil$/, "") || undefined;
}
