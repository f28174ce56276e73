import { posix } from "node:path";
import type { Files, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { originFromLinks } from "./origin.ts";
import { readSpecs } from "./ruby/interpreter.ts";
import { asString } from "./ruby/values.ts";
import { readSettings, rubyHome } from "./settings.ts";

/** Where RubyGems and the usual Ruby version managers keep gems, under the home folder. */
const USER_GEMS = [
  ".gem/*/*",
  ".local/share/gem/*/*",
  ".rbenv/versions/*/lib/ruby/gems/*",
  ".asdf/installs/ruby/*/lib/ruby/gems/*",
  ".local/share/mise/installs/ruby/*/lib/ruby/gems/*",
  ".rvm/gems/*",
];

/** The path of each installed specification, by the gem's name and version. */
type InstalledGems = Map<string, Map<string, string>>;

/** Finds the gems on this machine. The project's own copies take precedence. */
export async function findInstalledGems(project: Files, folder: string, host: Host): Promise<InstalledGems> {
  const bundle = host.path((await readSettings(project, host)).get("BUNDLE_PATH") ?? "vendor/bundle", folder);
  const homes = [host.env("GEM_HOME"), ...host.env("GEM_PATH")?.split(host.os === "windows" ? ";" : ":") ?? []];
  const specifications = "specifications/*.gemspec";
  const found = await Promise.all([
    host.disk.glob([`*/*/${specifications}`], bundle),
    ...homes.map((home) => home ? host.disk.glob([specifications], host.path(home, folder)) : []),
    host.disk.glob(USER_GEMS.map((pattern) => posix.join(pattern, specifications)), rubyHome(host)),
  ]);
  const gems: InstalledGems = new Map();
  for (const path of found.flat().reverse()) {
    const [, name, version] = /^(.+?)-(\d+\.[\w.]+|\d+$)(?:-|$)/.exec(posix.basename(path, ".gemspec")) ?? [];
    if (name) gems.getOrInsert(name, new Map()).set(version, path);
  }
  return gems;
}

/** Reads the repository from this version's installed specification. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { project, folder, host } = context;
  const gems = await context.once("installed", () => findInstalledGems(project, folder, host));
  const path = gems.get(release.name)?.get(release.version);
  if (!path) return undefined;
  const specFolder: Files = { ...host.disk, text: (file) => host.disk.text(posix.join(posix.dirname(path), file)) };
  const [fields] = await readSpecs(specFolder, posix.basename(path), () => true);
  const metadata = fields?.get("metadata");
  const link = (key: string): string | undefined =>
    asString(metadata instanceof Map && metadata.get(key) || fields?.get(key));
  const origin = originFromLinks(link, release.version, host);
  return origin.repository ? origin : undefined;
}
