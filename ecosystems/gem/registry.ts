import { debug, ignore } from "../../kit.ts";
import type {
  Data,
  ListedRelease,
  Listing,
  Origin,
  Package,
  PackedArchive,
  RegistryContext,
  Release,
  RequestOptions,
} from "../../plugin.ts";
import { withoutPlatform } from "./names.ts";
import { originFromLinks } from "./origin.ts";
import { resolveServer, type Server } from "./settings.ts";
import { candidateRemotes } from "./sources.ts";
import { gemVersions } from "./versions.ts";

/** The rate limit of rubygems.org's API. */
const API_RATE = { requests: 10, seconds: 1 };
/** Stops a small `metadata.gz` from expanding until memory runs out. */
const MAX_METADATA_BYTES = 16 << 20;

/** Finds the repository among the links in the server's API, else among those in the `.gem` file's metadata. */
export function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const originIn = (data: Data): Origin =>
    originFromLinks((key) => data.at("metadata", key).text() ?? data.at(key).text(), release.version, context.host);

  return askServers(release, context, (server) => {
    const byApi = async (): Promise<Origin | undefined> => {
      const details = await fetchVersionDetails(release, server, context);
      const origin = details && originIn(details);
      if (!origin || origin.repository) return origin;
      try {
        // An old release often names no repository, while the newest one does.
        const latest = await fetchApi(`v1/gems/${encodeURIComponent(release.name)}.json`, server, context);
        const repository = latest && originIn(latest).repository;
        return repository ? { repository } : origin;
      } catch (error) {
        if (!(error instanceof Error)) throw error;
        debug(`fetching the newest release of ${release.name}`, error);
        // A mirror may refuse this route for good, so only other failures are worth trying again.
        if ("status" in error && (error.status === 401 || error.status === 403)) return origin;
        return { ...origin, incomplete: `the links of the newest release could not be fetched: ${error.message}` };
      }
    };
    const byIndex = async (): Promise<Origin | undefined> => {
      const gem = lockedFile(release, server) ?? await findIndexedFile(release, server, context);
      const spec = gem && await readGemMetadata(gem, context);
      return spec && originIn(spec);
    };
    return apiOrIndex(server, byApi, byIndex);
  });
}

/** The `.gem` file, with the lockfile's checksum, else the server's. */
export function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  return askServers(
    release,
    context,
    async (server) =>
      lockedFile(release, server) ?? await apiOrIndex(server, async () => {
        const details = await fetchVersionDetails(release, server, context);
        return details && gemFile(fileName(release, details.at("platform").text()), server, details.at("sha").text());
      }, () => findIndexedFile(release, server, context)),
  );
}

/** Lists versions from the API, else from the compact index. A server with neither may still give its newest. */
export function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const path = `v1/versions/${encodeURIComponent(pkg.name)}`;
  return askServers(pkg, context, (server) => {
    const byApi = async (): Promise<Listing | undefined> => {
      const items = (await fetchApi(`${path}.json`, server, context))?.items();
      return toListing(
        items?.map((item) => ({ version: item.at("number").text() ?? "", published: item.at("created_at").text() })),
      );
    };
    const byIndex = async (): Promise<Listing | undefined> => {
      const indexed = await fetchCompactIndex(pkg, server, context);
      if (indexed) return toListing(indexed.map(({ version }) => ({ version })));
      const newest = await fetchApi(`${path}/latest.json`, server, context).catch(
        ignore(`fetching the newest version of ${pkg.name}`),
      );
      return toListing(newest?.at("version").strings().map((version) => ({ version })));
    };
    return apiOrIndex(server, byApi, byIndex);
  });
}

function toListing(all: readonly ListedRelease[] | undefined): Listing | undefined {
  const releases = [...new Map(all?.map((one) => [one.version, one])).values()].filter(({ version }) =>
    gemVersions.isExact(version)
  );
  const finals = releases.map(({ version }) => version).filter((version) => !gemVersions.isPrerelease(version));
  const latest = finals.sort(gemVersions.compare).at(-1);
  return releases.length ? { releases, labels: latest ? { latest } : {} } : undefined;
}

/** Asks each server that may have the gem, and returns the first answer. */
async function askServers<T>(
  pkg: Package,
  context: RegistryContext,
  ask: (server: Server) => Promise<T | undefined>,
): Promise<T | undefined> {
  for (const remote of candidateRemotes(pkg)) {
    const answer = await ask(await resolveServer(remote, context));
    if (answer) return answer;
  }
}

