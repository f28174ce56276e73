import { posix } from "node:path";
import type { CachedArchive, RegistryContext, Release } from "../../../plugin.ts";
import { exactVersion } from "../names.ts";
import { isFromRegistry, readDeclarations } from "./declarations.ts";
import { type PackageFolder, readManifest } from "./node_modules.ts";

/** Finds a release in Deno's cache, from which a Deno project without `node_modules` runs it. */
export async function findInDenoCache(release: Release, context: RegistryContext): Promise<PackageFolder | undefined> {
  const { project, host } = context;
  if (!isFromRegistry(release) || !exactVersion(release.version)) return undefined;
  if (!(await readDeclarations(context)).root.deno && !await project.exists("deno.lock")) return undefined;
  const registry = await (await import("../settings.ts")).findRegistry(release, context);
  const { host: server, pathname } = new URL(registry.url);
  const cache = host.envPath("DENO_DIR") ?? `${host.envPath("XDG_CACHE_HOME") ?? host.userFolder("cache")}/deno`;
  const folder = posix.join(cache, "npm", server.replace(":", "_"), pathname, release.name, release.version);
  const manifest = await readManifest(host.disk, folder, release);
  return manifest && { folder, manifest };
}

/** Finds the tarball with the lockfile's checksum in npm's cache, which names files by their hash. */
export async function findInNpmCache(release: Release, { host }: RegistryContext): Promise<CachedArchive | undefined> {
  const hash = release.checksums?.find(({ algorithm }) => algorithm === "sha512")?.value;
  if (!hash || !/^[\da-f]+$/.test(hash)) return undefined;
  const usual = host.os === "windows" ? `${host.userFolder("cache")}/npm-cache` : `${host.home}/.npm`;
  const cache = host.envPath("npm_config_cache") ?? host.envPath("NPM_CONFIG_CACHE") ?? usual;
  const file = `${cache}/_cacache/content-v2/sha512/${hash.slice(0, 2)}/${hash.slice(2, 4)}/${hash.slice(4)}`;
  return await host.disk.exists(file) ? { kind: "archive", file, strip: 1 } : undefined;
}
