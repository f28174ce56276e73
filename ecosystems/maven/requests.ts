import { debug, failureStatus, ignore, isUnauthorized } from "../../kit.ts";
import type { Checksum, RegistryContext, Release, Reply, XmlElement } from "../../plugin.ts";
import { type Coordinates, isPublishable, releaseFolder, toCoordinates } from "./coordinates.ts";
import { type Pom, readPom } from "./manifest.ts";
import { isHttpRemote, type Remote, remoteAt } from "./repositories.ts";
import { isPrivate, loadRemotes, loadSettings, type PackageQuery, readGradleScripts } from "./settings.ts";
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
  /** Whether to gather the answers of all the repositories, as a build does for a list of versions. */
  readonly isMerged?: boolean;
  /** Gets each failure that is not thrown, because another repository answered or this one is unlikely to. */
  readonly onIgnoredFailure?: (error: unknown, remote: Remote) => void;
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

  /** A storage bucket answers 403 if it has no such file. */
  async fetchChecksum(path: string): Promise<Checksum | undefined> {
    const reply = await this.#request(`${path}.sha1`, [403]);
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

  async #request(path: string, missing?: number[]): Promise<Reply | undefined> {
    const authorization = await this.remote.authorization();
    return this.context.http.request(this.fileUrl(path), { authorization, netrc: true, missing });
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
 * Queries a package's repositories in turn, and returns the first answer, or all of them. Private repositories go first,
 * so that the names of their packages are not sent to public ones. If there is no answer, a failed request is thrown.
 */
export async function queryRemotes<T>(
  pkg: PackageQuery,
  context: RegistryContext,
  query: (client: RepositoryClient) => Promise<T | undefined>,
  { isMerged, onIgnoredFailure }: QueryOptions = {},
): Promise<T[]> {
  const remotes = context.override
    ? [remoteAt({ id: "", url: context.override }, await loadSettings(context))]
    : (await loadRemotes(pkg, context)).filter(({ url }) => !url.startsWith("file:"));
  const tiers = TIERS.map((tier) => remotes.filter((remote) => remoteTier(remote) === tier));
  const rounds = isMerged ? tiers : tiers.flatMap(likelyFirst).map((remote) => [remote]);
  const failures = new Map<Remote, unknown>();

  /** Maven goes on after any failure, and Gradle after a refusal. Neither may get past a repository that we cannot ask. */
  async function isBehindFailure(remote: Remote): Promise<boolean> {
    const earlier = remotes.slice(0, remotes.indexOf(remote)).filter((each) => !each.isPublic && failures.has(each));
    if (!remote.isPublic || earlier.length === 0) return false;
    const scripts = await readGradleScripts(context);
    // With a login that the build has and we lack, Gradle would have had its answer there.
    const lacksLogin = (error: unknown): boolean =>
      failureStatus(error) === 401 && /\bcredentials\b/.test(scripts ?? "");
    const failed = earlier.filter((each) => !isUnauthorized(failures.get(each)) || lacksLogin(failures.get(each)));
    const goesOn = failed.length === 0 || failed.every(isHttpRemote) && scripts === undefined;
    return !goesOn && await isPrivate(pkg, context);
  }

  async function attempt(remote: Remote): Promise<T | undefined> {
    if (await isBehindFailure(remote)) return undefined;
    try {
      if (!isHttpRemote(remote)) throw context.host.error(`the repository ${remote.url} has no http or https address`);
      return await query(new RepositoryClient(remote, context));
    } catch (error) {
      debug(`looking for ${pkg.name} in ${remote.url}`, error);
      failures.set(remote, error);
      return undefined;
    }
  }

  const answers: T[] = [];
  for (const round of rounds) {
    if (answers.length && (!isMerged || round === tiers.at(-1) || await hasContentFilters(context))) break;
    answers.push(...(await Promise.all(round.map(attempt))).filter((answer) => answer !== undefined));
  }
  for (const [remote, error] of failures) {
    if (!answers.length && remoteTier(remote) !== "unlikely") throw withHint(remote, error, context);
    onIgnoredFailure?.(error, remote);
  }
  return answers;
}

/** Whether a Gradle build keeps some names from some repositories. Which names is not known here. */
async function hasContentFilters(context: RegistryContext): Promise<boolean> {
  return /\b(?:exclusiveContent|exclude(?:Group|Module))/.test(await readGradleScripts(context) ?? "");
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
  const hint = `${remedy}; or set the one repository to use with STUDY_DEPS_REGISTRY_MAVEN`;
  return Object.assign(host.error(message, hint), { status: failureStatus(error) });
}
