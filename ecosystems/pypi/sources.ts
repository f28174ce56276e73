import { percentDecode, stripCredentials } from "../../kit.ts";
import type { Checksum, GitSource, RegistrySource, Source } from "../../plugin.ts";
import { normalizeName } from "./names.ts";

export const PYPI: RegistrySource = { kind: "registry", registry: "https://pypi.org/simple" };

/** Where a requirement comes from: an external source, a local path, or a version control system other than git. */
export type Place = Source | { readonly kind: "local" } | { readonly kind: "unsupported"; readonly system: string };

export const LOCAL: Place = { kind: "local" };

export function isPublicHost(url: string): boolean {
  return /^(www\.)?pypi\.(python\.)?org$|^files\.pythonhosted\.org$/.test(URL.parse(url)?.host ?? "");
}

/** PyTorch's index is as public as PyPI. It answers 403 for a name that it lacks. */
export function isPyTorchHost(url: string): boolean {
  return URL.parse(url)?.host === "download.pytorch.org";
}

/** The `file:` URL of an absolute path. */
export function fileUrl(path: string): string {
  return `file://${path.replace(/[%#?\\]/g, encodeURIComponent)}`;
}

export function filePath(url: string): string {
  return percentDecode(url.slice("file://".length));
}

export function urlFileName(url: string): string {
  const path = url.split(/[?#]/, 1)[0];
  return percentDecode(path.slice(path.lastIndexOf("/") + 1));
}

/** The value of `key` among the `#key=value&…` that pip allows after an address. */
export function fragmentValue(url: string, key: string): string | undefined {
  const pair = url.split("#")[1]?.split("&").find((part) => part.startsWith(`${key}=`));
  return pair ? percentDecode(pair.slice(key.length + 1)) : undefined;
}

/** An index's address without credentials or a final slash. */
export function indexRoot(url: string): string {
  return stripCredentials(url).replace(/\/$/, "");
}

export function registrySource(url: string | undefined): RegistrySource | undefined {
  if (!url) return undefined;
  return isPublicHost(url) ? PYPI : { kind: "registry", registry: indexRoot(url) };
}

/** A git source, where `revision` may be a commit, a tag or a branch. */
export function gitSource(url: string, revision?: string, directory?: string, locked?: string): GitSource {
  // Eight digits are more likely a date tag, such as 20240101, than a commit.
  const isCommit = revision !== undefined && /^[0-9a-f]{7,64}$/i.test(revision) && !/^\d{8}$/.test(revision);
  const commit = locked ?? (isCommit ? revision.toLowerCase() : undefined);
  return {
    kind: "git",
    url: stripCredentials(url.replace(/^git\+/, "")),
    ...commit && { commit },
    ...revision && !isCommit && revision !== "HEAD" && { ref: revision },
    ...directory && { directory },
  };
}

/** Reads pip's `git+<url>[@<revision>][#subdirectory=…]`. */
export function pipGitSource(address: string): GitSource {
  const url = address.split("#", 1)[0];
  const pathStart = url.includes("://") ? url.indexOf("/", url.indexOf("://") + 3) : url.indexOf(":");
  const at = pathStart < 0 ? -1 : url.indexOf("@", pathStart);
  const [repository, revision] = at < 0 ? [url] : [url.slice(0, at), percentDecode(url.slice(at + 1))];
  return gitSource(repository, revision, fragmentValue(address, "subdirectory"));
}

/** Reads a requirement's address or path. */
export function parsePlace(address: string): Place {
  if (/^git\+file:/i.test(address)) return LOCAL;
  if (/^git(\+|:\/\/|@)/i.test(address)) return pipGitSource(address);
  const system = /^(hg|svn|bzr)[+:]/i.exec(address)?.[1];
  if (system) return { kind: "unsupported", system };
  return /^https?:\/\//i.test(address) ? { kind: "url", url: stripCredentials(address.split("#", 1)[0]) } : LOCAL;
}

/** Reads `sha256:<hex>` or `sha256=<hex>`. The list is empty for any other text. */
export function checksumsIn(text: string | undefined, file?: string): Checksum[] {
  const match = /^(sha(?:256|384|512))[:=]([0-9a-f]+)$/i.exec(text ?? "");
  return match ? [{ algorithm: match[1].toLowerCase(), value: match[2].toLowerCase(), ...file && { file } }] : [];
}

/** Parsing a file name takes time quadratic in its length, and the name is untrusted input. */
const MAX_FILE_NAME_LENGTH = 300;
const SDIST = /\.(tar\.gz|tgz|tar|zip)$/i;
const ANY_ARCHIVE = /\.(tar\.(gz|bz2|xz)|tgz|tar|zip)$/i;

export function isWheel(file: string): boolean {
  return /\.(whl|egg)$/i.test(file);
}

/** The kinds of published file, from the closest to the source to the furthest. */
export const RANK = { sdist: 0, pureWheel: 1, binaryWheel: 2, egg: 3, binaryArchive: 4, unsupported: 5 };

/** A file's {@linkcode RANK}. An `unsupported` file cannot be unpacked. */
export function sourceRank(file: string): number {
  if (SDIST.test(file)) return /\.(linux|macosx|win32|win-amd64)[-.]/.test(file) ? RANK.binaryArchive : RANK.sdist;
  if (!isWheel(file)) return RANK.unsupported;
  return /-none-any\.whl$/i.test(file) ? RANK.pureWheel : /\.whl$/i.test(file) ? RANK.binaryWheel : RANK.egg;
}

/** The name and version in a wheel's or sdist's file name. Both may contain `-`, so pass the name if it is `known`. */
export function parseFileName(file: string, known?: string): { name: string; version: string } | undefined {
  if (file.length > MAX_FILE_NAME_LENGTH || !(isWheel(file) || ANY_ARCHIVE.test(file))) return undefined;
  const parts = file.replace(ANY_ARCHIVE, "").replace(/\.(whl|egg)$/i, "").split("-");
  const nameTo = (end: number): string => normalizeName(parts.slice(0, end).join("-"));
  const start = parts.findIndex((part, i) => i > 0 && /^v?\d/.test(part) && (!known || nameTo(i) === known));
  if (start < 0) return undefined;
  return { name: nameTo(start), version: isWheel(file) ? parts[start] : parts.slice(start).join("-") };
}
