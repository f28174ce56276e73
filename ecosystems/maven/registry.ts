import { ignore } from "../../kit.ts";
import type {
  Archive,
  Checksum,
  ListedRelease,
  Listing,
  Origin,
  Package,
  RegistryContext,
  Release,
  XmlElement,
} from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageFolder, packageName, toCoordinates } from "./coordinates.ts";
import { readCachedPom } from "./installed.ts";
import { followRelocations, loadOrigin, type PomLoader, relocationTarget } from "./origin.ts";
import { fetchFailure } from "./published.ts";
import type { Remote } from "./repositories.ts";
import { fetchMetadata, fetchRelease, fileUrl, findRelease, queryRemotes, request } from "./requests.ts";
import { mavenVersions } from "./versions.ts";

/** The origin that the published POM and its parents state, after any relocations. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const failures: string[] = [];
  const parentErrors: unknown[] = [];

  function recordFailure(coordinates: Coordinates, error: unknown): void {
    failures.push(`the POM of ${formatCoordinates(coordinates)} ${fetchFailure(error)}`);
  }

  const load: PomLoader = async (coordinates) => {
    const onIgnoredFailure = (error: unknown): void => recordFailure(coordinates, error);
    return (await findRelease(releaseAt(coordinates, release), context, { onIgnoredFailure }))?.pom;
  };
  const loadParent: PomLoader = async (coordinates) => {
    try {
      return await readCachedPom(coordinates, context.host) ?? await load(coordinates);
    } catch (error) {
      recordFailure(coordinates, error);
      parentErrors.push(error);
      return undefined;
    }
  };

  const origin = await loadOrigin(release, load, loadParent, context.host);
  if (parentErrors.length > 0 && !origin?.repository) throw parentErrors[0];
  return origin && failures.length > 0 ? { ...origin, incomplete: failures[0] } : origin;
}

/** The sources jar. It may not exist, which only the download will show. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const load: PomLoader = async (coordinates) => (await findRelease(releaseAt(coordinates, release), context))?.pom;
  const end = await followRelocations(toCoordinates(release), load, context.host, (pom) => Promise.resolve([pom]));
  const found = end && await findRelease(releaseAt(end.coordinates, release), context);
  if (!found) return undefined;
  const path = `${found.stem}-sources.jar`;
  const locked = release.checksums?.find(({ file }) => file !== undefined && path.endsWith(`/${file}`));
  const checksum = locked ?? await fetchChecksum(found.remote, path, context);
  return {
    kind: "packed",
    url: fileUrl(found.remote, path),
    authorization: await found.remote.authorization(),
    netrc: true,
    ...(checksum && { checksum, checksumFrom: locked ? "lock" : "registry" }),
  };
}

async function fetchChecksum(remote: Remote, path: string, context: RegistryContext): Promise<Checksum | undefined> {
  const reply = await request(remote, `${path}.sha1`, context);
  // Old `.sha1` files contain a tool's whole output, with the file name before or after the digest.
  const value = reply && /\b[0-9a-f]{40}\b/i.exec(context.host.parse.decode(reply.bytes))?.[0];
  return value ? { algorithm: "sha1", value: value.toLowerCase() } : undefined;
}

function releaseAt(coordinates: Coordinates, { source }: Release): Release {
  return { name: packageName(coordinates), version: coordinates.version, source };
}

/**
 * The versions in the repositories' `maven-metadata.xml`. That file dates only its last change, so the newest release's
 * date and relocation come from its POM.
 */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const answers = await queryRemotes(pkg, context, async (remote) => {
    const metadata = await fetchMetadata(remote, packageFolder(pkg.name), context);
    return metadata && listedReleases(metadata).map((release) => ({ release, remote }));
  }, { isConcurrent: true });
  if (!answers.length) return undefined;
  const listed = new Map<string, { release: ListedRelease; remote: Remote }>();
  for (const entry of answers.flat()) listed.getOrInsert(entry.release.version, entry);
  const newest = listed.get(newestVersion([...listed.keys()]) ?? "");
  if (!newest) return { releases: [] };
  const latest = newest.release.version;
  const details = await fetchDetails(toCoordinates({ ...pkg, version: latest }), newest.remote, context);
  newest.release = { ...newest.release, ...details };
  return { releases: [...listed.values()].map(({ release }) => release), labels: { latest } };
}

function listedReleases(metadata: XmlElement): ListedRelease[] {
  const listed = metadata.all("versioning", "versions", "version");
  const versions = (listed.length ? listed : metadata.all("version")).map(({ text }) => text)
    .filter(mavenVersions.isExact);
  const last = metadata.textAt("versioning", "latest") ?? versions.at(-1);
  const updated = metadata.textAt("versioning", "lastUpdated");
  const published = isoDate(updated?.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, "$1-$2-$3T$4:$5:$6Z"));
  return versions.map((version) => published && version === last ? { version, published } : { version });
}

/**
 * The highest final release. The metadata's `<release>` is just the last one deployed, which may be a beta or a fix to
 * an old line. Old versions named by a date or a word sort above or among the numbered ones, so they rank last.
 */
function newestVersion(versions: readonly string[]): string | undefined {
  const rank = (version: string): number =>
    (mavenVersions.isPrerelease(version) ? 0 : 2) + (/^\d{1,7}(?!\d)/.test(version) ? 1 : 0);
  return versions.toSorted((a, b) => rank(a) - rank(b) || mavenVersions.compare(a, b)).at(-1);
}

async function fetchDetails(
  coordinates: Coordinates,
  remote: Remote,
  context: RegistryContext,
): Promise<Omit<ListedRelease, "version">> {
  const found = await fetchRelease(remote, coordinates, context).catch(
    ignore(`fetching the POM of ${formatCoordinates(coordinates)}`),
  );
  const published = isoDate(found?.modified ?? undefined);
  const moved = found && relocationTarget([found.pom], coordinates);
  return {
    ...(published && { published }),
    ...(moved && { withdrawn: { kind: "deprecated", reason: `moved to ${packageName(moved)} ${moved.version}` } }),
  };
}

function isoDate(text: string | undefined): string | undefined {
  return new Date(text ?? NaN).toJSON() ?? undefined;
}
