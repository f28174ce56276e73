import { posix } from "node:path";
import type { Host, InstalledCopy, Origin, RegistryContext, Release } from "../../plugin.ts";
import { type Coordinates, isPublishable, packageFolder, releaseFolder, toCoordinates } from "./coordinates.ts";
import { gradleHome } from "./gradle/properties.ts";
import { type Pom, readPom } from "./manifest.ts";
import { loadOrigin, type PomLoader } from "./origin.ts";
import { readSettings } from "./settings_xml.ts";
import { isSnapshot } from "./versions.ts";

/** Where a release's file, such as its `.pom`, may be: in Maven's cache, then in Gradle's. */
async function* cachedPaths(coordinates: Coordinates, ending: string, host: Host): AsyncGenerator<string> {
  if (!isPublishable(coordinates)) return;
  const { group, artifact, version } = coordinates;
  const name = `${artifact}-${version}${ending}`;
  yield `${(await readSettings(host)).localRepository}/${releaseFolder(coordinates)}/${name}`;
  const folder = `${gradleHome(host)}/caches/modules-2/files-2.1/${group}/${artifact}/${version}`;
  for (const digest of await host.disk.list(folder)) yield `${folder}/${digest.name}/${name}`;
}

/** A POM from Maven's cache, else from Gradle's. */
export async function readCachedPom(coordinates: Coordinates, host: Host): Promise<Pom | undefined> {
  for await (const path of cachedPaths(coordinates, ".pom", host)) {
    const pom = readPom(await host.disk.xml(path));
    if (pom) return pom;
  }
  return undefined;
}

/** The sources jar that Maven or Gradle has downloaded. A snapshot's may be of any build. */
export async function installedCopy(release: Release, { host }: RegistryContext): Promise<InstalledCopy | undefined> {
  if (isSnapshot(release.version)) return undefined;
  for await (const file of cachedPaths(toCoordinates(release), "-sources.jar", host)) {
    if (!await host.disk.exists(file)) continue;
    // `mvn install` records a file without a repository: it was built here, and is not the published one.
    const origins = await host.disk.text(`${posix.dirname(file)}/_remote.repositories`);
    if (!origins?.split("\n").includes(`${posix.basename(file)}>=`)) return { kind: "archive", file };
  }
  return undefined;
}

/** The ids of the repositories from which Maven has downloaded any version of a package. */
export async function readDownloadSources(name: string, host: Host): Promise<string[]> {
  const folder = `${(await readSettings(host)).localRepository}/${packageFolder(name)}`;
  const versions = (await host.disk.list(folder)).filter(({ isFolder }) => isFolder);
  const records = await Promise.all(
    versions.map(({ name }) => host.disk.text(`${folder}/${name}/_remote.repositories`)),
  );
  return [...records.join("\n").matchAll(/^[^#>\n]+>([^=\n]+)=/gm)].map((match) => match[1]);
}

/** The origin from cached POMs alone, if all the needed ones are cached and they name a repository. */
export async function locateInstalled(release: Release, { host }: RegistryContext): Promise<Origin | undefined> {
  let isComplete = true;
  const get: PomLoader = async (coordinates) => {
    const pom = await readCachedPom(coordinates, host);
    isComplete &&= pom !== undefined;
    return pom;
  };
  const origin = await loadOrigin(release, get, get, host);
  return isComplete && origin?.repository ? origin : undefined;
}
