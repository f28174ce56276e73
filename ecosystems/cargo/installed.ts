import type { Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { cargoHome } from "./config.ts";
import { packageTable } from "./manifest.ts";
import { originOf, VCS_INFO } from "./origin.ts";
import { routeFor } from "./settings.ts";
import { CRATES_IO } from "./sources.ts";
import { isVersion } from "./versions.ts";

/** What Cargo calls its cache of crates.io when it uses the git index. */
const GIT_INDEX_CACHES = ["github.com-1ecc6299db9ec823", "github.com-25cdd57fae9f0462"];

/** What the vendored copy, or the one in Cargo's cache, says. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { name, version } = release;
  if (!isVersion(version)) return undefined;
  const { host } = context;
  const { index, vendor } = await routeFor(release, context);
  const caches = index ? await context.once(`cargo:caches:${index}`, () => cachesOf(index, host)) : [];
  const folders = [
    ...vendor ? [`${vendor}/${name}-${version}`, `${vendor}/${name}`] : [],
    ...caches.map((cache) => `${cache}/${name}-${version}`),
  ];
  for (const folder of folders) {
    const manifest = await host.disk.toml(`${folder}/Cargo.toml`);
    const declared = manifest && packageTable(manifest);
    if (declared?.at("name").string() !== name || declared.at("version").string() !== version) continue;
    const origin = originOf(manifest, await host.disk.json(`${folder}/${VCS_INFO}`), host);
    if (origin.repository) return origin;
  }
  return undefined;
}

/** Cargo unpacks crates under `<index's host>-<hash>`. Another registry's crate of the same name is other code. */
async function cachesOf(index: string, host: Host): Promise<string[]> {
  const top = `${cargoHome(host)}/registry/src`;
  const hostname = URL.parse(index.replace(/^sparse\+/, ""))?.hostname;
  const names = (await host.disk.list(top)).map((entry) => entry.name);
  const own = names.filter((name) =>
    GIT_INDEX_CACHES.includes(name) ? index === CRATES_IO : name.slice(0, name.lastIndexOf("-")) === hostname
  );
  // One host may serve several private registries, and the hash does not say which is which.
  return index === CRATES_IO || own.length === 1 ? own.map((name) => `${top}/${name}`) : [];
}
