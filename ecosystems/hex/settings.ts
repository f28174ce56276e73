import { posix } from "node:path";
import type { Host, Package, RegistryContext } from "../../plugin.ts";
import { PUBLIC_REPOSITORY } from "./sources.ts";
import { erlangTerms, lookUp, type Term, textOf } from "./terms.ts";

const API = "https://hex.pm/api";
const REPOSITORY = "https://repo.hex.pm";

/** A base address, and the key that is meant for it. */
export interface Endpoint {
  readonly url: string;
  readonly authorization: string | undefined;
}

/** Where a repository's packages are asked for. A self-hosted one has no API. */
interface Endpoints {
  readonly api: Endpoint | undefined;
  readonly tarballs: Endpoint;
}

export function repositoryOf({ source }: Package): string {
  return source?.kind === "registry" ? source.registry : PUBLIC_REPOSITORY;
}

/** Whether the package is an organisation's, or another repository's. */
export function isPrivate(pkg: Package): boolean {
  return repositoryOf(pkg) !== PUBLIC_REPOSITORY;
}

/** The folders in which Hex may keep its settings or its cache. */
export function hexHomes(host: Host, use: "config" | "cache"): string[] {
  const chosen = host.env("HEX_HOME");
  const xdg = posix.join(host.env(`XDG_${use.toUpperCase()}_HOME`) ?? posix.join(host.home, `.${use}`), "hex");
  return chosen ? [chosen] : [...host.env("MIX_XDG") ? [xdg] : [], posix.join(host.home, ".hex")];
}

async function readConfig(host: Host): Promise<Term[]> {
  const texts = await Promise.all(
    hexHomes(host, "config").map((home) => host.disk.text(posix.join(home, "hex.config"))),
  );
  return erlangTerms(texts.find(Boolean));
}

/** Where to ask for a package, after the override and mirrors. Throws if its repository is not known. */
export async function endpointsFor(pkg: Package, context: RegistryContext): Promise<Endpoints> {
  const { host, override } = context;
  const config = await context.once("config", () => readConfig(host));
  const setting = (...keys: string[]): string | undefined =>
    textOf(lookUp(config, ...keys))?.replace(/^nil$/, "") || undefined;
  const name = repositoryOf(pkg);
  const [, parent, organization] = /^([^:]*)(?::(.*))?$/s.exec(name)!;
  const suffix = organization === undefined ? "" : `/repos/${encodeURIComponent(organization)}`;
  const isHexpm = parent === PUBLIC_REPOSITORY;
  const mirror = host.env("HEX_MIRROR") ?? host.env("HEX_MIRROR_URL") ?? setting("mirror_url");
  const trustedMirror = host.env("HEX_TRUSTED_MIRROR_URL") ?? setting("trusted_mirror_url");
  // As in Hex, a plain mirror gets no keys, and so serves no organisation.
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
  const endpoint = (url: string | undefined, path: string, key: string | undefined): Endpoint => {
    const chosen = override === undefined ? url! : override + path + suffix;
    return { url: chosen, authorization: URL.parse(chosen)?.origin === URL.parse(url ?? "")?.origin ? key : undefined };
  };
  return {
    api: isHexpm || override ? endpoint(api, "/api", isHexpm ? apiKey : undefined) : undefined,
    tarballs: endpoint(tarballs, "", isMirrored ? undefined : repositoryKey),
  };
}
