import type { GitSource, Package, RegistrySource } from "../../plugin.ts";

export const PUBLIC_REMOTE = "https://rubygems.org";

/** An address without the credentials in it. An ssh user is no secret, and is needed. */
export function withoutCredentials(address: string): string {
  return address.replace(/^(https?:\/\/)[^/]*@/i, "$1");
}

/** A gem server's address in one spelling: no credentials, no final slash. */
export function plainRemote(address: string): string {
  const plain = withoutCredentials(address.trim()).replace(/\/$/, "");
  const isPublic = /^(?:https?:\/\/(?:www\.|index\.)?(?:rubygems|gemcutter)\.org|rubygems|gemcutter|rubyforge)$/i.test(
    plain,
  );
  return isPublic ? PUBLIC_REMOTE : plain;
}

/** The source of a gem that comes from one of these servers. Old locks list several, and do not say which. */
export function registrySource(addresses: readonly string[]): RegistrySource | undefined {
  const remotes = [...new Set(addresses.map(plainRemote))];
  return remotes.every((remote) => remote === PUBLIC_REMOTE)
    ? undefined
    : { kind: "registry", registry: remotes.join(" ") };
}

/** The servers that may have a gem. The public one is last, so that it hears of a name only if no other has it. */
export function remotesOf({ source }: Package): string[] {
  const remotes = source?.kind === "registry" ? source.registry.split(" ").map(plainRemote) : [PUBLIC_REMOTE];
  return remotes.sort((a, b) => Number(a === PUBLIC_REMOTE) - Number(b === PUBLIC_REMOTE));
}

/** A git source. Bundler's `glob` gives the folder if no wildcard comes before the file's name. */
export function gitSource(address: string, at: { commit?: string; ref?: string; glob?: string }): GitSource {
  const directory = at.glob?.match(/^([^*?{[]+)\/[^/]*$/)?.[1];
  const { commit, ref } = at;
  return {
    kind: "git",
    url: withoutCredentials(address),
    ...commit && { commit },
    ...ref && { ref },
    ...directory && { directory },
  };
}
