import type { Data, ListedRelease, RegistryContext } from "../../plugin.ts";
import { findCredentials } from "./credentials.ts";
import { filesByVersion, filesInHtml, filesInJson, type IndexFile } from "./index_files.ts";
import { listLocalFiles } from "./local_index.ts";
import type { Endpoint } from "./settings.ts";
import { isPublicHost, parseFileName, urlFileName } from "./sources.ts";
import { chooseBuild } from "./versions.ts";

/** A release on an index. Only PyPI's JSON API gives `info`. */
export interface IndexedRelease {
  readonly index: Endpoint;
  /** As the index has it, which may be with a local label. */
  readonly version: string;
  readonly files: readonly IndexFile[];
  readonly info?: Data;
}

/** A package on an index. `info` is that of its newest release. */
export interface IndexedPackage {
  readonly index: Endpoint;
  readonly releases: readonly ListedRelease[];
  readonly info?: Data;
}

const ACCEPT = "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, text/html;q=0.1";

/** An address in PyPI's JSON or integrity API. */
export function apiUrl(index: Endpoint, ...parts: string[]): string {
  return [index.api, ...parts.map(encodeURIComponent)].join("/");
}

/** Fetches a package's or a release's page of PyPI's JSON API, if the index has that API. */
async function fetchFromApi(index: Endpoint, parts: string[], context: RegistryContext): Promise<Data | undefined> {
  const url = apiUrl(index, "pypi", ...parts, "json");
  return index.api ? context.http.json(url, await findCredentials(url, context)) : undefined;
}

/** Fetches a page that lists files, in either form of the simple API. */
function fetchPage(url: string, context: RegistryContext): Promise<IndexFile[] | undefined> {
  return context.once(url, async () => {
    const { http, host } = context;
    const reply = await http.request(url, { headers: { accept: ACCEPT }, ...await findCredentials(url, context) });
    if (!reply) return undefined;
    const text = host.parse.decode(reply.bytes);
    if (!text.trimStart().startsWith("{")) return filesInHtml(text, reply.url);
    const page = await host.parse.json(text).catch(() => {
      throw host.error(`${url} answered with broken JSON`, "try again, or check the index's address");
    });
    return filesInJson(page.at("files"), reply.url);
  });
}

/** A package's files by version; `undefined` if the index does not have the name. */
async function fetchFiles(
  { url, isFlat, api }: Endpoint,
  name: string,
  context: RegistryContext,
): Promise<Map<string, IndexFile[]> | undefined> {
  // PyPI's JSON API has all that its simple API has.
  if (api && !context.override) return undefined;
  const isLocal = url.startsWith("file:");
  if (!isLocal && !/^https?:\/\/[^$]+$/i.test(url)) {
    const hint = "give the index an http or https address, or name the repository with `--repo`";
    throw context.host.error(`the index of ${name}, ${url}, is not a web address`, hint);
  }
  if (!isFlat && !isLocal) {
    const files = await fetchPage(`${url}/${encodeURIComponent(name)}/`, context);
    return files && filesByVersion(name, files);
  }
  // `--find-links` may also name a single file.
  const files = parseFileName(urlFileName(url))
    ? [{ name: urlFileName(url), url, checksums: [] }]
    : await (isLocal ? listLocalFiles(url, name, context) : fetchPage(url, context));
  const byVersion = filesByVersion(name, files ?? []);
  return byVersion.size > 0 ? byVersion : undefined;
}

/** Rewrites the address of a file on PyPI to the registry override, which replaces all of PyPI's hosts. */
function onOverrideHost(file: IndexFile, { override }: RegistryContext): IndexFile {
  return override && isPublicHost(file.url) ? { ...file, url: override + new URL(file.url).pathname } : file;
}

/** The release on one index that `==<wanted>` would install. */
export async function fetchRelease(
  index: Endpoint,
  name: string,
  wanted: string,
  context: RegistryContext,
): Promise<IndexedRelease | undefined> {
  const found = (version: string, files: readonly IndexFile[] = [], info?: Data): IndexedRelease => (
    { index, version, files: files.map((file) => onOverrideHost(file, context)), info }
  );
  // PyPI takes no local versions.
  const reply = wanted.includes("+") && !context.override
    ? undefined
    : await fetchFromApi(index, [name, wanted], context);
  if (reply?.at("info").isTable) {
    return found(wanted, filesInJson(reply.at("urls"), apiUrl(index, "pypi", name, wanted, "json")), reply.at("info"));
  }
  const byVersion = await fetchFiles(index, name, context);
  const version = chooseBuild([...byVersion?.keys() ?? []], wanted);
  return version === undefined ? undefined : found(version, byVersion?.get(version));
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

/** The package on one index. */
export async function fetchPackage(
  index: Endpoint,
  name: string,
  context: RegistryContext,
): Promise<IndexedPackage | undefined> {
  const reply = await fetchFromApi(index, [name], context);
  const info = reply?.at("info").isTable ? reply.at("info") : undefined;
  const given = reply?.at("releases").entries() ?? [];
  // PyPI has deprecated `releases`. The simple API has the same data.
  const byVersion = given.length > 0
    ? given.map(([version, list]) => [version, filesInJson(list, index.url)] as const)
    : await fetchFiles(reply ? { ...index, api: undefined } : index, name, context);
  if (!byVersion && !info) return undefined;
  const releases = [...byVersion ?? []].map(([version, files]) => listedRelease(version, files));
  const latest = info?.at("version").text();
  return { index, info, releases: releases.length === 0 && latest ? [{ version: latest }] : releases };
}
