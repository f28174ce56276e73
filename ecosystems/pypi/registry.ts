import type { Data, ListedRelease, Listing, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { chooseArchive, filesByVersion, filesInHtml, filesInJson, type IndexFile, toArchive } from "./index_files.ts";
import { findCredentials, findIndexes, type Index } from "./settings.ts";
import { isPublicHost, urlFileName } from "./sources.ts";
import { sameVersion } from "./versions.ts";

/** A release on an index. Only PyPI's JSON API gives `info`. */
interface IndexedRelease {
  readonly index: Index;
  readonly files: readonly IndexFile[];
  readonly info?: Data;
}

const ACCEPT = "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.1";

/** An address in PyPI's JSON or integrity API. */
export function apiUrl(index: Index, ...parts: string[]): string {
  return [index.api, ...parts.map(encodeURIComponent)].join("/");
}

/** Fetches a package's or a release's page of PyPI's JSON API, if the index has that API. */
async function fetchFromApi(index: Index, parts: string[], context: RegistryContext): Promise<Data | undefined> {
  const url = apiUrl(index, "pypi", ...parts, "json");
  return index.api ? context.http.json(url, await findCredentials(url, context)) : undefined;
}

/** Fetches the list of a package's files from the simple API. It is empty if the index has no such package. */
function fetchSimpleFiles(name: string, index: Index, context: RegistryContext): Promise<IndexFile[]> {
  const url = `${index.simple}/${encodeURIComponent(name)}/`;
  return context.once(url, async () => {
    const { http, host } = context;
    const reply = await http.request(url, { headers: { accept: ACCEPT }, ...await findCredentials(url, context) });
    if (!reply) return [];
    const text = host.parse.decode(reply.bytes);
    if (!text.trimStart().startsWith("{")) return filesInHtml(text, reply.url);
    const page = await host.parse.json(text).catch(() => {
      throw host.error(`${url} answered with broken JSON`, "try again, or check the index's address");
    });
    return filesInJson(page.at("files"), reply.url);
  });
}

/** Rewrites the address of a file on PyPI to the registry override, which replaces all of PyPI's hosts. */
function onOverrideHost(file: IndexFile, { override }: RegistryContext): IndexFile {
  return override && isPublicHost(file.url) ? { ...file, url: override + new URL(file.url).pathname } : file;
}

/** The release on the first index that knows the name. */
export async function fetchRelease(release: Release, context: RegistryContext): Promise<IndexedRelease | undefined> {
  const { name, version } = release;
  for (const index of await findIndexes(release, context)) {
    const reply = await fetchFromApi(index, [name, version], context);
    if (reply?.at("info").isTable) {
      const files = filesInJson(reply.at("urls"), `${index.api}/pypi/${name}/${encodeURIComponent(version)}/json`);
      return { index, files: files.map((file) => onOverrideHost(file, context)), info: reply.at("info") };
    }
    if (index.api && !context.override) continue;
    const all = await fetchSimpleFiles(name, index, context);
    const files = [...filesByVersion(name, all)].flatMap(([each, list]) => sameVersion(each, version) ? list : []);
    if (files.length > 0) return { index, files: files.map((file) => onOverrideHost(file, context)) };
    // Stop at the first index that has the name. A package of that name on the next is unrelated, and the name may be
    // private.
    if (all.length > 0) return undefined;
  }
  return undefined;
}

/** The sdist, else a wheel, with the lockfile's checksum, else the index's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const { source, checksums = [] } = release;
  const chosen = source?.kind === "url"
    ? toArchive({ name: urlFileName(source.url), url: source.url, checksums: [] }, checksums[0])
    : chooseArchive((await fetchRelease(release, context))?.files ?? [], checksums);
  return chosen && { ...chosen, ...await findCredentials(chosen.url, context) };
}

/** A release's date is that of its first file. It is yanked if all its files are. */
function listedRelease(version: string, files: readonly IndexFile[]): ListedRelease {
  const [published] = files.flatMap(({ uploaded }) => uploaded ?? []).sort();
  const isYanked = files.length > 0 && files.every(({ yanked }) => yanked !== undefined);
  const reason = files.find(({ yanked }) => yanked)?.yanked;
  return {
    version,
    ...published && { published },
    ...isYanked && { withdrawn: { kind: "yanked", ...reason && { reason } } },
  };
}

async function fetchListing(index: Index, name: string, context: RegistryContext): Promise<Listing | undefined> {
  const reply = await fetchFromApi(index, [name], context);
  if (!reply && index.api && !context.override) return undefined;
  const latest = reply?.at("info", "version").text();
  const given = reply?.at("releases").entries() ?? [];
  // PyPI has deprecated `releases`. The simple API has the same data.
  const releases = given.length > 0
    ? given.map(([version, list]) => listedRelease(version, filesInJson(list, index.simple)))
    : [...filesByVersion(name, await fetchSimpleFiles(name, index, context))].map((each) => listedRelease(...each));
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
