import { couldNotFetch, debug, ignore, isUnauthorized } from "../../kit.ts";
import type { Data, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { parseMetadata } from "./metadata.ts";
import { withoutPlatform } from "./names.ts";
import { originFromLinks } from "./origin.ts";
import { resolveServer, type Server } from "./settings.ts";
import { candidateRemotes } from "./sources.ts";
import { gemVersions } from "./versions.ts";

/** The rate limit of rubygems.org's API. */
const API_RATE = { requests: 10, seconds: 1 };

/** One way to get an answer from a server; `undefined` if the server has none. */
type Ask<T> = (client: Client) => Promise<T | undefined>;

/** The ways to get one answer from a server's API, and from its index. */
type Route<T> = readonly [byApi: Ask<T>, byIndex: Ask<T>];

/** Finds the repository among the links in the server's API, else among those in the `.gem` file's metadata. */
export function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const originIn = (data: Data, version = release.version): Origin =>
    originFromLinks((key) => data.at("metadata", key).text() ?? data.at(key).text(), version, context.host);
  const newestByApi: Ask<Origin> = async (client) => {
    const page = await client.fetchApi(`v1/gems/${encodeURIComponent(release.name)}.json`);
    return page?.isTable ? originIn(page, page.at("version").text()) : undefined;
  };
  const byApi: Ask<Origin> = async (client) => {
    const details = await client.fetchVersionDetails(release);
    const origin = details && originIn(details);
    if (!origin || origin.repository) return origin;
    try {
      // An old release often names no repository, while the newest one does.
      const repository = (await newestByApi(client))?.repository;
      return repository ? { repository } : origin;
    } catch (error) {
      debug(`fetching the newest release of ${release.name}`, error);
      // A mirror may refuse this route for good, so only other failures are worth trying again.
      if (isUnauthorized(error)) return origin;
      return { ...origin, incomplete: couldNotFetch("the links of the newest release", error) };
    }
  };
  const byIndex = async (client: Client, wanted = release): Promise<Origin | undefined> => {
    const gem = client.lockedFile(wanted) ?? await client.findIndexedFile(wanted);
    const spec = gem && await client.unlessLacking(readGemMetadata(gem, context));
    return spec && originIn(spec, wanted.version);
  };
  const newestByIndex: Ask<Origin> = async (client) => {
    const newest = (await client.fetchCompactIndex(release))?.at(-1);
    return newest && byIndex(client, { name: release.name, version: newest.version });
  };
  // A yanked release is gone from the API and the index, and so is its file.
  const unlisted = (ask: Ask<Origin>): Ask<Origin> => async (client) => {
    const { repository, directory } = await ask(client) ?? {};
    return repository ? { repository, directory, isUnlisted: true } : undefined;
  };
  return askServers(release, context, [byApi, byIndex], [unlisted(newestByApi), unlisted(newestByIndex)]);
}

/** The `.gem` file, with the lockfile's checksum, else the server's. */
export function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const byApi: Ask<PackedArchive> = async (client) => client.lockedFile(release) ?? await client.findApiFile(release);
  return askServers(release, context, [byApi, (client) => client.findIndexedFile(release)]);
}

/** Lists versions from the API, else from the compact index. A server with neither may still give its newest. */
export function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const path = `v1/versions/${encodeURIComponent(pkg.name)}`;
  const byApi: Ask<Listing> = async (client) => {
    const items = (await client.fetchApi(`${path}.json`))?.items();
    return toListing(
      items?.map((item) => ({ version: item.at("number").text() ?? "", published: item.at("created_at").text() })),
    );
  };
  const byIndex: Ask<Listing> = async (client) => {
    const indexed = await client.fetchCompactIndex(pkg);
    if (indexed) return toListing(indexed.map(({ version }) => ({ version })));
    const newest = await client.fetchApi(`${path}/latest.json`).catch(ignore(`fetching the newest ${pkg.name}`));
    return toListing(newest?.at("version").strings().map((version) => ({ version })));
  };
  return askServers(pkg, context, [byApi, byIndex]);
}

function toListing(all: Listing["releases"] = []): Listing | undefined {
  const valid = all.filter(({ version }) => gemVersions.isExact(version));
  const releases = [...new Map(valid.map((one) => [one.version, one])).values()];
  const finals = releases.map(({ version }) => version).filter((version) => !gemVersions.isPrerelease(version));
  const latest = finals.sort(gemVersions.compare).at(-1);
  return releases.length ? { releases, labels: latest ? { latest } : {} } : undefined;
}

