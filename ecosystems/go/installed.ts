import { delimiter } from "node:path";
import type { Origin, RegistryContext, Release } from "../../plugin.ts";
import { originInInfo } from "./origin.ts";
import { escapeCase } from "./proxy.ts";
import { goEnv } from "./settings.ts";
import { isVersion, publishedVersion } from "./versions.ts";

/** The origin that Go saved in its module cache when it downloaded this version. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { host } = context;
  const version = publishedVersion(release.name, release.version);
  if (!isVersion(version)) return undefined;
  const env = await goEnv(context);
  const cache = env("GOMODCACHE") ?? `${env("GOPATH")?.split(delimiter)[0] || `${host.home}/go`}/pkg/mod`;
  const info = await host.disk.json(`${cache}/cache/download/${escapeCase(`${release.name}/@v/${version}`)}.info`);
  return originInInfo(release.name, info, host);
}
