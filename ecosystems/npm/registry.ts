import {
  couldNotFetch,
  ignore,
  isUnauthorized,
  parseProvenance,
  type Provenance,
  UNSUPPORTED_ROUTE,
} from "../../kit.ts";
import type { Data, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { parseIntegrity } from "./checksums.ts";
import { parseOrigin } from "./origin.ts";
import { findAuthorization, findRegistry, type Registry, withheldHint } from "./settings.ts";
import { isPublicRegistry, registryOfTarball } from "./sources.ts";

const ACCEPT_JSON = { accept: "application/json" };

/** How a registry refuses the route for one version, if it lacks that. A 401 or 403 may mean a missing login. */
const NO_SUCH_ROUTE = UNSUPPORTED_ROUTE.filter((status) => status !== 401 && status !== 403);

/** Asks the registry where a release's source is. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return locateInArchive(release, context);
  const manifest = await fetchManifest(release, context);
  if (!manifest) return locateUnpublished(release, context);
  const origin = parseOrigin(manifest, context.host);
  try {
    const { repository, commit } = await fetchProvenance(release, manifest.at("dist"), context) ?? {};
    if (!commit) return origin;
    // gitHead goes first: it is the commit that was checked out, while provenance has the one that started the CI run.
    const others = origin.commits?.filter(({ id }) => id !== commit) ?? [];
    const commits = [...others, { id: commit, source: "npm's provenance" }];
    return { ...repository && { repository }, ...origin, commits };
  } catch (error) {
    return { ...origin, incomplete: couldNotFetch("its provenance", error) };
  }
}

/** The repository and folder of the latest release, for a version that the registry does not have. */
async function locateUnpublished(pkg: Package, context: RegistryContext): Promise<Origin | undefined> {
  const registry = await findRegistry(pkg, context);
  // Any other registry's listing has been fetched already. The public one's can be very large.
  const page = await fetchJson(packageUrl(pkg, registry) + (registry.isPublic ? "/latest" : ""), context);
  const latest = page?.at("versions", page.at("dist-tags", "latest").text() ?? "");
  const others = page?.at("versions").entries().map(([, manifest]) => manifest).reverse() ?? [];
  for (const manifest of [latest, page, ...others]) {
    const { repository, directory } = manifest ? parseOrigin(manifest, context.host) : {};
    if (repository) return { repository, directory, isUnlisted: true };
  }
}

/** The published tarball, with the lockfile's checksum, or else the registry's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  if (release.source?.kind === "url") {
    return tarball(release.source.url, release, await findAuthorization(release.source.url, context));
  }
  const registry = await findRegistry(release, context);
  const dist = (await fetchManifest(release, context))?.at("dist");
  const address = dist?.at("tarball").text();
  const url = address && URL.parse(address, `${registry.url}/`);
  if (!url) return undefined;
  const target = await tarballUrl(url, release.name, registry, context);
  // Some registries keep tarballs outside their own path, under the same login.
  const login = new URL(target).origin === new URL(registry.url).origin ? registry.url : target;
  const authorization = await findAuthorization(target, context) ?? await findAuthorization(login, context);
  return tarball(target, release, authorization, dist);
}

/** Every published version, with its date and any deprecation. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  // For a git or URL dependency, the registry's package of the same name may be unrelated.
  if (pkg.source && pkg.source.kind !== "registry") return undefined;
  const listing = await fetchJson(packageUrl(pkg, await findRegistry(pkg, context)), context);
  if (!listing?.at("versions").isTable) return undefined;
  const labels = listing.at("dist-tags").entries().flatMap(([label, value]) => {
    const version = value.text();
    return version ? [[label, version]] : [];
  });
  const releases = listing.at("versions").entries().map(([version, manifest]) => {
    const published = listing.at("time", version).text();
    const reason = manifest.at("deprecated").text();
    const isDeprecated = manifest.at("deprecated").boolean() ?? reason !== undefined;
    const withdrawn = { kind: "deprecated", ...reason && { reason } } as const;
    return { version, ...published && { published }, ...isDeprecated && { withdrawn } };
  });
  return { releases, labels: Object.fromEntries(labels) };
}

function packageUrl({ name }: Package, registry: Registry): string {
  return `${registry.url}/${encodeURIComponent(name).replace(/^%40/, "@").replace("%2F", "%2f")}`;
}

async function fetchJson(url: string, context: RegistryContext, missing?: number[]): Promise<Data | undefined> {
  const authorization = await findAuthorization(url, context);
  try {
    return await context.http.json(url, { headers: ACCEPT_JSON, authorization, missing });
  } catch (error) {
    if (authorization || !isUnauthorized(error)) throw error;
    const hint = await withheldHint(url, context);
    throw hint ? context.host.error(error.message, hint) : error;
  }
}

async function fetchManifest(release: Release, context: RegistryContext): Promise<Data | undefined> {
  const registry = await findRegistry(release, context);
  const url = packageUrl(release, registry);
  const version = release.version.split("+")[0];
  const pick = (reply: Data | undefined): Data | undefined =>
    [reply?.at("versions", release.version), reply?.at("versions", version)].find((manifest) => manifest?.isTable);
  const attempt = fetchJson(`${url}/${encodeURIComponent(version)}`, context, NO_SUCH_ROUTE);
  // Package managers ask only for the listing, so other registries fail on this route in every way.
  const single = await (registry.isPublic ? attempt : attempt.catch(ignore(`asking for ${release.name} ${version}`)));
  // Some mirrors answer with the listing, or with the latest release.
  const found = single?.at("version").text()?.split("+")[0] === version ? single : pick(single);
  if (found || registry.isPublic) return found;
  return pick(await fetchJson(url, context) ?? await attempt);
}

/** Fetches the release's SLSA provenance, if it has any and the registry serves it. */
async function fetchProvenance(pkg: Package, dist: Data, context: RegistryContext): Promise<Provenance | undefined> {
  const { http, host } = context;
  const path = URL.parse(dist.at("attestations", "url").text() ?? "")?.pathname;
  if (!path) return undefined;
  const { url: base, isPublic } = await findRegistry(pkg, context);
  const url = base + path.slice(Math.max(path.indexOf("/-/npm/"), 0));
  const authorization = await findAuthorization(url, context);
  // A mirror that lacks the route may refuse it, though it just accepted the same login, or send a web page.
  const missing = isPublic ? [] : UNSUPPORTED_ROUTE;
  const text = await http.text(url, { headers: ACCEPT_JSON, authorization, missing });
  if (text === undefined || (!isPublic && !text.trimStart().startsWith("{"))) return undefined;
  const payload = (await host.parse.json(text)).at("attestations").items()
    .find((attestation) => attestation.at("predicateType").text()?.startsWith("https://slsa.dev/provenance/"))
    ?.at("bundle", "dsseEnvelope", "payload").text();
  return payload ? parseProvenance(payload, host) : undefined;
}

/** If a mirror lists the public registry's tarball URLs, downloads from the mirror instead, as npm does. */
async function tarballUrl(url: URL, name: string, registry: Registry, context: RegistryContext): Promise<string> {
  if (url.origin === new URL(registry.url).origin) return url.href;
  const base = registryOfTarball(url.href, name);
  const isMirrored = await isPublicRegistry(url.href) || (context.override && base);
  const path = base && url.href.startsWith(base) ? url.href.slice(base.length) : url.pathname + url.search;
  return isMirrored ? registry.url + path : url.href;
}

function tarball(url: string, release: Release, authorization: string | undefined, dist?: Data): PackedArchive {
  const locked = release.checksums?.[0];
  const checksum = locked ?? parseIntegrity(dist?.at("integrity").text()) ?? parseIntegrity(dist?.at("shasum").text());
  return {
    kind: "packed",
    url,
    strip: 1,
    ...authorization && { authorization },
    ...checksum && { checksum, checksumFrom: locked ? "lock" : "registry" },
  };
}

/** A tarball installed by its URL is in no registry, so only its own package.json can name its repository. */
async function locateInArchive(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const packed = await archive(release, context);
  const files = packed && await context.readArchive(packed, (path) => path === "package.json");
  const manifest = await files?.json("package.json");
  return manifest && parseOrigin(manifest, context.host);
}
