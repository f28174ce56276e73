import { Buffer } from "node:buffer";
import { couldNotFetch, debug, ignore } from "../../kit.ts";
import type {
  Archive,
  ArchiveEntry,
  Checksum,
  ListedRelease,
  Listing,
  Origin,
  Package,
  RegistryContext,
  Release,
  VersionScheme,
} from "../../plugin.ts";
import { originInInfo } from "./installed.ts";
import { parseSums } from "./lockfile.ts";
import { type Manifest, parseManifest } from "./manifest.ts";
import { escapeCase } from "./names.ts";
import { fetchLocation, locationByPath } from "./repository.ts";
import { findProxies, findSumDatabase } from "./settings.ts";
import { isVersion, namedCommit, publishedVersion, versionScheme } from "./versions.ts";

const NETRC = { netrc: true };

/** Finds the repository from the proxy's record of the release, else from the module's path, else from its host. */
export async function locate({ name, version }: Release, context: RegistryContext): Promise<Origin | undefined> {
  // Any one of the three is enough, so a failure is thrown only if none of them answers.
  let failure: { what: string; error: unknown } | undefined;
  const note = (what: string) => (error: unknown): undefined => {
    debug(`fetching ${what} for ${name}`, error);
    failure ??= { what, error };
  };

  const file = `@v/${versionInUrl(publishedVersion(name, version))}.info`;
  const info = await askProxies(name, context, (base) => context.http.json(`${base}/${file}`, NETRC))
    .catch(note("the proxy's record of the release"));
  const recorded = originInInfo(name, info, context.host);
  if (recorded) return recorded;

  const location = locationByPath(name) ??
    await fetchLocation(name, context).catch(note("the module's go-import page"));
  const repository = location && context.host.repository(location.repository)?.url;
  const origin = repository ? { repository, directory: location.directory } : info && {};
  if (!failure) return origin;
  if (!origin) throw failure.error;
  // Offline, no request is expected. And the record adds nothing if both the repository and the commit are known.
  if (String(failure.error).endsWith("while offline") || (repository && namedCommit(version))) return origin;
  return { ...origin, incomplete: couldNotFetch(failure.what, failure.error) };
}

/** The module's zip on a proxy, with the hash from go.sum, else from the checksum database. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { name } = release;
  const version = publishedVersion(name, release.version);
  const hasChoice = (await findProxies(name, context)).length > 1;
  const url = await askProxies(name, context, async (base) => {
    const stem = `${base}/@v/${versionInUrl(version)}`;
    return !hasChoice || await context.http.json(`${stem}.info`, NETRC) ? `${stem}.zip` : undefined;
  });
  if (url === undefined) return undefined;
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "h1");
  const checksum = locked ?? await fetchChecksum(name, version, context);
  const checksumFrom = locked ? "lock" : checksum && "registry";
  return {
    kind: "packed",
    url,
    netrc: true,
    checksum,
    checksumFrom,
    strip: name.split("/").length,
    digest: hashEntries,
  };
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
  const scheme = versionScheme(await context.host.semver());
  return askProxies(name, context, (base) => fetchListing(base, scheme, context));
}

async function fetchListing(
  base: string,
  scheme: VersionScheme,
  context: RegistryContext,
): Promise<Listing | undefined> {
  const versions = (await fetchVersions(base, context)).sort(scheme.compare);
  if (versions.length === 0) return undefined;
  const newest = (among: readonly string[]): string | undefined =>
    among.findLast((version) => !scheme.isPrerelease(version)) ?? among.at(-1);
  const fileUrl = (version: string, extension: string): string => `${base}/@v/${versionInUrl(version)}.${extension}`;

  const compatible = versions.filter((version) => !version.endsWith("+incompatible"));
  const current = newest(compatible);
  const fetched = current && await context.http.text(fileUrl(current, "mod"), NETRC).catch(ignore("fetching a go.mod"));
  const goMod = fetched ?? "";
  const manifest = parseManifest(goMod);
  // Go ignores `+incompatible` versions once a module has a real go.mod. The one that a proxy generates has one line.
  const eligible = goMod.trim().includes("\n") ? compatible : versions;
  const withdrawals = new Map(versions.map((version) => [version, withdrawal(version, manifest, scheme)]));
  const latest = newest(eligible.filter((version) => withdrawals.get(version)?.kind !== "retracted"));
  const info = latest
    ? await context.http.json(fileUrl(latest, "info"), NETRC).catch(ignore("fetching a release's date"))
    : undefined;
  return {
    releases: versions.map((version) => ({
      version,
      published: version === latest ? info?.at("Time").text() : undefined,
      withdrawn: withdrawals.get(version),
    })),
    labels: latest === undefined ? {} : { latest },
  };
}

/** The tagged versions. If the proxy lists none, its latest version, which may be a pseudo-version. */
async function fetchVersions(base: string, context: RegistryContext): Promise<string[]> {
  const list = await context.http.text(`${base}/@v/list`, NETRC);
  const tagged = (list ?? "").split("\n").map((line) => line.trim().split(/\s/)[0]).filter(isVersion);
  if (tagged.length > 0) return [...new Set(tagged)];
  const latest = await context.http.json(`${base}/@latest`, NETRC);
  return (latest?.at("Version").strings() ?? []).filter(isVersion);
}

function withdrawal(version: string, manifest: Manifest, { compare }: VersionScheme): ListedRelease["withdrawn"] {
  const retraction = manifest.retracts.find(({ low, high }) =>
    isVersion(low) && compare(low, version) <= 0 && compare(version, high) <= 0
  );
  if (retraction) return { kind: "retracted", reason: retraction.reason };
  return manifest.deprecated === undefined ? undefined : { kind: "deprecated", reason: manifest.deprecated };
}

/** The checksum database's hash of the zip; `undefined` if the database is turned off for this module, or fails. */
async function fetchChecksum(
  name: string,
  version: string,
  context: RegistryContext,
): Promise<Checksum | undefined> {
  const database = await findSumDatabase(name, context);
  if (database === undefined) return undefined;
  // Networks that allow only a proxy cannot reach the database; the archive is then shown as unchecked.
  const record = await context.http.text(`${database}/lookup/${escapeCase(name)}@${versionInUrl(version)}`)
    .catch(ignore(`fetching the checksum of ${name} ${version}`));
  const value = parseSums(record ?? "").hashes.get(`${name} ${version}`);
  return value ? { algorithm: "h1", value } : undefined;
}

/** Go's `h1`: the hash of a list of the files' hashes, in the byte order of their names. */
async function hashEntries(entries: readonly ArchiveEntry[]): Promise<string> {
  const list = entries
    .map(({ name, sha256 }) => ({ order: Buffer.from(name), line: `${sha256}  ${name}\n` }))
    .sort((a, b) => Buffer.compare(a.order, b.order))
    .map(({ line }) => line);
  return Buffer.from(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(list.join("")))).toString("base64");
}