/**
 * Mirrors and private servers often lack the API, and answer with all kinds of error. So after any failure the index is
 * tried, and the API's error is thrown only if that finds nothing.
 */
async function apiOrIndex<T>(
  server: Server,
  byApi: () => Promise<T | undefined>,
  byIndex: () => Promise<T | undefined>,
): Promise<T | undefined> {
  if (server.isOfficial) return await byApi();
  const attempt = byApi();
  return await attempt.catch(ignore(`asking the API of ${server.url}`)) ?? await byIndex() ?? await attempt;
}

function fetchApi(path: string, server: Server, context: RegistryContext): Promise<Data | undefined> {
  const options: RequestOptions = {
    authorization: server.authorization,
    rate: server.isOfficial || context.override ? API_RATE : undefined,
  };
  return context.http.json(`${server.url}/api/${path}`, options);
}

/** Some releases exist only for one platform, so the plain gem is preferred but not required. */
async function fetchVersionDetails(
  { name, version }: Release,
  server: Server,
  context: RegistryContext,
): Promise<Data | undefined> {
  const path = `v2/rubygems/${encodeURIComponent(name)}/versions/${encodeURIComponent(version)}.json`;
  const details = await fetchApi(`${path}?platform=ruby`, server, context) ?? await fetchApi(path, server, context);
  return details?.isTable ? details : undefined;
}

async function fetchCompactIndex(
  { name }: Package,
  { url, authorization }: Server,
  context: RegistryContext,
): Promise<{ version: string; platform: string; checksum?: string }[] | undefined> {
  const text = await context.http.text(`${url}/info/${encodeURIComponent(name)}`, { authorization });
  return text?.split("\n").filter((line) => /^\d/.test(line)).map((line) => {
    const [full] = line.split(/[ |]/);
    const version = withoutPlatform(full);
    return { version, platform: full.slice(version.length + 1), checksum: /[|,]checksum:(\w+)/.exec(line)?.[1] };
  });
}

/** The file that the compact index lists. The simplest servers have no index, but may still have the file. */
async function findIndexedFile(
  release: Release,
  server: Server,
  context: RegistryContext,
): Promise<PackedArchive | undefined> {
  const index = await fetchCompactIndex(release, server, context);
  if (!index) return gemFile(fileName(release), server);
  const builds = index.filter(({ version }) => version === release.version);
  const build = builds.find(({ platform }) => !platform) ?? builds[0];
  return build && gemFile(fileName(release, build.platform), server, build.checksum);
}

function lockedFile(release: Release, server: Server): PackedArchive | undefined {
  const checksum = release.checksums?.find(({ file }) => file === fileName(release)) ?? release.checksums?.[0];
  return checksum && { ...gemFile(checksum.file ?? fileName(release), server), checksum, checksumFrom: "lock" };
}

function fileName({ name, version }: Release, platform?: string): string {
  return `${name}-${version}${platform && platform !== "ruby" ? `-${platform}` : ""}.gem`;
}

function gemFile(file: string, { url, authorization }: Server, sha256?: string): PackedArchive {
  const gem = {
    kind: "packed",
    url: `${url}/gems/${encodeURIComponent(file)}`,
    authorization,
    inner: "data.tar.gz",
  } as const;
  return sha256
    ? { ...gem, checksum: { algorithm: "sha256", value: sha256.toLowerCase() }, checksumFrom: "registry" }
    : gem;
}

/** The specification inside a published gem; `undefined` if the server has no such file. */
async function readGemMetadata(gem: PackedArchive, context: RegistryContext): Promise<Data | undefined> {
  const files = await context.readArchive({ ...gem, inner: undefined }, (path) => path === "metadata.gz");
  if (!files) return undefined;
  const { host } = context;
  try {
    const [spec] = await host.parse.yaml(host.parse.decode(await gunzip(await files.bytes("metadata.gz"))));
    return spec;
  } catch (error) {
    debug(`reading the metadata of ${gem.url}`, error);
    throw host.error(`the gem at ${gem.url} has no readable metadata`, "name the repository with `--repo`");
  }
}

async function gunzip(bytes: Uint8Array = new Uint8Array()): Promise<Uint8Array> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_METADATA_BYTES) throw new RangeError("too large");
      output.enqueue(chunk);
    },
  });
  const stream = new Blob([bytes.slice()]).stream().pipeThrough(new DecompressionStream("gzip"));
  return await new Response(stream.pipeThrough(limit)).bytes();
}