/** Tries each route on each server that may have the gem, and returns the first answer. */
async function askServers<T>(pkg: Package, context: RegistryContext, ...routes: Route<T>[]): Promise<T | undefined> {
  const failures: unknown[] = [];
  for (const route of routes) {
    for (const remote of candidateRemotes(pkg)) {
      const client = new Client(await resolveServer(remote, context), context);
      const answer = await client.ask(route);
      if (answer) return answer;
      if (client.failure) failures.push(client.failure);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** The routes of one gem server. */
class Client {
  /** The first failure that was passed over, to report if nothing is found. */
  failure: unknown;
  #hasIndex = false;

  constructor(readonly server: Server, readonly context: RegistryContext) {}

  /** Mirrors and private servers often lack the API, and answer there with all kinds of error. Bundler never asks it. */
  async ask<T>([byApi, byIndex]: Route<T>): Promise<T | undefined> {
    if (this.server.isOfficial) return byApi(this);
    return await byApi(this).catch((error) => this.#passOver(error)) ?? await byIndex(this);
  }

  /** A storage bucket answers 403 for what it lacks. As in Bundler, it is a refusal only if no index is served either. */
  async unlessLacking<T>(request: Promise<T>): Promise<T | undefined> {
    try {
      return await request;
    } catch (error) {
      if (!isUnauthorized(error) || !(this.#hasIndex || await this.#servesFullIndex())) throw error;
      return this.#passOver(error);
    }
  }

  async #servesFullIndex(): Promise<boolean> {
    const { url, authorization } = this.server;
    const options = { authorization, headers: { range: "bytes=0-0" }, missing: [401, 403] };
    const serves = async (file: string): Promise<boolean> =>
      await this.context.http.request(`${url}/${file}`, options) !== undefined;
    return await serves("versions") || await serves("specs.4.8.gz");
  }

  #passOver(error: unknown): undefined {
    debug(`asking ${this.server.url}`, error);
    this.failure ??= error;
  }

  fetchApi(path: string): Promise<Data | undefined> {
    const { url, authorization, isOfficial } = this.server;
    const rate = isOfficial || this.context.override ? API_RATE : undefined;
    return this.context.http.json(`${url}/api/${path}`, { authorization, rate });
  }

  /** Some releases exist only for one platform, so the plain gem is preferred but not required. */
  async fetchVersionDetails({ name, version }: Release): Promise<Data | undefined> {
    const path = `v2/rubygems/${encodeURIComponent(name)}/versions/${encodeURIComponent(version)}.json`;
    const details = await this.fetchApi(`${path}?platform=ruby`) ?? await this.fetchApi(path);
    return details?.isTable ? details : undefined;
  }

  async fetchCompactIndex(pkg: Package): Promise<{ version: string; platform: string; sha256?: string }[] | undefined> {
    const { url, authorization } = this.server;
    const address = `${url}/info/${encodeURIComponent(pkg.name)}`;
    const text = await this.unlessLacking(this.context.http.text(address, { authorization }));
    this.#hasIndex ||= text !== undefined;
    return text?.split("\n").filter((line) => /^\d/.test(line)).map((line) => {
      const [full] = line.split(/[ |]/);
      const version = withoutPlatform(full);
      return { version, platform: full.slice(version.length + 1), sha256: /[|,]checksum:(\w+)/.exec(line)?.[1] };
    });
  }

  async findApiFile(release: Release): Promise<PackedArchive | undefined> {
    const details = await this.fetchVersionDetails(release);
    return details && this.#gemFile(fileName(release, details.at("platform").text()), details.at("sha").text());
  }

  /** The file that the compact index lists. The simplest servers have no index, but may still have the file. */
  async findIndexedFile(release: Release): Promise<PackedArchive | undefined> {
    const index = await this.fetchCompactIndex(release);
    if (!index) return this.#gemFile(fileName(release));
    const builds = index.filter(({ version }) => version === release.version);
    const build = builds.find(({ platform }) => !platform) ?? builds[0];
    return build && this.#gemFile(fileName(release, build.platform), build.sha256);
  }

  lockedFile(release: Release): PackedArchive | undefined {
    const checksum = release.checksums?.find(({ file }) => file === fileName(release)) ?? release.checksums?.[0];
    return checksum && { ...this.#gemFile(checksum.file ?? fileName(release)), checksum, checksumFrom: "lock" };
  }

  #gemFile(file: string, sha256?: string): PackedArchive {
    const url = `${this.server.url}/gems/${encodeURIComponent(file)}`;
    const gem: PackedArchive = { kind: "packed", url, authorization: this.server.authorization, inner: "data.tar.gz" };
    if (!sha256) return gem;
    return { ...gem, checksum: { algorithm: "sha256", value: sha256.toLowerCase() }, checksumFrom: "registry" };
  }
}

function fileName({ name, version }: Release, platform?: string): string {
  return `${name}-${version}${platform && platform !== "ruby" ? `-${platform}` : ""}.gem`;
}

/** The specification inside a published gem; `undefined` if the server has no such file. */
async function readGemMetadata(gem: PackedArchive, context: RegistryContext): Promise<Data | undefined> {
  const files = await context.readArchive({ ...gem, inner: undefined }, (path) => path === "metadata.gz");
  if (!files) return undefined;
  const { host } = context;
  try {
    return await parseMetadata(await files.bytes("metadata.gz"), host);
  } catch (error) {
    debug(`reading the metadata of ${gem.url}`, error);
    throw host.error(`the gem at ${gem.url} has no readable metadata`, "name the repository with `--repo`");
  }
}
