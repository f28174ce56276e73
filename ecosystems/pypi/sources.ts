import type { Checksum, GitSource, RegistrySource, Source } from "../../plugin.ts";

export const PYPI: RegistrySource = { kind: "registry", registry: "https://pypi.org/simple" };

/** Where a requirement comes from: a source, this machine, or a version control system other than git. */
export type Place = Source | { readonly kind: "local" } | { readonly kind: "unsupported"; readonly system: string };

export const LOCAL: Place = { kind: "local" };

export function isPublicHost(url: string): boolean {
  return /^(www\.)?pypi\.(python\.)?org$|^files\.pythonhosted\.org$/.test(URL.parse(url)?.host ?? "");
}

/** The address less any password or token. An ssh user's name is part of the address, and stays. */
export function withoutCredentials(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/i, "$1").replace(/^(\w+:\/\/[^/:@]*):[^/]*@/, "$1@");
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function fileNameOf(url: string): string {
  const path = url.split(/[?#]/, 1)[0];
  return decoded(path.slice(path.lastIndexOf("/") + 1));
}

/** The value of `key` among the `#key=value&…` that pip allows after an address. */
export function fragmentValue(url: string, key: string): string | undefined {
  const pair = url.split("#")[1]?.split("&").find((part) => part.startsWith(`${key}=`));
  return pair ? decoded(pair.slice(key.length + 1)) : undefined;
}

export function registrySource(url: string | undefined): RegistrySource | undefined {
  if (!url) return undefined;
  return isPublicHost(url) ? PYPI : { kind: "registry", registry: withoutCredentials(url).replace(/\/$/, "") };
}

/** A git source, where `revision` may be a commit, a tag or a branch. */
export function gitSource(url: string, revision?: string, directory?: string, locked?: string): GitSource {
  const isCommit = revision !== undefined && /^[0-9a-f]{7,64}$/i.test(revision) && !/^\d{8}$/.test(revision);
  const commit = locked ?? (isCommit ? revision.toLowerCase() : undefined);
  return {
    kind: "git",
    url: withoutCredentials(url.replace(/^git\+/, "")),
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
  const directory = fragmentValue(address, "subdirectory");
  return at < 0
    ? gitSource(url, undefined, directory)
    : gitSource(url.slice(0, at), decoded(url.slice(at + 1)), directory);
}

/** What a requirement's address or path stands for. */
export function placeOf(address: string): Place {
  if (/^git\+file:/i.test(address)) return LOCAL;
  if (/^git(\+|:\/\/|@)/i.test(address)) return pipGitSource(address);
  const system = /^(hg|svn|bzr)[+:]/i.exec(address)?.[1];
  if (system) return { kind: "unsupported", system };
  return /^https?:\/\//i.test(address) ? { kind: "url", url: withoutCredentials(address.split("#", 1)[0]) } : LOCAL;
}

/** Reads `sha256:<hex>` or `sha256=<hex>`, as a list of one or none. */
export function checksumsIn(text: string | undefined, file?: string): Checksum[] {
  const match = /^(sha(?:256|384|512))[:=]([0-9a-f]+)$/i.exec(text ?? "");
  return match ? [{ algorithm: match[1].toLowerCase(), value: match[2].toLowerCase(), ...file && { file } }] : [];
}
