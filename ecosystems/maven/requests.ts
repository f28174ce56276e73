import { debug, ignore, isUnauthorized } from "../../kit.ts";
import type { Checksum, RegistryContext, Release, Reply, XmlElement } from "../../plugin.ts";
import { type Coordinates, isPublishable, releaseFolder, toCoordinates } from "./coordinates.ts";
import { type Pom, readPom } from "./manifest.ts";
import { isHttpRemote, type Remote, remoteAt } from "./repositories.ts";
import { isPrivate, loadRemotes, loadSettings, type PackageQuery } from "./settings.ts";
import { isSnapshot } from "./versions.ts";

/** A release in the repository that has it. */
interface RemoteRelease {
  readonly pom: Pom;
  readonly client: RepositoryClient;
  /** The path of its files in the repository, without the final `.pom` or `-sources.jar`. */
  readonly stem: string;
  /** The POM's `Last-Modified`. */
  readonly modified: string | null;
}

interface QueryOptions {
  /** Whether to query all the repositories of a tier at once. */
  readonly isConcurrent?: boolean;
  /** Gets the failure of a repository that is unlikely to have the package, which is not thrown. */
  readonly onIgnoredFailure?: (error: unknown) => void;
}

/** The kinds of repository, in the order in which they are queried. */
const TIERS = ["private", "public", "unlikely"] as const;

/** Fetches files from one repository. */
export class RepositoryClient {
  constructor(readonly remote: Remote, readonly context: RegistryContext) {}

  fileUrl(path: string): string {
    return `${this.remote.url}/${path.split("/").map(encodeURIComponent).join("/")}`;
  }

  /** The `maven-metadata.xml` of a package's or a snapshot's folder. */
  async fetchMetadata(folder: string): Promise<XmlElement | undefined> {
    const reply = await this.#request(`${folder}/maven-metadata.xml`);
    return reply && this.#parse(reply, "metadata");
  }

  async fetchRelease(coordinates: Coordinates): Promise<RemoteRelease | undefined> {
    const stem = `${releaseFolder(coordinates)}/${coordinates.artifact}-${await this.#fetchFileVersion(coordinates)}`;
    const reply = await this.#request(`${stem}.pom`);
    const pom = reply && readPom(await this.#parse(reply, "project"));
    return pom && { pom, client: this, stem, modified: reply.headers.get("last-modified") };
  }

  async fetchChecksum(path: string): Promise<Checksum | undefined> {
    const reply = await this.#request(`${path}.sha1`);
    // Old `.sha1` files contain a tool's whole output, with the file name before or after the digest.
    const value = reply && /\b[0-9a-f]{40}\b/i.exec(this.context.host.parse.decode(reply.bytes))?.[0];
    return value ? { algorithm: "sha1", value: value.toLowerCase() } : undefined;
  }

  /** A snapshot's files are named after its newest build. */
  async #fetchFileVersion(coordinates: Coordinates): Promise<string> {
    if (!isSnapshot(coordinates.version)) return coordinates.version;
    const snapshot = (await this.fetchMetadata(releaseFolder(coordinates)))?.at("versioning", "snapshot");
    const build = `${snapshot?.textAt("timestamp")}-${snapshot?.textAt("buildNumber")}`;
    return /^\d{8}\.\d{6}-\d+$/.test(build) ? coordinates.version.replace(/SNAPSHOT$/, build) : coordinates.version;
  }

  async #request(path: string): Promise<Reply | undefined> {
    const authorization = await this.remote.authorization();
    return this.context.http.request(this.fileUrl(path), { authorization, netrc: true });
  }

  async #parse(reply: Reply, rootName: string): Promise<XmlElement> {
    const { host } = this.context;
    const root = await host.parse.xml(host.parse.decode(reply.bytes)).catch(ignore(`parsing ${reply.url}`));
    if (root?.name === rootName) return root;
    throw host.error(
      `the reply from ${reply.url} is not Maven's <${rootName}> document`,
      "check that the address is the root of a Maven repository, and that it does not answer with a login page",
    );
  }
}

/** A release's POM, from the first repository that has it. */
export async function findRelease(
  release: Release,
  context: RegistryContext,
  options?: QueryOptions,
): Promise<RemoteRelease | undefined> {
  const coordinates = toCoordinates(release);
  if (!isPublishable(coordinates)) return undefined;
  return (await queryRemotes(release, context, (client) => client.fetchRelease(coordinates), options))[0];
}

/**
 * Queries a package's repositories in turn, and returns the first answer, or with `isConcurrent` all the answers of the
 * first tier that has any. If there is no answer, a failed request is thrown.
 *
 * Private repositories go first, so that the names of their packages are not sent to public ones. If a private one
 * fails, a private name goes only to the public ones that the build lists before it.
 */
export async function queryRemotes<T>(
  pkg: PackageQuery,
  context: RegistryContext,
  query: (client: RepositoryClient) => Promise<T | undefined>,
  { isConcurrent, onIgnoredFailure }: QueryOptions = {},
): Promise<T[]> {
  const remotes = context.override
    ? [remoteAt({ id: "", url: context.override }, await loadSettings(context))]
    : (await loadRemotes(pkg, context)).filter(({ url }) => !url.startsWith("file:"));
  const tiers = TIERS.map((tier) => remotes.filter((remote) => remoteTier(remote) === tier));
  const rounds = isConcurrent ? tiers : tiers.flatMap(likelyFirst).map((remote) => [remote]);
  const failures = new Map<Remote, unknown>();

  async function attempt(remote: Remote): Promise<T | undefined> {
    const isBehindFailure = remote.isPublic &&
      remotes.slice(0, remotes.indexOf(remote)).some((earlier) => !earlier.isPublic && failures.has(earlier));
    if (isBehindFailure && await isPrivate(pkg, context)) return undefined;
    try {
      if (!isHttpRemote(remote)) throw context.host.error(`the repository ${remote.url} has no http or https address`);
      return await query(new RepositoryClient(remote, context));
    } catch (error) {
      debug(`looking for ${pkg.name} in ${remote.url}`, error);
      failures.set(remote, error);
      return undefined;
    }
  }

  for (const round of rounds) {
    const answers = (await Promise.all(round.map(attempt))).filter((answer) => answer !== undefined);
    if (answers.length) return answers;
  }
  for (const [remote, error] of failures) {
    if (remoteTier(remote) !== "unlikely") throw withHint(remote, error, context);
    onIgnoredFailure?.(error);
  }
  return [];
}

function likelyFirst(remotes: readonly Remote[]): Remote[] {
  return remotes.toSorted((a, b) => Number(b.likelihood === "likely") - Number(a.likelihood === "likely"));
}

function remoteTier({ isPublic, likelihood }: Remote): typeof TIERS[number] {
  if (!isPublic) return "private";
  return likelihood === "unlikely" ? "unlikely" : "public";
}

function withHint(remote: Remote, error: unknown, { host, override }: RegistryContext): unknown {
  if (override || remote.isPublic || !(error instanceof Error)) return error;
  const { message } = error;
  const remedy = isUnauthorized(error)
    ? "put its credentials in ~/.netrc, or in ~/.m2/settings.xml as a <server> with the id of a mirror or repository there"
    : "try again when it answers, or give it a mirror in ~/.m2/settings.xml";
  return host.error(message, `${remedy}; or set the one repository to use with STUDY_DEPS_REGISTRY_MAVEN`);
}
