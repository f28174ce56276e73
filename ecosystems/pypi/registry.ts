import type {
  Archive,
  Data,
  Link,
  Listing,
  Origin,
  Package,
  PackedArchive,
  RegistryContext,
  Release,
} from "../../plugin.ts";
import { isWheel } from "./distributions.ts";
import { linksInMetadata, originOf } from "./origin.ts";
import { byUse, chooseArchive, filesInJson, type IndexFile, packed } from "./registry/files.ts";
import { filesByVersion, listedRelease } from "./registry/listing.ts";
import { withProvenance } from "./registry/provenance.ts";
import { simpleFiles } from "./registry/simple.ts";
import { credentialsFor, type Index, indexesFor } from "./settings.ts";
import { fileNameOf, isPublicHost } from "./sources.ts";
import { sameVersion } from "./versions.ts";

/** A release as an index has it. Only PyPI's JSON API gives `info`. */
interface Found {
  readonly index: Index;
  readonly files: readonly IndexFile[];
  readonly info?: Data;
}

/** No file uploaded before this has an attestation. */
const FIRST_ATTESTATIONS = "2024-05";

async function askApi(index: Index, parts: readonly string[], context: RegistryContext): Promise<Data | undefined> {
  if (!index.api) return undefined;
  const url = [index.api, ...parts.map(encodeURIComponent)].join("/");
  return context.http.json(url, await credentialsFor(url, context));
}

/** Moves the address of a file on PyPI to the override, which stands for all of PyPI's hosts. */
function rehosted(file: IndexFile, { override }: RegistryContext): IndexFile {
  return override && isPublicHost(file.url) ? { ...file, url: override + new URL(file.url).pathname } : file;
}

async function find(release: Release, context: RegistryContext): Promise<Found | undefined> {
  const { name, version } = release;
  for (const index of await indexesFor(release, context)) {
    const reply = await askApi(index, ["pypi", name, version, "json"], context);
    if (reply?.at("info").isTable) {
      const files = filesInJson(reply.at("urls"), `${index.api}/pypi/${name}/${encodeURIComponent(version)}/json`);
      return { index, files: files.map((file) => rehosted(file, context)), info: reply.at("info") };
    }
    if (index.api && !context.override) continue;
    const all = await simpleFiles(name, index, context);
    const files = [...filesByVersion(name, all ?? [])].flatMap(([each, list]) =>
      sameVersion(each, version) ? list : []
    );
    if (files.length > 0) return { index, files: files.map((file) => rehosted(file, context)) };
    // An index that knows the name owns it: a namesake on the next is another package, and must not hear of it.
    if (all?.length) return undefined;
  }
  return undefined;
}

async function authorized(archive: PackedArchive, context: RegistryContext): Promise<PackedArchive> {
  return { ...archive, ...await credentialsFor(archive.url, context) };
}

function linksInInfo(info: Data): Link[] {
  return [
    ...info.at("project_urls").entries().map(([label, url]) => ({ label, url: url.text() })),
    { label: "homepage", url: info.at("home_page").text() },
    { label: "download", url: info.at("download_url").text() },
  ];
}

/** The links in a release's own metadata: served beside a file, else inside a wheel or the sdist. */
async function linksInFiles(files: readonly IndexFile[], context: RegistryContext): Promise<Link[]> {
  const served = files.find(({ hasMetadata }) => hasMetadata);
  if (served) {
    const url = served.url.replace(/(?=\?)|$/, ".metadata");
    const text = await context.http.text(url, await credentialsFor(url, context)).catch(() => undefined);
    const links = linksInMetadata(text ?? "");
    if (links) return links;
  }
  const usable = byUse(files);
  const file = usable.find(({ name }) => name.endsWith("-none-any.whl")) ?? usable[0];
  if (!file) return [];
  const isMetadata = (path: string): boolean => /^((EGG-INFO\/)?PKG-INFO|[^/]+\.dist-info\/METADATA)$/.test(path);
  const unpacked = await context.readArchive(await authorized(packed(file), context), isMetadata);
  const [path] = await unpacked?.glob(isWheel(file.name) ? ["*/METADATA", "*/PKG-INFO"] : ["PKG-INFO"]) ?? [];
  return linksInMetadata(path && await unpacked?.text(path) || "") ?? [];
}

/** The links in the index's API or the release's own metadata, and the commit that PyPI attests. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await find(release, context);
  if (!found) return undefined;
  const { index, files, info } = found;
  const origin = originOf(info ? linksInInfo(info) : await linksInFiles(files, context), context.host);
  const [file] = byUse(files);
  if (!info || !file || (file.uploaded && file.uploaded < FIRST_ATTESTATIONS)) return origin;
  const path = ["integrity", release.name, info.at("version").text() ?? release.version, file.name, "provenance"];
  const provenance = await askApi(index, path, context).catch(() => undefined);
  return provenance ? withProvenance(origin, provenance, context.host) : origin;
}

/** The sdist, else a wheel, to be held against the lock's digest, else the index's. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { source, checksums = [] } = release;
  const chosen = source?.kind === "url"
    ? packed({ name: fileNameOf(source.url), url: source.url, checksums: [] }, checksums[0])
    : chooseArchive((await find(release, context))?.files ?? [], checksums);
  return chosen && authorized(chosen, context);
}

async function listingAt(index: Index, name: string, context: RegistryContext): Promise<Listing | undefined> {
  const reply = await askApi(index, ["pypi", name, "json"], context);
  if (!reply && index.api && !context.override) return undefined;
  const latest = reply?.at("info", "version").text();
  const given = reply?.at("releases").entries().map(([version, list]) =>
    [version, filesInJson(list, index.simple)] as const
  );
  // PyPI means to drop `releases`, and the simple API has the same facts.
  const files = given?.length ? given : [...filesByVersion(name, await simpleFiles(name, index, context) ?? [])];
  const releases = files.map(([version, list]) => listedRelease(version, list));
  if (releases.length === 0 && latest) releases.push({ version: latest });
  return releases.length > 0 ? { releases, ...latest && { labels: { latest } } } : undefined;
}

/** The versions on the first index that knows the name. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  for (const index of await indexesFor(pkg, context)) {
    const listing = await listingAt(index, pkg.name, context);
    if (listing) return listing;
  }
  return undefined;
}
