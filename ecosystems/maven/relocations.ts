import type { Host, Origin, Release } from "../../plugin.ts";
import { type Coordinates, coordinatesOf, labelOf, nameOf } from "./coordinates.ts";
import { lineageOf } from "./lineage.ts";
import type { Pom } from "./manifest.ts";
import { isSettled, originOf, relocationOf } from "./origin.ts";
import { expandCoordinates, pomExpander } from "./properties.ts";

/** Gives a published POM, from a cache or a repository. */
export type Getter = (coordinates: Coordinates) => Promise<Pom | undefined>;

const MAX_RELOCATIONS = 8;

/** What the POM at the end of the relocations says of its source, with as many of its parents as that takes. */
export async function originThrough(
  release: Release,
  get: Getter,
  getParent: Getter,
  host: Host,
): Promise<Origin | undefined> {
  const asked = coordinatesOf(release);
  const end = await followRelocations(asked, get, host, (pom) =>
    lineageOf(
      pom,
      (parent, below) => getParent(expandCoordinates(parent, pomExpander(below))),
      (lineage) => isSettled(lineage, host),
    ));
  if (!end) return undefined;
  const { coordinates, lineage } = end;
  const movedTo = { name: nameOf(coordinates), version: coordinates.version };
  return { ...originOf(lineage, host), ...(labelOf(coordinates) !== labelOf(asked) && { movedTo }) };
}

/** The release at the end of the relocations. One that leads nowhere is not followed. */
export async function followRelocations(
  start: Coordinates,
  get: Getter,
  host: Host,
  inherit: (pom: Pom) => Promise<Pom[]>,
): Promise<{ coordinates: Coordinates; lineage: Pom[] } | undefined> {
  let end: { coordinates: Coordinates; lineage: Pom[] } | undefined;
  let coordinates: Coordinates | undefined = start;
  const seen = new Set<string>();
  while (coordinates && !seen.has(labelOf(coordinates))) {
    if (seen.size > MAX_RELOCATIONS) {
      throw host.error(
        `the chain from ${labelOf(start)} is over the limit of ${MAX_RELOCATIONS} relocations`,
        `ask for ${labelOf(coordinates)}, where it leads next, or name the repository with \`--repo\``,
      );
    }
    seen.add(labelOf(coordinates));
    const pom = await get(coordinates);
    if (!pom) break;
    end = { coordinates, lineage: await inherit(pom) };
    coordinates = relocationOf(end.lineage, coordinates);
  }
  return end;
}
