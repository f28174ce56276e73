import type { Data, Host, InstalledCopy, Origin, RegistryContext, Release } from "../../plugin.ts";
import { packageTable } from "./manifest.ts";
import { cargoHome, findRoute } from "./settings.ts";
import { CRATES_IO } from "./sources.ts";
import { isVersion, withoutBuild } from "./versions.ts";

/** The names of Cargo's crates.io cache folder when it uses the git index. */
const GIT_INDEX_CACHES = ["github.com-1ecc6299db9ec823", "github.com-25cdd57fae9f0462"];
/** The file in which `cargo vendor` records a crate's checksums. */
const CHECKSUMS = ".cargo-checksum.json";

/** Reads the origin from the vendored copy of the crate, or from the copy in Cargo's cache. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { host } = context;
  for await (const { folder, manifest } of findUnpacked(release, context)) {
    const origin = crateOrigin(manifest, await host.disk.json(`${folder}/${VCS_INFO}`), host);
    if (origin.repository) return origin;
  }
  return undefined;
}

/** The crate's folder, else its `.crate` file in Cargo's cache. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  const { name, version, source } = release;
  if (source?.kind === "git") {
    const folder = await (await import("./checkout.ts")).findCheckout(name, source, context);
    return folder === undefined ? undefined : copyIn(folder);
  }
  if (source?.kind === "url" || !isVersion(version)) return undefined;
  for await (const { folder } of findUnpacked(release, context)) return copyIn(folder);
  for (const cache of await findCaches(release, "cache", context)) {
    const file = `${cache}/${name}-${version}.crate`;
    if (await context.host.disk.exists(file)) return { kind: "archive", file, strip: 1 };
  }
  return undefined;
}

/** `target` is never published, but an editor that opens the crate may build there. */
function copyIn(folder: string): InstalledCopy {
  return { kind: "folder", folder, exclude: ["target"] };
}

/** The folders that have this release: the vendored one, then those in Cargo's cache. */
async function* findUnpacked(
  release: Release,
  context: RegistryContext,
): AsyncGenerator<{ folder: string; manifest: Data }> {
  const { name, version } = release;
  if (!isVersion(version)) return;
  const { disk } = context.host;
  const { vendor } = await findRoute(release, context);
  // Distributions leave the build metadata out of a folder's name.
  const names = new Set([`${name}-${version}`, `${name}-${withoutBuild(version)}`, name]);
  const vendored = vendor ? [...names].map((each) => `${vendor}/${each}`) : [];
  const cached = (await findCaches(release, "src", context)).map((cache) => `${cache}/${name}-${version}`);
  for (const folder of [...vendored, ...cached]) {
    const manifest = await disk.toml(`${folder}/Cargo.toml`);
    const declared = manifest && packageTable(manifest);
    if (!manifest || declared?.at("name").string() !== name || declared.at("version").string() !== version) continue;
    if (vendored.includes(folder) && isOfOtherSource(release, await disk.json(`${folder}/${CHECKSUMS}`))) continue;
    yield { folder, manifest };
  }
}

/** One vendor folder has the crates of every source. A crate from git has `null` in place of a checksum. */
function isOfOtherSource({ checksums }: Release, recorded: Data | undefined): boolean {
  const checksum = recorded?.at("package").raw;
  return checksum === null || typeof checksum === "string" && !!checksums?.some(({ value }) => value !== checksum);
}

/** The folders of the release's registry in one of Cargo's caches: `src` for unpacked crates, `cache` for packed ones. */
async function findCaches(release: Release, kind: "src" | "cache", context: RegistryContext): Promise<string[]> {
  const { index } = await findRoute(release, context);
  return index ? context.once(`cargo:${kind}:${index}`, () => listCaches(index, kind, context.host)) : [];
}

/** The folders are named `<host>-<hash>`. Another registry's may have an unrelated crate of the same name. */
async function listCaches(index: string, kind: string, host: Host): Promise<string[]> {
  const top = `${cargoHome(host)}/registry/${kind}`;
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
