import { percentDecode, stripCredentials } from "../../kit.ts";
import type { GitSource, Source } from "../../plugin.ts";

const SHORTHAND_HOSTS = new Map([
  ["github", "github.com"],
  ["gitlab", "gitlab.com"],
  ["bitbucket", "bitbucket.org"],
  ["gist", "gist.github.com"],
  ["sourcehut", "git.sr.ht"],
]);
const GIT_SCHEME = /^(?:git(?:\+[a-z]+)?|ssh):|^[\w.-]+@[\w-]+\.[\w.-]+:/i;
const HOSTED_REPOSITORY = /^https?:\/\/(?:www\.)?(?:github\.com|gitlab\.com|bitbucket\.org)\/[^/]+\/[^/]+\/?$/i;
const COMMIT = /^[\da-f]{7,64}$/i;

/** The URLs from which package managers download one commit as an archive, each with the repository's host. */
const COMMIT_ARCHIVES = [
  ["github.com", /^https:\/\/codeload\.github\.com\/([^/]+\/[^/]+)\/(?:legacy\.)?tar\.gz\/([\da-f]{40})$/],
  ["github.com", /^https:\/\/github\.com\/([^/]+\/[^/]+)\/(?:archive|tarball)\/([\da-f]{40})(?:\.tar\.gz)?$/],
  ["bitbucket.org", /^https:\/\/bitbucket\.org\/([^/]+\/[^/]+)\/get\/([\da-f]{40})\.tar\.gz$/],
  ["gitlab.com", /^https:\/\/gitlab\.com\/api\/v4\/projects\/([^/]+)\/repository\/archive[.a-z]*\?\w+=([\da-f]{40})$/],
  ["gitlab.com", /^https:\/\/gitlab\.com\/([^/]+\/[^/]+)\/repository\/archive\.tar\.gz\?ref=([\da-f]{40})$/],
] as const;

/** The URL that npm's `owner/repo` or `host:owner/repo` stands for. */
export function expandShorthand(address: string): string | undefined {
  if (/^\w[\w.-]*\/[\w.-]+$/.test(address)) return `https://github.com/${address}`;
  const colon = address.indexOf(":");
  const host = colon < 0 ? undefined : SHORTHAND_HOSTS.get(address.slice(0, colon));
  return host && `https://${host}/${address.slice(colon + 1)}`;
}

/** The git dependency that a specifier or a lockfile's resolution names, if it is one. */
export function gitSource(text: string): GitSource | undefined {
  const [address, fragment = ""] = stripCredentials(text).split("#", 2);
  for (const [host, pattern] of COMMIT_ARCHIVES) {
    const [, path, commit] = pattern.exec(address) ?? [];
    if (path) return { ...readFragment(fragment), kind: "git", url: `https://${host}/${percentDecode(path)}`, commit };
  }
  const isGit = GIT_SCHEME.test(address) || HOSTED_REPOSITORY.test(address) || /^https?:.*\.git$/i.test(address);
  const url = isGit ? address.replace(/^git\+/i, "") : expandShorthand(address);
  return url ? { kind: "git", url, ...readFragment(fragment) } : undefined;
}

/** Reads what follows `#`: a ref, npm's and pnpm's `key:value` parts, or Yarn's `key=value` ones. */
function readFragment(fragment: string): Pick<GitSource, "commit" | "ref" | "directory"> {
  const found: { commit?: string; ref?: string; directory?: string } = {};
  for (const part of fragment.split(/&|::/).filter(Boolean).map(percentDecode)) {
    const [, key, value = part] = /^(commit|head|tag|semver|path|workspace)[:=](.*)$/.exec(part) ?? [];
    if (key === "path") found.directory = value.replace(/^\//, "");
    else if (key === "semver" || key === "workspace") continue;
    else if (COMMIT.test(value) && (key === "commit" || !key)) found.commit = value.toLowerCase();
    else found.ref = value;
  }
  return found;
}

/** The source that a lockfile's `resolved` address names. */
export function resolvedSource(resolved: string | undefined, name: string): Source | undefined {
  if (!resolved) return undefined;
  if (!/^https?:\/\//i.test(resolved)) return gitSource(resolved);
  const url = stripCredentials(resolved).split("#")[0];
  const registry = registryOfTarball(url, name);
  return registry ? { kind: "registry", registry } : gitSource(resolved) ?? { kind: "url", url };
}

/** The registry that serves a tarball, if the tarball's URL has one of the layouts that registries use. */
export function registryOfTarball(url: string, name: string): string | undefined {
  const plain = url.replace(/%2f/gi, "/").replace(/%40/g, "@");
  for (const marker of [`/${name}/-/`, `/${name}/download/`, `/download/${name}/`]) {
    const end = plain.indexOf(marker, "https://".length);
    if (end > 0 && !plain.includes("/releases/download/") && !plain.includes("/-/archive/")) return plain.slice(0, end);
  }
  return undefined;
}

const YARN_MIRROR = "registry.yarnpkg.com";

let address: Promise<string> | undefined;

/** The address of npm's public registry, without a final slash. */
export function publicRegistry(): Promise<string> {
  // Passing empty settings keeps the library from reading the .npmrc files and environment of this process.
  return address ??= import("registry-auth-token/registry-url.js")
    .then((library) => library.default("", {}).replace(/\/$/, ""));
}

/** Whether the address is on npm's public registry, or on Yarn's mirror of it. */
export async function isPublicRegistry(url: string): Promise<boolean> {
  const host = URL.parse(url)?.host;
  return host === YARN_MIRROR || host === new URL(await publicRegistry()).host;
}
