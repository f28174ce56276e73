import type { Archive, Checksum, Origin, RegistryContext, Release } from "../../plugin.ts";
import { type Coordinates, coordinatesOf, nameOf } from "./coordinates.ts";
import { cachedPom } from "./installed.ts";
import { followRelocations, type Getter, originThrough } from "./relocations.ts";
import { findRelease, type Found, request, urlOf } from "./requests.ts";

export { releases } from "./listing.ts";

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
