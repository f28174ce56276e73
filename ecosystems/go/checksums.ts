import { Buffer } from "node:buffer";
import type { ArchiveEntry, Checksum, RegistryContext } from "../../plugin.ts";
import { parseSums } from "./lockfile.ts";
import { escapeCase, versionInUrl } from "./proxy.ts";
import { sumDatabaseFor } from "./settings.ts";

/** The checksum database's hash of the zip, if it may and can be asked. */
export async function publishedChecksum(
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
export async function hashEntries(entries: readonly ArchiveEntry[]): Promise<string> {
  const list = entries
    .map(({ name, sha256 }) => ({ order: Buffer.from(name), line: `${sha256}  ${name}\n` }))
    .sort((a, b) => Buffer.compare(a.order, b.order))
    .map(({ line }) => line);
  return Buffer.from(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(list.join("")))).toString("base64");
}
