import type { Archive, Checksum, Host, Origin, RegistryContext, Release } from "../../mod.ts";
import { type Coordinates, coordinatesOf, labelOf, nameOf } from "./coordinates.ts";
import { cachedPom } from "./installed.ts";
import { lineageOf } from "./lineage.ts";
import type { Pom } from "./manifest.ts";
import { isSettled, originOf, relocationOf } from "./origin.ts";
import { expandCoordinates, pomExpander } from "./properties.ts";
import { findRelease, type Found, request, urlOf } from "./requests.ts";

type Getter = (coordinates: Coordinates) => Promise<Pom | undefined>;

const MAX_RELOCATIONS = 8;

/** What the cached POMs say, if all that are needed are there and name the repository. */
export async function locateInstalled(release: Release, { host }: RegistryContext): Promise<Origin | undefined> {
  let isComplete = true;
  const get: Getter = async (coordinates) => {
    const pom = await cachedPom(coordinates, host);
    isComplete &&= pom !== undefined;
    return pom;
  };
  const origin = await originThrough(release, get, get, host);
  return isComplete && origin?.repository ? origin : undefined;
}

/** What the published POM and its parents say, at the end of any relocations. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const get = remoteGetter(release, context);
  const failures: unknown[] = [];
  const getParent: Getter = async (coordinates) =>
    await cachedPom(coordinates, context.host) ?? await get(coordinates).catch((error) => void failures.push(error));
  const origin = await originThrough(release, get, getParent, context.host);
  if (failures.length && !origin?.repository) throw failures[0];
  return origin;
}

/** The sources jar. Whether there is one shows only when it is downloaded. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const get = remoteGetter(release, context);
  const end = await followRelocations(coordinatesOf(release), get, context.host, (pom) => Promise.resolve([pom]));
  const found = end && await findRelease(releaseAt(end.coordinates, release), context);
  if (!found) return undefined;
  const path = `${found.stem}-sources.jar`;
  const locked = release.checksums?.find(({ file }) => file !== undefined && path.endsWith(`/${file}`));
  const checksum = locked ?? await publishedChecksum(found, path, context);
  return {
    kind: "packed",
    url: urlOf(found.remote, path),
    authorization: await found.remote.authorization(),
    netrc: true,
    ...(checksum && { checksum, checksumFrom: locked ? "lock" : "registry" }),
  };
}

async function publishedChecksum(found: Found, path: string, context: RegistryContext): Promise<Checksum | undefined> {
  const reply = await request(found.remote, `${path}.sha1`, context);
  // Old files hold a tool's whole output, with the file's name before or after the digest.
  const value = reply && /\b[0-9a-f]{40}\b/i.exec(context.host.parse.decode(reply.bytes))?.[0];
  return value ? { algorithm: "sha1", value: value.toLowerCase() } : undefined;
}

function remoteGetter(release: Release, context: RegistryContext): Getter {
  return async (coordinates) => (await findRelease(releaseAt(coordinates, release), context))?.pom;
}

function releaseAt(coordinates: Coordinates, { source }: Release): Release {
  return { name: nameOf(coordinates), version: coordinates.version, source };
}

async function originThrough(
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
async function followRelocations(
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
