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
import { readGemMetadata } from "./gem_file.ts";
import { withoutPlatform } from "./names.ts";
import { originOf } from "./origin.ts";
import { type Server, serverFor } from "./settings.ts";
import { remotesOf } from "./sources.ts";
import { gemVersions } from "./versions.ts";

const API_RATE = { requests: 10, seconds: 1 };

/** The links in the server's API, else those in the gem's own metadata. */
export function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const originIn = (data: Data): Origin =>
    originOf((key) => data.at("metadata", key).text() ?? data.at(key).text(), release.version, context.host);

  return firstServer(release, context, (server) =>
    apiOrIndex(server, async () => {
      const details = await versionDetails(release, server, context);
      const origin = details && originIn(details);
      if (!origin || origin.repository) return origin;
      // Old releases often name no repository, while the gem's page has since been given one.
      const latest = await api(`v1/gems/${encodeURIComponent(release.name)}.json`, server, context).catch(() =>
        undefined
      );
      const repository = latest && originIn(latest).repository;
      return repository ? { repository } : origin;
    }, async () => {
      const gem = lockedFile(release, server) ?? await indexedFile(release, server, context);
      const spec = gem && await readGemMetadata(gem, context);
      return spec && originIn(spec);
    }));
}

/** The `.gem` file, to be held against the lock's digest, else the server's. */
export function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  return firstServer(
    release,
    context,
    async (server) =>
      lockedFile(release, server) ?? await apiOrIndex(server, async () => {
        const details = await versionDetails(release, server, context);
        return details && gemFile(fileName(release, details.at("platform").text()), server, details.at("sha").text());
      }, () => indexedFile(release, server, context)),
  );
}

/** The API's versions, else the compact index's, else the newest alone, which is all that some servers tell. */
export function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const path = `v1/versions/${encodeURIComponent(pkg.name)}`;
  return firstServer(pkg, context, (server) => {
    const byApi = async (): Promise<Listing | undefined> => {
      const items = (await api(`${path}.json`, server, context))?.items();
      return listing(
        items?.map((item) => ({ version: item.at("number").text() ?? "", published: item.at("created_at").text() })),
      );
    };
    const byIndex = async (): Promise<Listing | undefined> => {
      const indexed = await compactIndex(pkg, server, context);
      if (indexed) return listing(indexed.map(({ version }) => ({ version })));
      const newest = await api(`${path}/latest.json`, server, context).catch(() => undefined);
      return listing(newest?.at("version").strings().map((version) => ({ version })));
    };
    return apiOrIndex(server, byApi, byIndex);
  });
}

function listing(all: readonly ListedRelease[] | undefined): Listing | undefined {
  const releases = [...new Map(all?.map((one) => [one.version, one])).values()].filter(({ version }) =>
    gemVersions.isExact(version)
  );
  const finals = releases.map(({ version }) => version).filter((version) => !gemVersions.isPrerelease(version));
  const latest = finals.sort(gemVersions.compare).at(-1);
  return releases.length ? { releases, labels: latest ? { latest } : {} } : undefined;
}

async function firstServer<T>(
  pkg: Package,
  context: RegistryContext,
  ask: (server: Server) => Promise<T | undefined>,
): Promise<T | undefined> {
  for (const remote of remotesOf(pkg)) {
    const answer = await ask(await serverFor(remote, context));
    if (answer) return answer;
  }
}

/** Mirrors and private servers often lack the API, and fail in any manner. Its error stands if they have nothing else. */
async function apiOrIndex<T>(
  server: Server,
  byApi: () => Promise<T | undefined>,
  byIndex: () => Promise<T | undefined>,
): Promise<T | undefined> {
  if (server.isOfficial) return await byApi();
  const attempt = byApi();
  return await attempt.catch(() => undefined) ?? await byIndex() ?? await attempt;
}

function api(path: string, server: Server, context: RegistryContext): Promise<Data | undefined> {
  const options: RequestOptions = {
    authorization: server.authorization,
    rate: server.isOfficial || context.override ? API_RATE : undefined,
  };
  return context.http.json(`${server.url}/api/${path}`, options);
}

/** Some releases exist only for one platform, so the plain gem is preferred but not required. */
async function versionDetails(
  { name, version }: Release,
  server: Server,
  context: RegistryContext,
): Promise<Data | undefined> {
  const path = `v2/rubygems/${encodeURIComponent(name)}/versions/${encodeURIComponent(version)}.json`;
  const details = await api(`${path}?platform=ruby`, server, context) ?? await api(path, server, context);
  return details?.isTable ? details : undefined;
}

async function compactIndex(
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
async function indexedFile(
  release: Release,
  server: Server,
  context: RegistryContext,
): Promise<PackedArchive | undefined> {
  const index = await compactIndex(release, server, context);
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
