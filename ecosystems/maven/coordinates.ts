import type { Release } from "../../plugin.ts";
import { nameProblem } from "./names.ts";
import { baseVersion, mavenVersions } from "./versions.ts";

/** What names one published POM. */
export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
}

export function coordinatesOf({ name, version }: Release): Coordinates {
  const [group, artifact = ""] = name.split(":");
  return { group, artifact, version };
}

export function nameOf({ group, artifact }: Omit<Coordinates, "version">): string {
  return `${group}:${artifact}`;
}

export function labelOf(coordinates: Coordinates): string {
  return `${nameOf(coordinates)}:${coordinates.version}`;
}

/** Whether they name one release, in characters that cannot lead out of a repository's folder. */
export function isPublishable(coordinates: Coordinates): boolean {
  return !nameProblem(nameOf(coordinates)) && mavenVersions.isExact(coordinates.version);
}

/** The folder of all of a package's versions in a repository. */
export function packageFolder(name: string): string {
  const [group, artifact] = name.split(":");
  return `${group.replaceAll(".", "/")}/${artifact}`;
}

/** The folder of one release in a repository. */
export function releaseFolder(coordinates: Coordinates): string {
  return `${packageFolder(nameOf(coordinates))}/${baseVersion(coordinates.version)}`;
}
