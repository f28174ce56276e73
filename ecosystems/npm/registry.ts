import type {
  Data,
  ListedRelease,
  Listing,
  Origin,
  Package,
  PackedArchive,
  RegistryContext,
  Release,
} from "../../plugin.ts";
import { checksumOf } from "./checksums.ts";
import { originOf } from "./origin.ts";
import { type Provenance, readProvenance } from "./provenance.ts";
import { isPublicRegistry } from "./public_registry.ts";
import { authorizationFor, type Registry, registryFor, withheldHint } from "./settings.ts";
import { registryOfTarball } from "./sources.ts";

/** How registries that serve only whole listings refuse a request for one release. */
const NO_SUCH_ROUTE = [400, 405, 406, 501];

/** Where the registry says that a release's source is. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return locateInArchive(release, context);
  const registry = await registryFor(release, context);
  const manifest = await manifestOf(release, registry, context);
  if (!manifest) return undefined;
  const origin = originOf(manifest, context.host);
  const provenance = await provenanceOf(manifest, registry, context).catch(() => undefined);
  if (!provenance) return origin;
  // gitHead is the commit that was checked out; provenance has the one that started the run, which may be earlier.
  const commits = origin.commits?.[0].id === provenance.commit ? [] : origin.commits ?? [];
  return {
    ...provenance.repository && { repository: provenance.repository },
    ...origin,
    commits: [...commits, { id: provenance.commit, source: "npm's provenance" }],
  };
}

/** The published tarball, to be held against the lock's digest, else the registry's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  if (release.source?.kind === "url") {
    return tarball(release.source.url, release, await authorizationFor(release.source.url, context));
  }
  const registry = await registryFor(release, context);
  const dist = (await manifestOf(release, registry, context))?.at("dist");
  const address = dist?.at("tarball").text();
  const url = address && URL.parse(address, `${registry.url}/`);
  if (!url) return undefined;
  const target = await onRegistry(url, release.name, registry, context);
  // Some registries keep tarballs outside their own path, under the same login.
  const login = new URL(target).origin === new URL(registry.url).origin ? registry.url : target;
  const authorization = await authorizationFor(target, context) ?? await authorizationFor(login, context);
  return tarball(target, release, authorization, dist);
}

/** Every published version, with its date and any deprecation. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  // Whatever a registry has under the name of a git or URL dependency may be another package.
  if (pkg.source && pkg.source.kind !== "registry") return undefined;
  const listing = await ask(packageUrl(pkg, await registryFor(pkg, context)), context);
  if (!listing?.at("versions").isTable) return undefined;
  const labels = listing.at("dist-tags").entries().flatMap(([label, value]) => {
    const version = value.text();
    return version ? [[label, version]] : [];
  });
  return {
    releases: listing.at("versions").entries().map(([version, manifest]): ListedRelease => {
      const published = listing.at("time", version).text();
      const reason = manifest.at("deprecated").text();
      const isDeprecated = manifest.at("deprecated").boolean() ?? reason !== undefined;
      return {
        version,
        ...published && { published },
        ...isDeprecated && { withdrawn: { kind: "deprecated", ...reason && { reason } } },
      };
    }),
    labels: Object.fromEntries(labels),
  };
}

function packageUrl({ name }: Package, registry: Registry): string {
  return `${registry.url}/${encodeURIComponent(name).replace(/^%40/, "@").replace("%2F", "%2f")}`;
}

async function ask(url: string, context: RegistryContext, missing?: readonly number[]): Promise<Data | undefined> {
  const authorization = await authorizationFor(url, context);
  try {
    return await context.http.json(url, { headers: { accept: "application/json" }, authorization, missing });
  } catch (error) {
    const status = error instanceof Error && "status" in error ? error.status : undefined;
    const hint = !authorization && (status === 401 || status === 403) && await withheldHint(url, context);
    throw hint && error instanceof Error ? context.host.error(error.message, hint) : error;
  }
}

async function manifestOf(release: Release, registry: Registry, context: RegistryContext): Promise<Data | undefined> {
  const url = packageUrl(release, registry);
  const version = release.version.split("+")[0];
  const pick = (reply: Data | undefined): Data | undefined =>
    [reply?.at("versions", release.version), reply?.at("versions", version)].find((manifest) => manifest?.isTable);
  const single = await ask(`${url}/${encodeURIComponent(version)}`, context, NO_SUCH_ROUTE);
  // Some mirrors answer with the listing, or with the latest release.
  const found = single?.at("version").text()?.split("+")[0] === version ? single : pick(single);
  return found ?? (registry.isPublic ? undefined : pick(await ask(url, context)));
}

async function provenanceOf(
  manifest: Data,
  registry: Registry,
  context: RegistryContext,
): Promise<Provenance | undefined> {
  const path = URL.parse(manifest.at("dist", "attestations", "url").text() ?? "")?.pathname;
  const reply = path && await ask(registry.url + path.slice(Math.max(path.indexOf("/-/npm/"), 0)), context);
  return reply ? readProvenance(reply, context.host) : undefined;
}

/** A mirror that passes on the public registry's addresses serves those tarballs itself, as npm assumes too. */
async function onRegistry(url: URL, name: string, registry: Registry, context: RegistryContext): Promise<string> {
  if (url.origin === new URL(registry.url).origin) return url.href;
  const base = registryOfTarball(url.href, name);
  const isMirrored = await isPublicRegistry(url.href) || (context.override && base);
  const path = base && url.href.startsWith(base) ? url.href.slice(base.length) : url.pathname + url.search;
  return isMirrored ? registry.url + path : url.href;
}

function tarball(url: string, release: Release, authorization: string | undefined, dist?: Data): PackedArchive {
  const locked = release.checksums?.[0];
  const checksum = locked ?? checksumOf(dist?.at("integrity").text()) ?? checksumOf(dist?.at("shasum").text());
  return {
    kind: "packed",
    url,
    strip: 1,
    ...authorization && { authorization },
    ...checksum && { checksum, checksumFrom: locked ? "lock" : "registry" },
  };
}

/** A tarball installed by its URL is in no registry, so only its own package.json can say where it is from. */
async function locateInArchive(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const packed = await archive(release, context);
  const files = packed && await context.readArchive(packed, (path) => path === "package.json");
  const manifest = await files?.json("package.json");
  return manifest && originOf(manifest, context.host);
}
