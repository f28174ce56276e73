import type { Data, Host, InstalledCopy, Origin, RegistryContext, Release } from "../../plugin.ts";
import { escapeCase } from "./names.ts";
import { locationByPath } from "./repository.ts";
import { readGoEnv } from "./settings.ts";
import { findVendored } from "./vendor.ts";
import { isVersion, publishedVersion } from "./versions.ts";

/** The origin that Go saved in its module cache when it downloaded this version. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { host } = context;
  const version = publishedVersion(release.name, release.version);
  if (!isVersion(version)) return undefined;
  const { download } = await findInCache(release.name, version, context);
  return originInInfo(release.name, await host.disk.json(`${download}.info`), host);
}

/** The module in the project's vendor folder, else its folder or zip in the module cache. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  const { name } = release;
  const { disk } = context.host;
  const version = publishedVersion(name, release.version);
  if (!isVersion(version)) return undefined;
  const vendored = await findVendored(name, version, context);
  if (vendored) return vendored;
  const { folder, download } = await findInCache(name, version, context);
  // Go unpacks in place, and removes the `.partial` file when it is done.
  if (await disk.exists(folder) && !await disk.exists(`${download}.partial`)) return { kind: "folder", folder };
  const file = `${download}.zip`;
  return await disk.exists(file) ? { kind: "archive", file, strip: name.split("/").length } : undefined;
}

/** Where the module cache would have a release: unpacked, and as downloads that differ in their extension. */
async function findInCache(
  name: string,
  version: string,
  context: RegistryContext,
): Promise<{ folder: string; download: string }> {
  const { host } = context;
  const env = await readGoEnv(context);
  const workspace = env("GOPATH")?.split(host.os === "windows" ? ";" : ":")[0] || "~/go";
  const cache = host.path(env("GOMODCACHE") ?? `${workspace}/pkg/mod`);
  return {
    folder: `${cache}/${escapeCase(`${name}@${version}`)}`,
    download: `${cache}/cache/download/${escapeCase(`${name}/@v/${version}`)}`,
  };
}

/** Hosts that only redirect to or mirror a repository. The module's path gives the better-known address. */
const ALIAS_HOSTS = /^https:\/\/(?:gopkg\.in|go\.googlesource\.com)\//;

/** The repository, folder and commit in a release's `.info` file, if it names a git repository. */
export function originInInfo(name: string, info: Data | undefined, host: Host): Origin | undefined {
  const origin = info?.at("Origin");
  const url = origin?.at("URL").text();
  if (!origin || !url || (origin.at("VCS").text() ?? "git") !== "git") return undefined;
  const address = (ALIAS_HOSTS.test(url) && locationByPath(name)?.repository) || url;
  const repository = host.repository(address)?.url;
  if (!repository) return undefined;
  const id = origin.at("Hash").text() ?? "";
  return {
    repository,
    directory: origin.at("Subdir").text() ?? "",
    commits: /^[0-9a-f]{40,64}$/.test(id) ? [{ id, source: "the module's recorded origin" }] : [],
  };
}
