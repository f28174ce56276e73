import { Buffer } from "node:buffer";
import { couldNotFetch, debug, ignore, UNSUPPORTED_ROUTE } from "../../kit.ts";
import type { Data, Host, Link, Origin, RegistryContext, Release } from "../../plugin.ts";
import { findCredentials } from "./credentials.ts";
import { apiUrl, fetchRelease, type IndexedRelease } from "./index_client.ts";
import { type IndexFile, rankedFiles, toArchive } from "./index_files.ts";
import { linksInMetadata, originFromLinks } from "./installed.ts";
import { withoutBuildLabel } from "./names.ts";
import { Search } from "./search.ts";
import { isPyTorchHost, isWheel } from "./sources.ts";
import { compareBuilds, pypiVersions } from "./versions.ts";

/** No file uploaded before this has an attestation. */
const FIRST_ATTESTATIONS = "2024-05";
/** The DER encoding of 1.3.6.1.4.1.57264.1, the OID prefix of Fulcio's certificate extensions that describe a build. */
const FULCIO = [0x2b, 0x06, 0x01, 0x04, 0x01, 0x83, 0xbf, 0x30, 0x01];
const [REPOSITORY, COMMIT, REF] = [0x0c, 0x0d, 0x0e];
const [OCTET_STRING, UTF8_STRING] = [0x04, 0x0c];

/** The content of the DER value that `bytes` starts with, if it has this tag. */
function derContent(bytes: Buffer | undefined, tag: number): Buffer | undefined {
  if (!bytes || bytes[0] !== tag || bytes.length < 2) return undefined;
  const lengthBytes = bytes[1] < 0x80 ? 0 : bytes[1] - 0x80;
  const start = 2 + lengthBytes;
  const length = lengthBytes === 0 ? bytes[1] : bytes.subarray(2, start).reduce((sum, byte) => sum * 256 + byte, 0);
  return start + length <= bytes.length ? bytes.subarray(start, start + length) : undefined;
}

function extension(certificate: Buffer, id: number): string | undefined {
  const oid = Buffer.from([...FULCIO, id]);
  const at = certificate.indexOf(oid);
  if (at < 0) return undefined;
  return derContent(derContent(certificate.subarray(at + oid.length), OCTET_STRING), UTF8_STRING)?.toString();
}

/** Adds the commit and tag in a PEP 740 provenance object, unless the build ran outside the package's repository. */
function withProvenance(origin: Origin, provenance: Data, host: Host): Origin {
  for (const bundle of provenance.at("attestation_bundles").items()) {
    for (const attestation of bundle.at("attestations").items()) {
      const certificate = Buffer.from(attestation.at("verification_material", "certificate").text() ?? "", "base64");
      const id = extension(certificate, COMMIT);
      if (!id || !/^[0-9a-f]{40}([0-9a-f]{24})?$/.test(id)) continue;
      const publisher = bundle.at("publisher");
      const forge = /^git(hub|lab)$/i.exec(publisher.at("kind").text() ?? "")?.[0].toLowerCase();
      const slug = publisher.at("repository").text();
      const built = host.repository(
        extension(certificate, REPOSITORY) ?? (forge && slug ? `https://${forge}.com/${slug}` : ""),
      );
      if (!built || (origin.repository && host.repository(origin.repository)?.id !== built.id)) continue;
      const ref = extension(certificate, REF);
      const tag = ref?.startsWith("refs/tags/") ? ref.slice("refs/tags/".length) : undefined;
      // A build that starts on a branch may then bump the version or check out a tag, and so release another commit.
      const doubt = ref && !tag ? { doubt: "the build was started from a branch, not a tag" } : {};
      const commits = [{ id, source: "PyPI's attestation", ...doubt }];
      return { repository: built.url, ...origin, commits, ...tag && { tag } };
    }
  }
  return origin;
}

function linksInInfo(info: Data): Link[] {
  return [
    ...info.at("project_urls").entries().map(([label, url]) => ({ label, url: url.text() })),
    { label: "homepage", url: info.at("home_page").text() },
    { label: "download", url: info.at("download_url").text() },
  ];
}

