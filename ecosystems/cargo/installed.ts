import type { Data, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { packageTable } from "./manifest.ts";
import { cargoHome, findRoute } from "./settings.ts";
import { CRATES_IO } from "./sources.ts";
import { isVersion } from "./versions.ts";

/** The names of Cargo's crates.io cache folder when it uses the git index. */
const GIT_INDEX_CACHES = ["github.com-1ecc6299db9ec823", "github.com-25cdd57fae9f0462"];

/** Reads the origin from the vendored copy of the crate, or from the copy in Cargo's cache. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { name, version } = release;
  if (!isVersion(version)) return undefined;
  const { host } = context;
  const { index, vendor } = await findRoute(release, context);
  const caches = index ? await context.once(`cargo:caches:${index}`, () => findCaches(index, host)) : [];
  const folders = [
    ...vendor ? [`${vendor}/${name}-${version}`, `${vendor}/${name}`] : [],
    ...caches.map((cache) => `${cache}/${name}-${version}`),
  ];
  for (const folder of folders) {
    const manifest = await host.disk.toml(`${folder}/Cargo.toml`);
    const declared = manifest && packageTable(manifest);
    if (declared?.at("name").string() !== name || declared.at("version").string() !== version) continue;
    const origin = crateOrigin(manifest, await host.disk.json(`${folder}/${VCS_INFO}`), host);
    if (origin.repository) return origin;
  }
  return undefined;
}

/**
 * The cache folders of this index, named `<host>-<hash>`. Another registry's cache may have an unrelated crate of the
 * same name.
 */
async function findCaches(index: string, host: Host): Promise<string[]> {
  const top = `${cargoHome(host)}/registry/src`;
  const hostname = URL.parse(index.replace(/^sparse\+/, ""))?.hostname;
  const names = (await host.disk.list(top)).map((entry) => entry.name);
  const own = names.filter((name) =>
    GIT_INDEX_CACHES.includes(name) ? index === CRATES_IO : name.slice(0, name.lastIndexOf("-")) === hostname
  );
  // One host may serve several private registries, and the hash does not say which is which.
  return index === CRATES_IO || own.length === 1 ? own.map((name) => `${top}/${name}`) : [];
}

/** The file in which `cargo publish` records the commit and the folder. */
export const VCS_INFO = ".cargo_vcs_info.json";

/** The repository, folder and commit in a published crate's manifest and {@linkcode VCS_INFO}. */
export function crateOrigin(manifest: Data | undefined, vcsInfo: Data | undefined, host: Host): Origin {
  const link = (label: string): string | undefined => manifest && packageTable(manifest).at(label).text();
  const named = link("repository");
  const repository = (named ? host.repository(named) : undefined) ??
    host.repositoryAmong(["homepage", "documentation"].map((label) => ({ label, url: link(label) })));
  const directory = vcsInfo?.at("path_in_vcs").string()?.replaceAll("\\", "/") ?? repository?.directory;
  const id = vcsInfo?.at("git", "sha1").text() ?? "";
  const dirty = vcsInfo?.at("git", "dirty").boolean() &&
    { doubt: "the crate was published with uncommitted changes", isDirty: true };
  const commits = /^[0-9a-f]{40,64}$/.test(id) ? [{ id, source: `the crate's ${VCS_INFO}`, ...dirty }] : [];
  return { repository: repository?.url, directory, commits };
}
