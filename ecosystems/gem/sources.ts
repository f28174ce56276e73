import { stripCredentials } from "../../kit.ts";
import type { GitSource, Package, RegistrySource } from "../../plugin.ts";

export const PUBLIC_REMOTE = "https://rubygems.org";
const PUBLIC_NAMES = /^(?:https?:\/\/(?:www\.|index\.)?(?:rubygems|gemcutter)\.org|rubygems|gemcutter|rubyforge)$/i;

/** A gem server's address without credentials or a final slash. Old names of rubygems.org become the current one. */
export function normalizeRemote(address: string): string {
  const plain = stripCredentials(address.trim()).replace(/\/$/, "");
  return PUBLIC_NAMES.test(plain) ? PUBLIC_REMOTE : plain;
}

/** The source of a gem from one of these servers. An old lockfile lists several, without saying which has it. */
export function registrySource(addresses: readonly string[]): RegistrySource | undefined {
  const remotes = [...new Set(addresses.map(normalizeRemote))];
  const isPublic = remotes.every((remote) => remote === PUBLIC_REMOTE);
  return isPublic ? undefined : { kind: "registry", registry: remotes.join(" ") };
}

/** The servers that may have a gem. The public one is last, so that a private gem's name is not sent to it. */
export function candidateRemotes({ source }: Package): string[] {
  const remotes = source?.kind === "registry" ? source.registry.split(" ").map(normalizeRemote) : [PUBLIC_REMOTE];
  return remotes.sort((a, b) => Number(a === PUBLIC_REMOTE) - Number(b === PUBLIC_REMOTE));
}

/** A git source. Bundler's `glob` gives the folder if no wildcard comes before the file's name. */
export function gitSource(address: string, at: { commit?: string; ref?: string; glob?: string }): GitSource {
  const directory = at.glob?.match(/^([^*?{[]+)\/[^/]*$/)?.[1];
  const { commit, ref } = at;
  const url = stripCredentials(address);
  return { kind: "git", url, ...commit && { commit }, ...ref && { ref }, ...directory && { directory } };
}
