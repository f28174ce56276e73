import type { RegistryContext, Release, Reply, XmlElement } from "../../plugin.ts";
import { type Coordinates, coordinatesOf, isPublishable, releaseFolder } from "./coordinates.ts";
import { firstAnswer } from "./lookup.ts";
import { type Pom, readPom } from "./manifest.ts";
import type { Remote } from "./repositories.ts";
import { isSnapshot } from "./versions.ts";

/** A release in the repository that has it. */
export interface Found {
  readonly pom: Pom;
  readonly remote: Remote;
  /** Its files' path in the repository, up to `.pom` or `-sources.jar`. */
  readonly stem: string;
  /** The POM's `Last-Modified`. */
  readonly modified: string | null;
}

export function urlOf(remote: Remote, path: string): string {
  return `${remote.url}/${path.split("/").map(encodeURIComponent).join("/")}`;
}

export async function request(remote: Remote, path: string, { http }: RegistryContext): Promise<Reply | undefined> {
  return http.request(urlOf(remote, path), { authorization: await remote.authorization(), netrc: true });
}

/** The `maven-metadata.xml` of a package's or a snapshot's folder. */
export async function fetchMetadata(
  remote: Remote,
  folder: string,
  context: RegistryContext,
): Promise<XmlElement | undefined> {
  const reply = await request(remote, `${folder}/maven-metadata.xml`, context);
  return reply && documentIn(reply, "metadata", context);
}

/** A release's POM, from the first repository that has it. */
export async function findRelease(release: Release, context: RegistryContext): Promise<Found | undefined> {
  const coordinates = coordinatesOf(release);
  if (!isPublishable(coordinates)) return undefined;
  return await firstAnswer(release, context, (remote) => fetchRelease(remote, coordinates, context));
}

export async function fetchRelease(
  remote: Remote,
  coordinates: Coordinates,
  context: RegistryContext,
): Promise<Found | undefined> {
  const version = await fileVersion(remote, coordinates, context);
  const stem = `${releaseFolder(coordinates)}/${coordinates.artifact}-${version}`;
  const reply = await request(remote, `${stem}.pom`, context);
  const pom = reply && readPom(await documentIn(reply, "project", context));
  return pom && { pom, remote, stem, modified: reply.headers.get("last-modified") };
}

/** A snapshot's files are named after its newest build. */
async function fileVersion(remote: Remote, coordinates: Coordinates, context: RegistryContext): Promise<string> {
  if (!isSnapshot(coordinates.version)) return coordinates.version;
  const snapshot = (await fetchMetadata(remote, releaseFolder(coordinates), context))?.at("versioning", "snapshot");
  const build = `${snapshot?.textAt("timestamp")}-${snapshot?.textAt("buildNumber")}`;
  return /^\d{8}\.\d{6}-\d+$/.test(build) ? coordinates.version.replace(/SNAPSHOT$/, build) : coordinates.version;
}

async function documentIn(reply: Reply, rootName: string, { host }: RegistryContext): Promise<XmlElement> {
  const root = await host.parse.xml(host.parse.decode(reply.bytes)).catch(() => undefined);
  if (root?.name === rootName) return root;
  throw host.error(
    `the reply from ${reply.url} is not Maven's <${rootName}> document`,
    "check that the address is the root of a Maven repository, and that no login page stands before it",
  );
}
