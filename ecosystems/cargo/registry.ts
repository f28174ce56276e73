import type { Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { originOf, VCS_INFO } from "./origin.ts";
import { type Registry, registryFor } from "./settings.ts";
import { downloadUrl, indexConfig, indexEntries, type IndexEntry } from "./sparse_index.ts";
import { versionScheme, withoutBuild } from "./versions.ts";

/** The limit that crates.io sets on its API. The index and the downloads have none. */
const API_RATE = { requests: 1, seconds: 1 };

/** The index names no repository, so the crate itself is read. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await findCrate(release, context);
  const files = found && await context.readArchive(found.archive, (path) => path === "Cargo.toml" || path === VCS_INFO);
  if (!files) return undefined;
  const [manifest, vcsInfo] = await Promise.all([files.toml("Cargo.toml"), files.json(VCS_INFO)]);
  const origin = originOf(manifest, vcsInfo, context.host);
  // The index forgives letter case and missing build metadata, while the tree has the exact spelling.
  const { name, version } = found.entry;
  return name === release.name && version === release.version ? origin : { ...origin, movedTo: { name, version } };
}

/** The `.crate` file. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  return (await findCrate(release, context))?.archive;
}

/** The index's releases. Where it has no dates, the registry's API is asked for them. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const registry = await registryFor(pkg, context);
  const [entries, semver] = await Promise.all([indexEntries(pkg.name, registry, context), context.host.semver()]);
  if (!entries?.length) return undefined;
  const { compare, isPrerelease } = versionScheme(semver);
  const available = entries.filter(({ isYanked }) => !isYanked).map(({ version }) => version).sort(compare);
  const latest = available.findLast((version) => !isPrerelease(version)) ?? available.at(-1);
  const dates = entries.at(-1)?.published
    ? undefined
    : await datesOf(pkg.name, registry, context).catch(() => undefined);
  return {
    releases: entries.map(({ version, published, isYanked }) => ({
      version,
      published: published ?? dates?.get(version),
      withdrawn: isYanked ? { kind: "yanked" } : undefined,
    })),
    labels: latest === undefined ? {} : { latest },
  };
}

async function findCrate(
  release: Release,
  context: RegistryContext,
): Promise<{ entry: IndexEntry; archive: PackedArchive } | undefined> {
  const registry = await registryFor(release, context);
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "sha256")?.value;
  const [config, entry] = await Promise.all([
    indexConfig(registry, context),
    locked ? { ...release, sha256: locked, isYanked: false } : findEntry(release, registry, context),
  ]);
  if (!entry) return undefined;
  const template = config?.at("dl").text();
  if (!template || !/^https?:\/\//.test(template)) {
    throw context.host.error(
      `the index at ${URL.parse(registry.url)?.host} has no config.json that says where to download crates`,
      "check the index's address in Cargo's configuration, or name the repository with `--repo`",
    );
  }
  const url = downloadUrl(template, entry);
  const checksum = entry.sha256 ? { algorithm: "sha256", value: entry.sha256 } : undefined;
  const checksumFrom = locked ? "lock" : checksum && "registry";
  const authorization = tokenAt(url, registry);
  return { entry, archive: { kind: "packed", url, authorization, checksum, checksumFrom, strip: 1 } };
}

async function findEntry(
  { name, version }: Release,
  registry: Registry,
  context: RegistryContext,
): Promise<IndexEntry | undefined> {
  const entries = await indexEntries(name, registry, context, version) ?? [];
  return entries.find((entry) => entry.version === version) ??
    entries.find((entry) => withoutBuild(entry.version) === version);
}

async function datesOf(
  name: string,
  registry: Registry,
  context: RegistryContext,
): Promise<Map<string | undefined, string | undefined> | undefined> {
  const api = (await indexConfig(registry, context))?.at("api").text();
  if (!api) return undefined;
  const url = `${api.replace(/\/$/, "")}/api/v1/crates/${encodeURIComponent(name)}`;
  const rate = URL.parse(url)?.hostname === "crates.io" ? API_RATE : undefined;
  const reply = await context.http.json(url, { authorization: tokenAt(url, registry), rate });
  return new Map(reply?.at("versions").items().map((each) => [each.at("num").text(), each.at("created_at").text()]));
}

/** `config.json` may point anywhere, but the token is for the index's host alone. */
function tokenAt(url: string, registry: Registry): string | undefined {
  return URL.parse(url)?.origin === URL.parse(registry.url)?.origin ? registry.token : undefined;
}
