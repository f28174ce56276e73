import { couldNotFetch, failureStatus, ignore, isUnauthorized } from "../../kit.ts";
import type { Archive, ListedRelease, Listing, Origin, Package, RegistryContext, Release } from "../../plugin.ts";
import {
  formatCoordinates,
  isPublishable,
  packageFolder,
  packageName,
  toCoordinates,
  toRelease,
} from "./coordinates.ts";
import { readCachedPom } from "./installed.ts";
import { followRelocations, loadOrigin, type PomLoader, relocationTarget } from "./origin.ts";
import { findRelease, queryRemotes, type RepositoryClient } from "./requests.ts";
import { isSnapshot, mavenVersions } from "./versions.ts";

/** A release with the repository that lists it. */
type ListingEntry = { release: ListedRelease; readonly client: RepositoryClient };

/** The origin in the release's POM. If no repository has that, the newest release's POM names the repository. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const attempt = fetchOrigin(release, context);
  // A refusal may mean only that a repository lacks the file.
  const origin = await attempt.catch((error) => isUnauthorized(error) ? undefined : attempt);
  // A snapshot is no release, so no commit can stand for it.
  if (origin || isSnapshot(release.version) || !isPublishable(toCoordinates(release))) return attempt;
  const listing = await releases({ name: release.name, source: release.source }, context).catch(
    ignore(`listing the versions of ${release.name}`),
  );
  const version = listing?.incomplete ? undefined : listing?.labels?.latest;
  const newest = version && version !== release.version && await fetchOrigin({ ...release, version }, context);
  if (!newest || !newest.repository) return attempt;
  const incomplete = await attempt.then(() => undefined, (error) => couldNotFetch("its POM", error));
  return { repository: newest.repository, directory: newest.directory, isUnlisted: true, incomplete };
}

/** The origin that the published POM and its parents state, after any relocations. */
async function fetchOrigin(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const parentErrors: unknown[] = [];
  let incomplete: string | undefined;
  const recordFailure = (id: string, error: unknown): string => incomplete ??= couldNotFetch(`the POM of ${id}`, error);
  const load: PomLoader = async (coordinates) => {
    const onIgnoredFailure = (error: unknown): void => {
      if (!isUnauthorized(error)) recordFailure(formatCoordinates(coordinates), error);
    };
    return (await findRelease(toRelease(coordinates, release.source), context, { onIgnoredFailure }))?.pom;
  };
  const loadParent: PomLoader = async (coordinates) => {
    try {
      return await readCachedPom(coordinates, context.host) ?? await load(coordinates);
    } catch (error) {
      recordFailure(formatCoordinates(coordinates), error);
      parentErrors.push(error);
      return undefined;
    }
  };

  const origin = await loadOrigin(release, load, loadParent, context.host);
  if (parentErrors.length > 0 && !origin?.repository) throw parentErrors[0];
  return origin && incomplete ? { ...origin, incomplete } : origin;
}

/** The sources jar. It may not exist, which only the download will show. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { source } = release;
  const load: PomLoader = async (coordinates) => (await findRelease(toRelease(coordinates, source), context))?.pom;
  const end = await followRelocations(toCoordinates(release), context.host, load);
  const found = end && await findRelease(toRelease(end.coordinates, source), context);
  if (!found) return undefined;
  const path = `${found.stem}-sources.jar`;
  const locked = release.checksums?.find(({ file }) => file !== undefined && path.endsWith(`/${file}`));
  const checksum = locked ?? await found.client.fetchChecksum(path);
  return {
    kind: "packed",
    url: found.client.fileUrl(path),
    authorization: await found.client.remote.authorization(),
    netrc: true,
    ...(checksum && { checksum, checksumFrom: locked ? "lock" : "registry" }),
  };
}

/**
 * The versions in the repositories' `maven-metadata.xml`. That file dates only its last change, so the newest release's
 * date and relocation come from its POM.
 */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  let incomplete: string | undefined;
  const answers = await queryRemotes(pkg, context, (client) => fetchListing(client, pkg), {
    isMerged: true,
    onIgnoredFailure(error, { url }) {
      const status = failureStatus(error);
      // Some repositories answer 403 for every name that they lack.
      if (status === 403) return;
      incomplete ??= `versions may be missing, as ${url} ${status ? `answered ${status}` : "could not be asked"}`;
    },
  });
  if (!answers.length) return undefined;
  const listed = new Map<string, ListingEntry>();
  for (const entry of answers.flat()) listed.getOrInsert(entry.release.version, entry);
  const newest = listed.get(newestVersion([...listed.keys()]) ?? "");
  if (!newest) return { releases: [] };
  newest.release = await fetchDetails(newest, pkg);
  const latest = newest.release.version;
  return {
    releases: [...listed.values()].map(({ release }) => release),
    labels: { latest },
    ...incomplete && { incomplete },
  };
}

async function fetchListing(client: RepositoryClient, { name }: Package): Promise<ListingEntry[] | undefined> {
  const metadata = await client.fetchMetadata(packageFolder(name));
  if (!metadata) return undefined;
  const listed = metadata.all("versioning", "versions", "version");
  const versions = (listed.length ? listed : metadata.all("version")).map(({ text }) => text)
    .filter(mavenVersions.isExact);
  const last = metadata.textAt("versioning", "latest") ?? versions.at(-1);
  const updated = metadata.textAt("versioning", "lastUpdated");
  const published = isoDate(updated?.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, "$1-$2-$3T$4:$5:$6Z"));
  return versions.map((version) => published && version === last ? { version, published } : { version })
    .map((release) => ({ release, client }));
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

/** The release with the date and relocation of its POM, if that can be fetched. */
async function fetchDetails({ release, client }: ListingEntry, { name }: Package): Promise<ListedRelease> {
  const coordinates = toCoordinates({ name, version: release.version });
  const found = await client.fetchRelease(coordinates).catch(ignore(`fetching the POM of ${name}:${release.version}`));
  const published = isoDate(found?.modified ?? undefined);
  const moved = found && relocationTarget([found.pom], coordinates);
  return {
    ...release,
    ...(published && { published }),
    ...(moved && { withdrawn: { kind: "deprecated", reason: `moved to ${packageName(moved)} ${moved.version}` } }),
  };
}

function isoDate(text: string | undefined): string | undefined {
  return new Date(text ?? NaN).toJSON() ?? undefined;
}
