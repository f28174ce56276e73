import { stripCredentials } from "../../kit.ts";
import type { GitSource, RegistrySource } from "../../plugin.ts";

/** The repository that packages come from unless another is named. An organisation's is `hexpm:<name>`. */
export const PUBLIC_REPOSITORY = "hexpm";

/** A git dependency's source. `option` reads Mix's options, from the manifest or the lockfile. */
export function gitSource(address: string, option: (key: string) => string | undefined, locked?: string): GitSource {
  const pinned = option("ref")?.match(/^[0-9a-f]{7,64}$/)?.[0];
  const commit = locked ?? pinned;
  const ref = option("tag") ?? option("branch") ?? (pinned ? undefined : option("ref"));
  const directory = [option("sparse"), option("subdir")].findLast(Boolean);
  const url = stripCredentials(address);
  return { kind: "git", url, ...commit && { commit }, ...ref && { ref }, ...directory && { directory } };
}

/** A package's source by Hex's name for its repository; none for the public one. */
export function registrySource(repository: string | undefined): RegistrySource | undefined {
  const isPublic = !repository || repository === PUBLIC_REPOSITORY ||
    repository === `${PUBLIC_REPOSITORY}:${PUBLIC_REPOSITORY}`;
  return isPublic ? undefined : { kind: "registry", registry: repository };
}
