import type { ListedRelease, Listing, Package, RegistryContext, XmlElement } from "../../plugin.ts";
import { coordinatesOf, nameOf, packageFolder } from "./coordinates.ts";
import { allAnswers } from "./lookup.ts";
import { relocationOf } from "./origin.ts";
import type { Remote } from "./repositories.ts";
import { fetchMetadata, fetchRelease } from "./requests.ts";
import { mavenVersions } from "./versions.ts";

interface Index {
  readonly remote: Remote;
  readonly metadata: XmlElement;
}

/** Metadata dates only its last change, so the newest release's date and relocation come from its own POM. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const indexes = await allAnswers(pkg, context, async (remote): Promise<Index | undefined> => {
    const metadata = await fetchMetadata(remote, packageFolder(pkg.name), context);
    return metadata && { remote, metadata };
  });
  if (!indexes.length) return undefined;
  const listed = new Map<string, ListedRelease & { index: Index }>();
  for (const index of indexes) {
    for (const release of releasesIn(index.metadata)) listed.getOrInsert(release.version, { ...release, index });
  }
  const newest = listed.get(newestOf([...listed.keys()]) ?? "");
  if (!newest) return { releases: [] };
  const details = await detailsOf(pkg, newest.version, newest.index.remote, context);
  return {
    releases: [...listed.values()].map(({ index: _, ...release }) =>
      release.version === newest.version ? { ...release, ...details } : release
    ),
    labels: { latest: newest.version },
  };
}

function releasesIn(metadata: XmlElement): ListedRelease[] {
  const listed = metadata.all("versioning", "versions", "version");
  const versions = (listed.length ? listed : metadata.all("version")).map(({ text }) => text)
    .filter(mavenVersions.isExact);
  const last = metadata.textAt("versioning", "latest") ?? versions.at(-1);
  const published = isoDate(
    metadata.textAt("versioning", "lastUpdated")?.replace(
      /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/,
      "$1-$2-$3T$4:$5:$6Z",
    ),
  );
  return versions.map((version) => published && version === last ? { version, published } : { version });
}

/**
 * The highest final release. Metadata's own `release` is only the last one deployed: a beta, or a fix to an old line.
 * Early builds that were named by date or by a word sort above or among the numbered ones, so they count last.
 */
function newestOf(versions: readonly string[]): string | undefined {
  const merit = (version: string): number =>
    (mavenVersions.isPrerelease(version) ? 0 : 2) + (/^\d{1,7}(?!\d)/.test(version) ? 1 : 0);
  return versions.toSorted((a, b) => merit(a) - merit(b) || mavenVersions.compare(a, b)).at(-1);
}

async function detailsOf(
  pkg: Package,
  version: string,
  remote: Remote,
  context: RegistryContext,
): Promise<Omit<ListedRelease, "version">> {
  const coordinates = coordinatesOf({ ...pkg, version });
  const found = await fetchRelease(remote, coordinates, context).catch(() => undefined);
  const published = isoDate(found?.modified ?? undefined);
  const moved = found && relocationOf([found.pom], coordinates);
  return {
    ...(published && { published }),
    ...(moved && { withdrawn: { kind: "deprecated", reason: `moved to ${nameOf(moved)} ${moved.version}` } }),
  };
}

function isoDate(text: string | undefined): string | undefined {
  return new Date(text ?? NaN).toJSON() ?? undefined;
}
