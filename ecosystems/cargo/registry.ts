import { debug, ignore, isUnauthorized } from "../../kit.ts";
import type { Data, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { crateOrigin, VCS_INFO } from "./installed.ts";
import { findRegistry, type Registry } from "./settings.ts";
import { isVersion, versionScheme, withoutBuild } from "./versions.ts";

/** The limit that crates.io sets on its API. The index and the downloads have none. */
const API_RATE = { requests: 1, seconds: 1 };

/** The origin in the crate. A yanked crate is still served; for a deleted one, the newest crate names the repository. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const attempt = readOrigin(release, context);
  // A lockfile's checksum saves asking the index first, and crates.io's storage answers 403 for a file that it lacks.
  const origin = await attempt.catch((error) => isUnauthorized(error) ? undefined : Promise.reject(error));
  if (origin) return origin;
  const entries = await fetchEntries(release, context);
  const newest = entries.at(-1);
  if (!newest || entries.some(({ version }) => withoutBuild(version) === withoutBuild(release.version))) return attempt;
  const { repository, directory } = await readOrigin({ ...release, version: newest.version, checksums: [] }, context) ??
    {};
  return repository ? { repository, directory, isUnlisted: true } : undefined;
}

/** Downloads the crate and reads its origin, because the index does not name repositories. */
async function readOrigin(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const [entry, archive] = await findCrate(release, context);
  const files = archive && await context.readArchive(archive, (path) => path === "Cargo.toml" || path === VCS_INFO);
  if (!entry || !files) return undefined;
  const [manifest, vcsInfo] = await Promise.all([files.toml("Cargo.toml"), files.json(VCS_INFO)]);
  const origin = crateOrigin(manifest, vcsInfo, context.host);
  // The lookup ignores letter case and build metadata, but the repository's manifest has the exact spelling.
  const { name, version } = entry;
  return name === release.name && version === release.version ? origin : { ...origin, movedTo: { name, version } };
}

/** The `.crate` file. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const [, archive] = await findCrate(release, context);
  return archive;
}

/** The releases in the index. If the index has no dates, they are fetched from the registry's API. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const [entries, semver] = await Promise.all([fetchEntries(pkg, context), context.host.semver()]);
  if (entries.length === 0) return undefined;
  const { compare, isPrerelease } = versionScheme(semver);
  const available = entries.filter(({ isYanked }) => !isYanked).map(({ version }) => version).sort(compare);
  const latest = available.findLast((version) => !isPrerelease(version)) ?? available.at(-1);
  const dates = entries.at(-1)?.published
    ? undefined
    : await fetchDates(pkg, context).catch(ignore(`fetching the release dates of ${pkg.name}`));
  return {
    releases: entries.map(({ version, published, isYanked }) => ({
      version,
      published: published ?? dates?.get(version),
      withdrawn: isYanked ? { kind: "yanked" } : undefined,
    })),
    labels: latest === undefined ? {} : { latest },
  };
}

async function findCrate(release: Release, context: RegistryContext): Promise<[IndexEntry, PackedArchive] | []> {
  const registry = await findRegistry(release, context);
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "sha256")?.value;
  const [config, entries] = await Promise.all([
    fetchIndexConfig(registry, context),
    locked ? [{ ...release, sha256: locked, isYanked: false }] : fetchEntries(release, context, release.version),
  ]);
  const entry = entries.find(({ version }) => version === release.version) ??
    entries.find(({ version }) => withoutBuild(version) === release.version);
  if (!entry) return [];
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
  return [entry, { kind: "packed", url, authorization, checksum, checksumFrom, strip: 1 }];
}

/** Fetches the date of each version from the registry's API. */
async function fetchDates(pkg: Package, context: RegistryContext): Promise<Map<unknown, string | undefined>> {
  const registry = await findRegistry(pkg, context);
  const api = (await fetchIndexConfig(registry, context))?.at("api").text();
  if (!api) return new Map();
  const url = `${api.replace(/\/$/, "")}/api/v1/crates/${encodeURIComponent(pkg.name)}`;
  const rate = URL.parse(url)?.hostname === "crates.io" ? API_RATE : undefined;
  const reply = await context.http.json(url, { authorization: tokenAt(url, registry), rate });
  return new Map(reply?.at("versions").items().map((each) => [each.at("num").text(), each.at("created_at").text()]));
}

/** The token, if the address is on the index's host. `config.json` may name any host. */
function tokenAt(url: string, registry: Registry): string | undefined {
  return URL.parse(url)?.origin === URL.parse(registry.url)?.origin ? registry.token : undefined;
}

/** One release in the index. */
interface IndexEntry {
  readonly name: string;
  readonly version: string;
  readonly sha256?: string;
  readonly isYanked: boolean;
  readonly published?: string;
}

/** The folders above a crate's file in the index. */
function indexPrefix(name: string): string {
  if (name.length <= 2) return String(name.length);
  return name.length === 3 ? `3/${name[0]}` : `${name.slice(0, 2)}/${name.slice(2, 4)}`;
}

/** The registry's `config.json`. */
function fetchIndexConfig({ url, token }: Registry, context: RegistryContext): Promise<Data | undefined> {
  return context.once(`cargo:config:${url}`, () => context.http.json(`${url}/config.json`, { authorization: token }));
}

/** Fetches the crate's releases from the index, or only those that may be `version`. */
async function fetchEntries(pkg: Package, context: RegistryContext, version = ""): Promise<IndexEntry[]> {
  const { url, token } = await findRegistry(pkg, context);
  const lower = pkg.name.toLowerCase();
  const address = `${url}/${encodeURI(`${indexPrefix(lower)}/${lower}`)}`;
  const text = await context.http.text(address, { authorization: token, missing: [451] });
  // A popular crate's file is several megabytes, so filter the lines before parsing them.
  const lines = text?.split("\n").filter((line) => line.includes(`"${withoutBuild(version)}`));
  const entries = lines?.flatMap((line) => readEntry(line, pkg.name) ?? []) ?? [];
  // An append-only index may list a version twice. The later line wins.
  return [...new Map(entries.map((entry) => [entry.version, entry])).values()];
}

/** Parses one line of the index. Like Cargo, it skips a line that it cannot read. */
function readEntry(line: string, asked: string): IndexEntry | undefined {
  let fields: Record<string, unknown>;
  try {
    fields = JSON.parse(line) ?? {};
  } catch (error) {
    debug(`parsing a line of the index of ${asked}`, error);
    return undefined;
  }
  const { name, vers, cksum, yanked, pubtime } = fields;
  if (typeof vers !== "string" || !isVersion(vers)) return undefined;
  return {
    name: typeof name === "string" && name.toLowerCase() === asked.toLowerCase() ? name : asked,
    version: vers,
    sha256: typeof cksum === "string" && /^[0-9a-f]{64}$/i.test(cksum) ? cksum.toLowerCase() : undefined,
    isYanked: yanked === true,
    published: typeof pubtime === "string" && pubtime !== "" ? pubtime : undefined,
  };
}

/** A crate's address, from the `dl` template in `config.json`. */
export function downloadUrl(template: string, { name, version, sha256 }: Omit<IndexEntry, "isYanked">): string {
  const values = new Map([
    ["{crate}", encodeURIComponent(name)],
    ["{version}", encodeURIComponent(version).replaceAll("%2B", "+")],
    ["{prefix}", encodeURI(indexPrefix(name))],
    ["{lowerprefix}", encodeURI(indexPrefix(name.toLowerCase()))],
    ["{sha256-checksum}", sha256 ?? ""],
  ]);
  const hasMarkers = [...values.keys()].some((marker) => template.includes(marker));
  const full = hasMarkers ? template : `${template.replace(/\/$/, "")}/{crate}/{version}/download`;
  return full.replace(/\{[\w-]{1,20}\}/g, (marker) => values.get(marker) ?? marker);
}
