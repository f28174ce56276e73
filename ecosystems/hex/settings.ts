import { posix } from "node:path";
import type { Host, Package, RegistryContext } from "../../plugin.ts";
import { PUBLIC_REPOSITORY } from "./sources.ts";
import { lookUp, parseErlangTerms, type Term, termText } from "./terms.ts";

const API = "https://hex.pm/api";
const REPOSITORY = "https://repo.hex.pm";

/** A base address, and the key that is meant for it. */
export interface Endpoint {
  readonly url: string;
  readonly authorization: string | undefined;
}

/** The addresses of a Hex repository. A self-hosted one has no API. */
interface Endpoints {
  readonly api: Endpoint | undefined;
  readonly tarballs: Endpoint;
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
  const chosen = host.env("HEX_HOME");
  const xdg = posix.join(host.env(`XDG_${use.toUpperCase()}_HOME`) ?? posix.join(host.home, `.${use}`), "hex");
  return chosen ? [chosen] : [...host.env("MIX_XDG") ? [xdg] : [], posix.join(host.home, ".hex")];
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
  const setting = (...keys: string[]): string | undefined =>
    termText(lookUp(config, ...keys))?.replace(/^nil$/, "") || undefined;
  const name = repositoryName(pkg);
  const [, parent, organization] = /^([^:]*)(?::(.*))?$/s.exec(name) ?? [];
  const suffix = organization === undefined ? "" : `/repos/${encodeURIComponent(organization)}`;
  const isHexpm = parent === PUBLIC_REPOSITORY;
  const mirror = host.env("HEX_MIRROR") ?? host.env("HEX_MIRROR_URL") ?? setting("mirror_url");
  const trustedMirror = host.env("HEX_TRUSTED_MIRROR_URL") ?? setting("trusted_mirror_url");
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
  const api = (host.env("HEX_API_URL") ?? setting("api_url") ?? API).replace(/\/$/, "") + suffix;
  const apiKey = host.env("HEX_API_KEY") ?? setting("api_key") ?? setting("$read_key");
  const repositoryKey = setting("$repos", name, "auth_key") ?? (isHexpm ? host.env("HEX_REPOS_KEY") : undefined) ??
    setting("$repos", parent, "auth_key");
  const endpoint = (configured: string, path: string, key: string | undefined): Endpoint => {
    const url = override === undefined ? configured : override + path + suffix;
    return { url, authorization: URL.parse(url)?.origin === URL.parse(configured)?.origin ? key : undefined };
  };
  return {
    api: isHexpm || override ? endpoint(api, "/api", isHexpm ? apiKey : undefined) : undefined,
    tarballs: endpoint(tarballs ?? "", "", isMirrored ? undefined : repositoryKey),
  };
}
