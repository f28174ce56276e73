import type {
  Archive,
  Data,
  Listing,
  Origin,
  Package,
  PackedArchive,
  RegistryContext,
  Release,
} from "@studydeps/cli/plugin";
import { findRecorded } from "./installed.ts";
import { type Metadata, readMetadata, readPackages, toOrigin } from "./metadata.ts";
import { branchName } from "./names.ts";
import { findAuthorization, findRegistries, isPackagist, PACKAGIST } from "./settings.ts";
import { isSameVersion } from "./versions.ts";

export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await fetchRelease(release, context);
  return found && toOrigin(found, "the registry's metadata", context.host);
}

export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const versions = await fetchVersions(pkg, context);
  return versions && {
    releases: versions.filter(({ version }) => !branchName(version)).map(({ version, published, successor }) => ({
      version,
      published,
      withdrawn: successor === undefined
        ? undefined
        : { kind: "deprecated", reason: successor ? `abandoned; use ${successor}` : "abandoned" },
    })),
  };
}

export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { source, checksums: [locked] = [] } = release;
  const dist: Metadata["dist"] = source?.kind === "url"
    ? { url: source.url }
    : (await findRecorded(release, context))?.metadata.dist ?? (await fetchRelease(release, context))?.dist;
  if (!dist || !/^https?:/i.test(dist.url)) return undefined;
  const packed: PackedArchive = {
    kind: "packed",
    url: dist.url,
    authorization: await findAuthorization(dist.url, context),
    checksum: locked ?? dist.checksum,
    checksumFrom: locked ? "lock" : "registry",
  };
  return { ...packed, strip: await checkTopFolder(packed, context) ? 1 : 0 };
}

async function fetchRelease(release: Release, context: RegistryContext): Promise<Metadata | undefined> {
  return (await fetchVersions(release, context))?.find(({ version }) => isSameVersion(version, release.version));
}

/** Whether the archive has a single top folder. A git host's always does; any other is downloaded to find out. */
async function checkTopFolder(packed: PackedArchive, context: RegistryContext): Promise<boolean> {
  if (/\/(?:zipball|legacy\.zip)\/|\/repository\/archive\.zip/.test(packed.url)) return true;
  const tops = new Set<string>();
  await context.readArchive(packed, (path) => {
    tops.add(path.slice(0, path.indexOf("/") + 1));
    return false;
  });
  return tops.size === 1 && !tops.has("");
}

/** Bounds the requests that one untrusted `packages.json` can cause. */
const MAX_INCLUDES = 100;

/** A package's versions, from the first registry that has any; `undefined` if none has. */
async function fetchVersions(pkg: Package, context: RegistryContext): Promise<Metadata[] | undefined> {
  for (const url of context.override ? [PACKAGIST] : await findRegistries(pkg, context)) {
    const versions = isPackagist(url)
      ? await fetchFromMetadataUrl(`${context.override ?? PACKAGIST}/p2/%package%.json`, pkg.name, context)
      : await fetchFromRegistry(url, pkg.name, context);
    if (versions.length) return versions;
  }
  return undefined;
}

/** The `packages.json` of a registry other than Packagist has a URL template for packages, or lists them itself. */
async function fetchFromRegistry(url: string, name: string, context: RegistryContext): Promise<Metadata[]> {
  const index = url.endsWith(".json") ? url : `${url}/packages.json`;
  const root = await fetchJson(index, context);
  if (!root) throw context.host.error(`${index} was not found`, "check `repositories` in composer.json");
  const beside = (path: string): string => URL.parse(path, index)?.href ?? path;
  const template = root.at("metadata-url").text();
  if (template) return fetchFromMetadataUrl(beside(template), name, context);
  const includes = root.at("includes").entries().slice(0, MAX_INCLUDES).map(([path]) =>
    fetchJson(beside(path), context)
  );
  return [root, ...await Promise.all(includes)].flatMap((part) => part ? versionsIn(part, name) : []);
}

async function fetchFromMetadataUrl(template: string, name: string, context: RegistryContext): Promise<Metadata[]> {
  const url = template.replace("%package%", name.split("/").map(encodeURIComponent).join("/"));
  const reply = await fetchJson(url, context);
  if (reply && !reply.at("packages").exists) {
    throw context.host.error(`${url} sent no list of packages`, "check the registry's address");
  }
  return reply ? versionsIn(reply, name) : [];
}

async function fetchJson(url: string, context: RegistryContext): Promise<Data | undefined> {
  return context.http.json(url, { authorization: await findAuthorization(url, context) });
}

/** A package's versions in a reply. In a minified list, each entry has only what differs from the previous one. */
function versionsIn(reply: Data, name: string): Metadata[] {
  const listed = reply.at("packages", name);
  if (!reply.at("minified").exists) return readPackages([...listed.items(), ...listed.entries().map(([, v]) => v)]);
  const fields = new Map<string, Data>();
  return listed.items().flatMap((entry) => {
    for (const [key, value] of entry.entries()) {
      if (value.raw === "__unset") fields.delete(key);
      else fields.set(key, value);
    }
    return readMetadata((key) => fields.get(key)) ?? [];
  });
}
