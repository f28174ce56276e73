import type { Release, Source } from "../../plugin.ts";
import { nameProblem } from "./names.ts";
import { baseVersion, mavenVersions } from "./versions.ts";

/** The group, artifact and version that identify a published POM. */
export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
}

export function toCoordinates({ name, version }: Release): Coordinates {
  const [group, artifact = ""] = name.split(":");
  return { group, artifact, version };
}

export function toRelease(coordinates: Coordinates, source?: Source): Release {
  return { name: packageName(coordinates), version: coordinates.version, source };
}

export function packageName({ group, artifact }: Omit<Coordinates, "version">): string {
  return `${group}:${artifact}`;
}

export function formatCoordinates(coordinates: Coordinates): string {
  return `${packageName(coordinates)}:${coordinates.version}`;
}

/** Whether the coordinates name one release, and are safe to use as a path in a repository. */
export function isPublishable(coordinates: Coordinates): boolean {
  return !nameProblem(packageName(coordinates)) && mavenVersions.isExact(coordinates.version);
}

/** The folder of all of a package's versions in a repository. */
export function packageFolder(name: string): string {
  const [group, artifact] = name.split(":");
  return `${group.replaceAll(".", "/")}/${artifact}`;
}

/** The folder of one release in a repository. */
export function releaseFolder(coordinates: Coordinates): string {
  return `${packageFolder(packageName(coordinates))}/${baseVersion(coordinates.version)}`;
}
