import type { Data, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { escapeCase } from "./names.ts";
import { locationByPath } from "./repository.ts";
import { readGoEnv } from "./settings.ts";
import { isVersion, publishedVersion } from "./versions.ts";

/** The origin that Go saved in its module cache when it downloaded this version. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { host } = context;
  const version = publishedVersion(release.name, release.version);
  if (!isVersion(version)) return undefined;
  const env = await readGoEnv(context);
  const workspace = env("GOPATH")?.split(host.os === "windows" ? ";" : ":")[0] || "~/go";
  const cache = host.path(env("GOMODCACHE") ?? `${workspace}/pkg/mod`);
  const info = await host.disk.json(`${cache}/cache/download/${escapeCase(`${release.name}/@v/${version}`)}.info`);
  return originInInfo(release.name, info, host);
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
