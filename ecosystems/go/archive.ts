import { Buffer } from "node:buffer";
import type { Archive, ArchiveEntry, Checksum, RegistryContext, Release } from "../../mod.ts";
import { parseSums } from "./lockfile.ts";
import { askProxies, escapeCase, versionInUrl } from "./proxy.ts";
import { proxiesFor, sumDatabaseFor } from "./settings.ts";
import { publishedVersion } from "./versions.ts";

/** The module's zip on a proxy, to be held against go.sum's hash, else the checksum database's. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { name } = release;
  const version = publishedVersion(name, release.version);
  const hasChoice = (await proxiesFor(name, context)).length > 1;
  const url = await askProxies(name, context, async (base) => {
    const stem = `${base}/@v/${versionInUrl(version)}`;
    return !hasChoice || await context.http.json(`${stem}.info`, { netrc: true }) ? `${stem}.zip` : undefined;
  });
  if (url === undefined) return undefined;
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "h1");
  const checksum = locked ?? await publishedChecksum(name, version, context);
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

async function publishedChecksum(
  name: string,
  version: string,
  context: RegistryContext,
): Promise<Checksum | undefined> {
  const database = await sumDatabaseFor(name, context);
  if (database === undefined) return undefined;
  // Networks that allow only a proxy cannot reach the database; the archive is then shown as unchecked.
  const record = await context.http.text(`${database}/lookup/${escapeCase(name)}@${versionInUrl(version)}`)
    .catch(() => undefined);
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
