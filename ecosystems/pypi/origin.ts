import { Buffer } from "node:buffer";
import { couldNotFetch, debug, UNSUPPORTED_ROUTE } from "../../kit.ts";
import type { Data, Host, Link, Origin, RegistryContext, Release } from "../../plugin.ts";
import { type IndexFile, rankedFiles, toArchive } from "./index_files.ts";
import { linksInMetadata, originFromLinks } from "./installed.ts";
import { apiUrl, fetchRelease } from "./registry.ts";
import { findCredentials } from "./settings.ts";
import { isWheel } from "./sources.ts";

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

/** The links in the metadata inside a wheel or the sdist. */
async function fetchPackedLinks(files: readonly IndexFile[], context: RegistryContext): Promise<Link[] | undefined> {
  const usable = rankedFiles(files);
  const file = usable.find(({ name }) => name.endsWith("-none-any.whl")) ?? usable[0];
  if (!file) return undefined;
  const isMetadata = (path: string): boolean => /^((EGG-INFO\/)?PKG-INFO|[^/]+\.dist-info\/METADATA)$/.test(path);
  const unpacked = await context.readArchive(
    { ...toArchive(file), ...await findCredentials(file.url, context) },
    isMetadata,
  );
  const [path] = await unpacked?.glob(isWheel(file.name) ? ["*/METADATA", "*/PKG-INFO"] : ["PKG-INFO"]) ?? [];
  return path ? linksInMetadata(await unpacked?.text(path) ?? "") : undefined;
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
    failure = { incomplete: couldNotFetch("the release's metadata", error) };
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
    const provenance = await fetchProvenance(apiUrl(index, ...path), context);
    return provenance ? withProvenance(origin, provenance, context.host) : origin;
  } catch (error) {
    return { ...origin, incomplete: couldNotFetch("PyPI's attestation", error) };
  }
}
