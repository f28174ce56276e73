import { createHash } from "node:crypto";
import { debug, ignore, isUnauthorized } from "../../kit.ts";
import type { Data, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { findLocked } from "./installed.ts";
import { INNER_CHECKSUM } from "./lockfile.ts";
import { originFromMetadata, parseMetadata } from "./origin.ts";
import { type Endpoint, isPrivate, resolveEndpoints } from "./settings.ts";

/** The files of a tarball that the inner checksum covers, in order. */
const INNER_PARTS = ["VERSION", "metadata.config", "contents.tar.gz"];

/** Finds the repository among the links in Hex's API, else among those in the tarball's metadata. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { api, tarballs } = await resolveEndpoints(release, context);
  const readTarball = async (): Promise<Origin | undefined> => {
    const checksum = release.checksums?.find(({ algorithm }) => algorithm === "sha256");
    const file = { ...tarball(release, tarballs), checksum };
    const files = await context.readArchive(file, (path) => path === "metadata.config");
    return files && originFromMetadata(parseMetadata(await files.text("metadata.config") ?? ""), release, context.host);
  };
  if (!api) return await readTarball();
  let pkg: Data | undefined;
  try {
    pkg = await fetchPackageApi(release, [], context);
  } catch (error) {
    // The tarball has the links too. It is served by another host, outside the API's rate limit and key.
    const origin = await readTarball().catch(ignore(`reading the tarball of ${release.name}`));
    if (!origin) throw error;
    debug(`asking Hex's API for ${release.name}`, error);
    return origin;
  }
  // Without an API key an organisation's package looks missing, but a repository key still gives its tarball.
  if (!pkg) return tarballs.authorization ? await readTarball() : undefined;
  const versions = pkg.at("releases").items().map((item) => item.at("version").text());
  const links = pkg.at("meta", "links").entries().map(([label, url]) => ({ label, url: url.text() }));
  const app = pkg.at("configs", "mix.exs").text()?.match(/^\{:(\w+)/)?.[1] ??
    (await findLocked(release.name, context))?.app;
  const origin = originFromMetadata({ links, app }, release, context.host);
  if (versions.length === 0 || versions.includes(release.version)) return origin;
  return origin.repository ? { ...origin, isUnlisted: true } : undefined;
}

/** The tarball, with the lockfile's checksum, else the API's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const { tarballs } = await resolveEndpoints(release, context);
  const file = tarball(release, tarballs);
  const inner = "contents.tar.gz";
  const [locked] = release.checksums ?? [];
  if (locked) {
    const { algorithm, value } = locked;
    const checksum = algorithm === INNER_CHECKSUM ? await verifyInnerChecksum(file, value, context) : locked;
    return checksum && { ...file, inner, checksum, checksumFrom: "lock" };
  }
  const details = await fetchPackageApi(release, ["releases", release.version], context);
  const value = details?.at("checksum").text()?.toLowerCase();
  return { ...file, inner, ...value && { checksum: { algorithm: "sha256", value }, checksumFrom: "registry" } };
}

/** Every published version, with its date and any retirement. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const { api } = await resolveEndpoints(pkg, context);
  if (!api) {
    throw context.host.error(
      `the repository of ${pkg.name} has no API that lists versions`,
      `name one, as hex:${pkg.name}@<version>`,
    );
  }
  const data = await fetchPackageApi(pkg, [], context);
  const listed = data?.at("releases").items().flatMap((item): Listing["releases"] => {
    const version = item.at("version").text();
    if (!version) return [];
    const retirement = data.at("retirements", version);
    const reason = [retirement.at("reason").text(), retirement.at("message").text()].filter(Boolean).join(": ") ||
      undefined;
    const published = item.at("inserted_at").text();
    return [{ version, published, ...retirement.exists && { withdrawn: { kind: "retired", reason } } }];
  });
  const latest = data?.at("latest_stable_version").text() ?? data?.at("latest_version").text();
  return listed && { releases: listed, labels: latest ? { latest } : {} };
}

/** Fetches a package's page of the API, or a page below it; `undefined` too if its repository has no API. */
async function fetchPackageApi(pkg: Package, path: string[], context: RegistryContext): Promise<Data | undefined> {
  const { api, isLoginExpired } = await resolveEndpoints(pkg, context);
  if (!api) return undefined;
  const url = `${api.url}/packages/${[pkg.name, ...path].map(encodeURIComponent).join("/")}`;
  // Hex's rate limits, with and without a key.
  const ask = (authorization?: string, missing?: number[]): Promise<Data | undefined> =>
    context.http.json(url, { authorization, missing, rate: { requests: authorization ? 500 : 100, seconds: 60 } });
  if (!isPrivate(pkg)) {
    // A public package needs no login, so one that was revoked is dropped.
    return ask(api.authorization).catch((error) => {
      if (!api.authorization || !isUnauthorized(error)) throw error;
      debug(`asking for ${pkg.name} with Hex's login`, error);
      return ask();
    });
  }
  const page = await ask(api.authorization, isLoginExpired ? [401, 403] : []);
  if (page || !isLoginExpired) return page;
  throw context.host.error(
    `cannot ask for ${pkg.name}: your login to Hex has expired`,
    "run `mix deps.get`, which renews it, or `mix hex.user auth`",
  );
}

function tarball({ name, version }: Release, { url, authorization }: Endpoint): PackedArchive {
  const file = encodeURIComponent(`${name}-${version}.tar`).replace("%2B", "+");
  return { kind: "packed", url: `${url}/tarballs/${file}`, authorization };
}

/** Checks a tarball against an older lockfile's inner checksum, and returns the checksum of the whole tarball. */
async function verifyInnerChecksum(
  file: PackedArchive,
  inner: string,
  context: RegistryContext,
): Promise<PackedArchive["checksum"]> {
  const sha256 = (parts: readonly (Uint8Array | undefined)[]): string =>
    parts.reduce((hash, part) => hash.update(part ?? ""), createHash("sha256")).digest("hex");
  const reply = await context.http.request(file.url, { authorization: file.authorization });
  const checksum = reply && { algorithm: "sha256", value: sha256([reply.bytes]) };
  const files = checksum && await context.readArchive({ ...file, checksum }, (path) => INNER_PARTS.includes(path));
  if (!files) return undefined;
  if (sha256(await Promise.all(INNER_PARTS.map((path) => files.bytes(path)))) === inner) return checksum;
  throw context.host.error(
    `checksum mismatch for ${reply?.url}: its contents do not match the checksum in the lockfile`,
    "check your mirror or proxy before you trust it",
  );
}
