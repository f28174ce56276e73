import type { Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { type Coordinates, isPublishable, packageFolder, releaseFolder } from "./coordinates.ts";
import { gradleHome } from "./gradle/properties.ts";
import { type Pom, readPom } from "./manifest.ts";
import { loadOrigin, type PomLoader } from "./origin.ts";
import { readSettings } from "./settings_xml.ts";

/** A POM from Maven's cache, else from Gradle's. */
export async function readCachedPom(coordinates: Coordinates, host: Host): Promise<Pom | undefined> {
  if (!isPublishable(coordinates)) return undefined;
  const { group, artifact, version } = coordinates;
  const name = `${artifact}-${version}.pom`;
  const { localRepository } = await readSettings(host);
  const fromMaven = readPom(await host.disk.xml(`${localRepository}/${releaseFolder(coordinates)}/${name}`));
  if (fromMaven) return fromMaven;

  const folder = `${gradleHome(host)}/caches/modules-2/files-2.1/${group}/${artifact}/${version}`;
  for (const digest of await host.disk.list(folder)) {
    const fromGradle = readPom(await host.disk.xml(`${folder}/${digest.name}/${name}`));
    if (fromGradle) return fromGradle;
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
