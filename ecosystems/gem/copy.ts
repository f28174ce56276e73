import { posix } from "node:path";
import { ignore, plainTarEntry } from "../../kit.ts";
import type { GitSource, Host, InstalledCopy, RegistryContext, Release } from "../../plugin.ts";
import { findGemHomes } from "./homes.ts";
import { parseMetadata } from "./metadata.ts";
import { parseFullName } from "./names.ts";
import { readSettings, settingKey } from "./settings.ts";

/** Bundler ends a checkout's name with this many digits of the commit. */
const SHORT_COMMIT = 12;
const HAS_EXTENSION = /\.extensions\s*(?:=|<<)/;

/** The installed gem or Bundler's checkout of it, else the `.gem` file that the project keeps. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  const { project, folder, host } = context;
  const homes = await context.once("homes", () => findGemHomes(project, folder, host));
  const settings = await context.once("settings", () => readSettings(project, host));
  if (release.source?.kind === "git") {
    if (settings.has(settingKey(`local.${release.name}`))) return undefined;
    return findCheckout(release.name, release.source, homes, host);
  }
  for (const home of homes) {
    const fullName = await findBuild(`${home}/gems`, "", release, context);
    // A gem that comes with Ruby has only its executables here.
    if (!fullName || await host.disk.exists(`${home}/specifications/default/${fullName}.gemspec`)) continue;
    // A build for a platform is compiled already, and its `ext` may have the headers of other libraries.
    if (!fullName.endsWith(`-${release.version}`)) {
      return { kind: "folder", folder: `${home}/gems/${fullName}`, exclude: ["ext"] };
    }
    const spec = `${home}/specifications/${fullName}.gemspec`;
    return folderCopy(`${home}/gems/${fullName}`, spec, host, `${home}/cache/${fullName}.gem`);
  }
  const cache = host.path(settings.get("BUNDLE_CACHE_PATH") ?? "vendor/cache", folder);
  const file = await findBuild(cache, ".gem", release, context);
  return file ? { kind: "archive", file: `${cache}/${file}`, inner: "data.tar.gz" } : undefined;
}

/** The name in `folder` of the release's plain build, else of one for a platform. */
async function findBuild(
  folder: string,
  ending: string,
  { name, version }: Release,
  context: RegistryContext,
): Promise<string | undefined> {
  const entries = await context.once(`list ${folder}`, () => context.host.disk.list(folder));
  const builds = entries.map((entry) => entry.name).filter((entry) => {
    const gem = entry.endsWith(ending) ? parseFullName(posix.basename(entry, ending)) : undefined;
    return gem?.name === name && gem.version === version;
  });
  return builds.sort((a, b) => a.length - b.length)[0];
}

/** The gem's folder in Bundler's checkout of the locked commit. */
async function findCheckout(
  name: string,
  { commit = "" }: GitSource,
  homes: readonly string[],
  host: Host,
): Promise<InstalledCopy | undefined> {
  if (commit.length < SHORT_COMMIT) return undefined;
  for (const folder of homes.map((home) => `${home}/bundler/gems`)) {
    const checkout = (await host.disk.list(folder)).find(({ name }) =>
      name.endsWith(`-${commit.slice(0, SHORT_COMMIT)}`)
    );
    if (!checkout) continue;
    // Bundler looks this deep for gemspecs.
    for (const depth of ["", "*/", "*/*/"]) {
      const specs = await host.disk.glob([`${depth}${name}.gemspec`], `${folder}/${checkout.name}`);
      if (specs.length) return specs.length === 1 ? folderCopy(posix.dirname(specs[0]), specs[0], host) : undefined;
    }
  }
  return undefined;
}

/**
 * An extension is built inside the gem's folder, and may leave any source file there. Such a gem's files are those that
 * its `.gem` file lists, or without that only its Ruby library.
 */
async function folderCopy(folder: string, spec: string, host: Host, gemFile?: string): Promise<InstalledCopy> {
  if (!HAS_EXTENSION.test(await host.disk.text(spec) ?? "")) return { kind: "folder", folder, exclude: [".git"] };
  const gem = gemFile && await host.disk.bytes(gemFile);
  const metadata = gem
    ? await parseMetadata(plainTarEntry(gem, "metadata.gz"), host).catch(ignore(`reading ${gemFile}`))
    : undefined;
  const files =
    metadata?.at("files").strings().map(posix.normalize).filter((path) => !/^(?:\.\.)?\/|[\\:]/.test(path)) ??
      (await host.disk.glob(["lib/**/*.rb"], folder)).map((path) => posix.relative(folder, path));
  return { kind: "folder", folder, files };
}
