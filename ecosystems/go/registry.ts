import { couldNotFetch, debug, ignore } from "../../kit.ts";
import type { Archive, Listing, Origin, Package, RegistryContext, Release } from "../../plugin.ts";
import { originInInfo } from "./installed.ts";
import { parseSums, type Sums, zipChecksums } from "./lockfile.ts";
import { parseManifest, type Retraction } from "./manifest.ts";
import { escapeCase } from "./names.ts";
import { fetchLocation, locationByPath } from "./repository.ts";
import { findProxies, findSumDatabase } from "./settings.ts";
import { isVersion, namedCommit, publishedVersion, versionScheme } from "./versions.ts";
import { hashEntries } from "./zip.ts";

const NETRC = { netrc: true };

/** Finds the repository from the proxy's record of the release, else from the module's path, else from its host. */
export async function locate({ name, version }: Release, context: RegistryContext): Promise<Origin | undefined> {
  // Any one of the three is enough, so a failure is thrown only if none of them answers.
  let failure: { what: string; error: unknown } | undefined;
  const note = (what: string) => (error: unknown): undefined => {
    debug(`fetching ${what} for ${name}`, error);
    failure ??= { what, error };
  };

  const published = publishedVersion(name, version);
  const info = await askProxies(name, context, (base) => context.http.json(fileUrl(base, published, "info"), NETRC))
    .catch(note("the proxy's record of the release"));
  const recorded = originInInfo(name, info, context.host);
  if (recorded) return recorded;

  const location = locationByPath(name) ??
    await fetchLocation(name, context).catch(note("the module's go-import page"));
  const repository = location && context.host.repository(location.repository)?.url;
  const origin = repository ? { repository, directory: location.directory } : info && {};
  if (!failure) return origin;
  if (!origin) throw failure.error;
  // The proxy's record adds nothing if both the repository and the commit are known.
  if (repository && namedCommit(version)) return origin;
  return { ...origin, incomplete: couldNotFetch(failure.what, failure.error) };
}

/** The module's zip on a proxy, with the hash from go.sum, else from the checksum database. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { name } = release;
  const version = publishedVersion(name, release.version);
  const hasChoice = (await findProxies(name, context)).length > 1;
  const url = await askProxies(name, context, async (base) => {
    const isThere = !hasChoice || await context.http.json(fileUrl(base, version, "info"), NETRC);
    return isThere ? fileUrl(base, version, "zip") : undefined;
  });
  if (url === undefined) return undefined;
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "h1");
  const checksum = locked ?? zipChecksums({ name, version }, await fetchHashes(name, version, context))?.[0];
  const checksumFrom = locked ? "lock" : checksum && "registry";
  const strip = name.split("/").length;
  return {
    kind: "packed",
    url,
    netrc: true,
    checksum,
    checksumFrom,
    strip,
    digest: (entries) => Promise.resolve(hashEntries(entries)),
  };
}

/** The address of a version's file, under a module's base address on a proxy. */
function fileUrl(base: string, version: string, extension: "info" | "mod" | "zip"): string {
  return `${base}/@v/${versionInUrl(version)}.${extension}`;
}

/** A version as one part of a proxy's URL. */
function versionInUrl(version: string): string {
  return encodeURIComponent(escapeCase(version)).replaceAll("%2B", "+");
}

/** Asks each proxy in GOPROXY until one answers. `ask` is given the module's base address on that proxy. */
async function askProxies<T>(
  name: string,
  context: RegistryContext,
  ask: (base: string) => Promise<T | undefined>,
): Promise<T | undefined> {
  let failure: unknown;
  for (const { url, isOptional } of await findProxies(name, context)) {
    try {
      const answer = await ask(`${url}/${escapeCase(name)}`);
      if (answer !== undefined) return answer;
    } catch (error) {
      if (!isOptional) throw error;
      debug(`asking ${url} for ${name}`, error);
      failure ??= error;
    }
  }
  // The proxy that failed may have the release, so do not report it as missing.
  if (failure) throw failure;
  return undefined;
}

/** The proxy's versions, with the retractions and deprecation in the newest go.mod, and the latest release's date. */
export async function releases({ name }: Package, context: RegistryContext): Promise<Listing | undefined> {
  if ((await findProxies(name, context)).length === 0) {
    throw context.host.error(
      `cannot list the versions of ${name}: GOPROXY, GONOPROXY or GOPRIVATE allows no proxy for it`,
      `name one, as in go:${name}@v1.2.3; \`go list -m -versions ${name}\` shows them`,
    );
  }
  return askProxies(name, context, (base) => fetchListing(base, context));
}

async function fetchListing(base: string, context: RegistryContext): Promise<Listing | undefined> {
  const { http, host } = context;
  const { compare, isPrerelease } = versionScheme(await host.semver());
  const versions = (await fetchVersions(base, context)).sort(compare);
  if (versions.length === 0) return undefined;
  const newest = (among: readonly string[]): string | undefined =>
    among.findLast((version) => !isPrerelease(version)) ?? among.at(-1);

  const compatible = versions.filter((version) => !version.endsWith("+incompatible"));
  const current = newest(compatible);
  const goMod = current && await http.text(fileUrl(base, current, "mod"), NETRC).catch(ignore("fetching a go.mod"));
  const { retracts, deprecated } = parseManifest(goMod ?? "");
  const deprecation = deprecated === undefined ? undefined : { kind: "deprecated", reason: deprecated } as const;
  const retraction = (version: string): Retraction | undefined =>
    retracts.find(({ low, high }) => isVersion(low) && compare(low, version) <= 0 && compare(version, high) <= 0);
  // Go ignores `+incompatible` versions once a module has a real go.mod. The one that a proxy generates has one line.
  const eligible = goMod?.trim().includes("\n") ? compatible : versions;
  const latest = newest(eligible.filter((version) => !retraction(version)));
  const info = latest
    ? await http.json(fileUrl(base, latest, "info"), NETRC).catch(ignore("fetching a release's date"))
    : undefined;
  const releases = versions.map((version) => {
    const retracted = retraction(version);
    const withdrawn = retracted ? { kind: "retracted", reason: retracted.reason } as const : deprecation;
    return { version, published: version === latest ? info?.at("Time").text() : undefined, withdrawn };
  });
  return { releases, labels: latest === undefined ? {} : { latest } };
}

/** The tagged versions. If the proxy lists none, its latest version, which may be a pseudo-version. */
async function fetchVersions(base: string, context: RegistryContext): Promise<string[]> {
  const list = await context.http.text(`${base}/@v/list`, NETRC);
  const tagged = (list ?? "").split("\n").map((line) => line.trim().split(/\s/)[0]).filter(isVersion);
  if (tagged.length > 0) return [...new Set(tagged)];
  const latest = await context.http.json(`${base}/@latest`, NETRC);
  return (latest?.at("Version").strings() ?? []).filter(isVersion);
}

/** The checksum database's record of the release. It is empty if the database is off for this module, or fails. */
async function fetchHashes(name: string, version: string, context: RegistryContext): Promise<Sums["hashes"]> {
  const database = await findSumDatabase(name, context);
  if (database === undefined) return new Map();
  // Networks that allow only a proxy cannot reach the database; the archive is then shown as unchecked.
  const record = await context.http.text(`${database}/lookup/${escapeCase(name)}@${versionInUrl(version)}`)
    .catch(ignore(`fetching the checksum of ${name} ${version}`));
  return parseSums(record ?? "").hashes;
}