/** The metadata inside a wheel, or else the sdist. */
async function fetchPackedMetadata(files: readonly IndexFile[], context: RegistryContext): Promise<string | undefined> {
  const usable = rankedFiles(files);
  const wheel = usable.find(({ name }) => isWheel(name));
  if (wheel) return (await import("./wheel.ts")).readWheelMetadata(wheel.url, wheel.name, context);
  const sdist = usable.find(({ url }) => !url.startsWith("file:"));
  const archive = sdist && { ...toArchive(sdist), ...await findCredentials(sdist.url, context) };
  return archive && (await context.readArchive(archive, (path) => path === "PKG-INFO"))?.text("PKG-INFO");
}

/**
 * Reads the origin from a release's own metadata: the copy served beside a file, else the one inside an archive. It is
 * `undefined` if there is neither.
 */
async function locateByMetadata(files: readonly IndexFile[], context: RegistryContext): Promise<Origin | undefined> {
  const served = files.find(({ url, hasMetadata }) => hasMetadata && !url.startsWith("file:"));
  const url = served?.url.replace(/(?=\?)|$/, ".metadata");
  let links: Link[] | undefined;
  let failure: unknown;
  try {
    if (url) links = linksInMetadata(await context.http.text(url, await findCredentials(url, context)) ?? "");
  } catch (error) {
    debug("fetching a release's metadata", error);
    failure = error;
  }
  links ??= linksInMetadata(await fetchPackedMetadata(files, context) ?? "");
  if (!links && failure) throw failure;
  return links && originFromLinks(links, context.host);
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
async function readOrigin(name: string, found: IndexedRelease, context: RegistryContext): Promise<Origin | undefined> {
  const { index, version, files, info } = found;
  if (!info) return locateByMetadata(files, context);
  const origin = originFromLinks(linksInInfo(info), context.host);
  const [file] = rankedFiles(files);
  if (!file || (file.uploaded && file.uploaded < FIRST_ATTESTATIONS)) return origin;
  const path = ["integrity", name, info.at("version").text() ?? version, file.name, "provenance"];
  try {
    const provenance = await fetchProvenance(apiUrl(index, ...path), context);
    return provenance ? withProvenance(origin, provenance, context.host) : origin;
  } catch (error) {
    return { ...origin, incomplete: couldNotFetch("PyPI's attestation", error) };
  }
}

/** The origin in the first copy of the release whose metadata can be read; `undefined` if no index has the release. */
async function locateRelease(release: Release, search: Search, context: RegistryContext): Promise<Origin | undefined> {
  let unread: Origin | undefined;
  let mayBePrivate = false;
  // A build for some hardware has the source of the plain version, which may be all that the indexes have.
  for (const version of new Set([release.version, withoutBuildLabel(release.version)])) {
    for await (const found of search.releases(version, release.checksums)) {
      // PyPI's package of a private name is somebody else's.
      if (found.index.api && mayBePrivate && !context.override) return unread;
      try {
        const origin = await readOrigin(release.name, found, context);
        const isSame = pypiVersions.compare(found.version, version) === 0;
        const warning = `the index has it only as ${found.version}, which may have patches`;
        if (origin) return isSame ? origin : { ...origin, warning };
        unread ??= {};
      } catch (error) {
        debug("reading a release's metadata", error);
        unread ??= { incomplete: couldNotFetch("the release's metadata", error) };
      }
      mayBePrivate ||= !found.index.url.startsWith("file:") && !isPyTorchHost(found.index.url);
    }
  }
  return unread;
}

/** For a release that no index has: the repository of the package's newest release. */
async function locatePackage(search: Search, context: RegistryContext): Promise<Origin | undefined> {
  const pages = await search.packages();
  const page = pages.find(({ index }) => !index.api) ?? pages.at(0);
  // An index that failed may have the release.
  if (!page || search.incomplete) return undefined;
  if (page.info) return originFromLinks(linksInInfo(page.info), context.host);
  const newest = page.releases.map(({ version }) => version).sort(compareBuilds).at(-1);
  const found = newest && await fetchRelease(page.index, search.name, newest, context);
  return found ? locateByMetadata(found.files, context).catch(ignore("reading another release's metadata")) : undefined;
}

/** Finds where a release's source is, or else its package's repository. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source && release.source.kind !== "registry") return undefined;
  const search = await Search.of(release, context);
  const origin = await locateRelease(release, search, context);
  const incomplete = [search.incomplete, origin?.incomplete].filter(Boolean).join("; ");
  if (origin) return { ...origin, ...incomplete && { incomplete } };
  const ofPackage = await locatePackage(search, context);
  if (ofPackage?.repository) return { ...ofPackage, isUnlisted: true };
  return void search.throwIfUnsure(`${release.name} ${release.version}`);
}
