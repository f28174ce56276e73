import type { Host } from "../../mod.ts";
import { type Coordinates, isPublishable, releaseFolder } from "./coordinates.ts";
import { type Pom, readPom } from "./manifest.ts";
import { readSettings } from "./settings.ts";

/** A POM from Maven's cache, else from Gradle's. */
export async function cachedPom(coordinates: Coordinates, host: Host): Promise<Pom | undefined> {
  if (!isPublishable(coordinates)) return undefined;
  const { group, artifact, version } = coordinates;
  const name = `${artifact}-${version}.pom`;
  const fromMaven = readPom(await host.disk.xml(`${await mavenFolder(coordinates, host)}/${name}`));
  if (fromMaven) return fromMaven;

  const gradleHome = host.env("GRADLE_USER_HOME") ?? `${host.home}/.gradle`;
  const folder = `${gradleHome}/caches/modules-2/files-2.1/${group}/${artifact}/${version}`;
  for (const digest of await host.disk.list(folder)) {
    const fromGradle = readPom(await host.disk.xml(`${folder}/${digest.name}/${name}`));
    if (fromGradle) return fromGradle;
  }
  return undefined;
}

/** The ids of the repositories from which Maven downloaded a release. */
export async function downloadedFrom(coordinates: Coordinates, host: Host): Promise<string[]> {
  if (!isPublishable(coordinates)) return [];
  const record = await host.disk.text(`${await mavenFolder(coordinates, host)}/_remote.repositories`) ?? "";
  return [...record.matchAll(/^[^#>\n]+>([^=\n]+)=/gm)].map((match) => match[1]);
}

async function mavenFolder(coordinates: Coordinates, host: Host): Promise<string> {
  return `${(await readSettings(host)).localRepository}/${releaseFolder(coordinates)}`;
}
