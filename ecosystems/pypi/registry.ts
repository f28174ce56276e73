import { debug } from "../../kit.ts";
import type { Data, Link, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import {
  chooseArchive,
  fetchSimpleFiles,
  filesByVersion,
  filesInJson,
  type IndexFile,
  listedRelease,
  rankedFiles,
  toArchive,
} from "./index_files.ts";
import { linksInMetadata, originFromLinks } from "./installed.ts";
import { withProvenance } from "./provenance.ts";
import { findCredentials, findIndexes, type Index } from "./settings.ts";
import { isPublicHost, isWheel, urlFileName } from "./sources.ts";
import { sameVersion } from "./versions.ts";

/** A release on an index. Only PyPI's JSON API gives `info`. */
interface IndexedRelease {
  readonly index: Index;
  readonly files: readonly IndexFile[];
  readonly info?: Data;
}

/** No file uploaded before this has an attestation. */
const FIRST_ATTESTATIONS = "2024-05";
/** Besides 404 and 410, the statuses with which a mirror may answer a route that it does not serve. */
const UNSUPPORTED_ROUTE = [400, 401, 403, 405, 406, 501];

function apiUrl(index: Index, parts: readonly string[]): string {
  return [index.api, ...parts.map(encodeURIComponent)].join("/");
}

async function fetchFromApi(
  index: Index,
  parts: string[],
  context: RegistryContext,
): Promise<Data | undefined> {
  if (!index.api) return undefined;
  const url = apiUrl(index, parts);
  return context.http.json(url, await findCredentials(url, context));
}

/** Rewrites the address of a file on PyPI to the registry override, which replaces all of PyPI's hosts. */
function onOverrideHost(file: IndexFile, { override }: RegistryContext): IndexFile {
  return override && isPublicHost(file.url) ? { ...file, url: override + new URL(file.url).pathname } : file;
}

async function fetchRelease(release: Release, context: RegistryContext): Promise<IndexedRelease | undefined> {
  const { name, version } = release;
  for (const index of await findIndexes(release, context)) {
    const reply = await fetchFromApi(index, ["pypi", name, version, "json"], context);
    if (reply?.at("info").isTable) {
      const files = filesInJson(reply.at("urls"), `${index.api}/pypi/${name}/${encodeURIComponent(version)}/json`);
      return { index, files: files.map((file) => onOverrideHost(file, context)), info: reply.at("info") };
    }
    if (index.api && !context.override) continue;
    const all = await fetchSimpleFiles(name, index, context);
    const files = [...filesByVersion(name, all ?? [])].flatMap(([each, list]) =>
      sameVersion(each, version) ? list : []
    );
    if (files.length > 0) return { index, files: files.map((file) => onOverrideHost(file, context)) };
    // Stop at the first index that has the name. A package of that name on the next is unrelated, and the name may be
    // private.
    if (all?.length) return undefined;
  }
  return undefined;
}

async function withCredentials(archive: PackedArchive, context: RegistryContext): Promise<PackedArchive> {
  return { ...archive, ...await findCredentials(archive.url, context) };
}

function linksInInfo(info: Data): Link[] {
  return [
    ...info.at("project_urls").entries().map(([label, url]) => ({ label, url: url.text() })),
    { label: "homepage", url: info.at("home_page").text() },
    { label: "download", url: info.at("download_url").text() },
  ];
}

/** The links in the metadata inside a wheel or the sdist. */
async function fetchPackedLinks(files: readonly IndexFile[], context: RegistryContext): Promise<Link[] | undefined> {
  const usable = rankedFiles(files);
  const file = usable.find(({ name }) => name.endsWith("-none-any.whl")) ?? usable[0];
  if (!file) return undefined;
  const isMetadata = (path: string): boolean => /^((EGG-INFO\/)?PKG-INFO|[^/]+\.dist-info\/METADATA)$/.test(path);
  const unpacked = await context.readArchive(await withCredentials(toArchive(file), context), isMetadata);
  const [path] = await unpacked?.glob(isWheel(file.name) ? ["*/METADATA", "*/PKG-INFO"] : ["PKG-INFO"]) ?? [];
  return path ? linksInMetadata(await unpacked?.text(path) ?? "") : undefined;
}

function failedRequest(what: string, error: unknown): Pick<Origin, "incomplete"> {
  return { incomplete: `${what} could not be fetched: ${error instanceof Error ? error.message : error}` };
}

/** Reads the origin from a release's own metadata: the copy served beside a file, else the one inside an archive. */
async function locateByMetadata(files: readonly IndexFile[], context: RegistryContext): Promise<Origin> {
  const url = files.find(({ hasMetadata }) => hasMetadata)?.url.replace(/(?=\?)|$/, ".metadata");
  let links: Link[] | undefined;
  let failure: Origin = {};
  try {
    if (url) links = linksInMetadata(await context.http.text(url, await findCredentials(url, context)) ?? "");
  } catch (error) {
    debug("fetching a release's metadata", error);
    failure = failedRequest("the release's metadata", error);
  }
  links ??= await fetchPackedLinks(files, context);
  return links ? originFromLinks(links, context.host) : failure;
}

/** A file's provenance; `undefined` if it has none, or if the index is a mirror without PyPI's integrity API. */
async function fetchProvenance(url: string, context: RegistryContext): Promise<Data | undefined> {
  const isMirror = context.override !== undefined;
  const options = { ...await findCredentials(url, context), missing: isMirror ? UNSUPPORTED_ROUTE : [] };
  const text = await context.http.text(url, options);
  // Some mirrors answer every unknown route with a web page.
  return text === undefined || (isMirror && /^\s*(<|$)/.test(text)) ? undefined : context.host.parse.json(text);
}

/** Reads the repository from the index's API or the release's metadata, and the commit from PyPI's attestation. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await fetchRelease(release, context);
  if (!found) return undefined;
  const { index, files, info } = found;
  if (!info) return locateByMetadata(files, context);
  const origin = originFromLinks(linksInInfo(info), context.host);
  const [file] = rankedFiles(files);
  if (!file || (file.uploaded && file.uploaded < FIRST_ATTESTATIONS)) return origin;
  const path = ["integrity", release.name, info.at("version").text() ?? release.version, file.name, "provenance"];
  try {
    const provenance = await fetchProvenance(apiUrl(index, path), context);
    return provenance ? withProvenance(origin, provenance, context.host) : origin;
  } catch (error) {
    return { ...origin, ...failedRequest("PyPI's attestation", error) };
  }
}

/** The sdist, else a wheel, with the lockfile's checksum, else the index's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const { source, checksums = [] } = release;
  const chosen = source?.kind === "url"
    ? toArchive({ name: urlFileName(source.url), url: source.url, checksums: [] }, checksums[0])
    : chooseArchive((await fetchRelease(release, context))?.files ?? [], checksums);
  return chosen && withCredentials(chosen, context);
}

async function fetchListing(index: Index, name: string, context: RegistryContext): Promise<Listing | undefined> {
  const reply = await fetchFromApi(index, ["pypi", name, "json"], context);
  if (!reply && index.api && !context.override) return undefined;
  const latest = reply?.at("info", "version").text();
  const given = reply?.at("releases").entries().map(([version, list]) =>
    [version, filesInJson(list, index.simple)] as const
  );
  // PyPI has deprecated `releases`. The simple API has the same data.
  const files = given?.length ? given : [...filesByVersion(name, await fetchSimpleFiles(name, index, context) ?? [])];
  const releases = files.map(([version, list]) => listedRelease(version, list));
  if (releases.length === 0 && latest) releases.push({ version: latest });
  return releases.length > 0 ? { releases, ...latest && { labels: { latest } } } : undefined;
}

/** The versions on the first index that knows the name. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  for (const index of await findIndexes(pkg, context)) {
    const listing = await fetchListing(index, pkg.name, context);
    if (listing) return listing;
  }
  return undefined;
}
