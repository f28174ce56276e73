import { posix } from "node:path";
import type { Files, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { readSpecs } from "./gemspec.ts";
import { originFromLinks } from "./origin.ts";
import { asString } from "./ruby/values.ts";
import { readSettings } from "./settings.ts";

/** Where RubyGems and the usual Ruby version managers keep gems, under the home folder. */
const USER_GEMS = [
  ".gem/*/*",
  ".local/share/gem/*/*",
  ".rbenv/versions/*/lib/ruby/gems/*",
  ".asdf/installs/ruby/*/lib/ruby/gems/*",
  ".local/share/mise/installs/ruby/*/lib/ruby/gems/*",
  ".rvm/gems/*",
];

/** For each installed gem, the path of each version's specification. The project's own copies take precedence. */
async function findInstalledGems(
  project: Files,
  folder: string,
  host: Host,
): Promise<Map<string, Map<string, string>>> {
  const bundle = posix.resolve(folder, (await readSettings(project, host)).get("BUNDLE_PATH") ?? "vendor/bundle");
  const homes = [host.env("GEM_HOME"), ...host.env("GEM_PATH")?.split(":") ?? []];
  const specifications = "specifications/*.gemspec";
  const found = await Promise.all([
    host.disk.glob([`*/*/${specifications}`], bundle),
    ...homes.map((home) => home ? host.disk.glob([specifications], posix.resolve(folder, home)) : []),
    host.disk.glob(USER_GEMS.map((pattern) => posix.join(pattern, specifications)), host.home),
  ]);
  const gems = new Map<string, Map<string, string>>();
  for (const path of found.flat().reverse()) {
    const [, name, version] = /^(.+?)-(\d+\.[\w.]+|\d+$)(?:-|$)/.exec(posix.basename(path, ".gemspec")) ?? [];
    if (name) gems.getOrInsert(name, new Map()).set(version, path);
  }
  return gems;
}

/** The versions of each gem that are installed on this machine. */
export async function findInstalledVersions(
  project: Files,
  folder: string,
  host: Host,
): Promise<Map<string, string[]>> {
  return new Map([...await findInstalledGems(project, folder, host)].map(([name, paths]) => [name, [...paths.keys()]]));
}

/** Reads the repository from this version's installed specification. */
export async function locateInstalled(
  { name, version }: Release,
  context: RegistryContext,
): Promise<Origin | undefined> {
  const { project, folder, host } = context;
  const path = (await context.once("installed", () => findInstalledGems(project, folder, host))).get(name)?.get(
    version,
  );
  if (!path) return undefined;
  const specFolder: Files = { ...host.disk, text: (file) => host.disk.text(posix.join(posix.dirname(path), file)) };
  const [fields] = await readSpecs(specFolder, posix.basename(path), () => true);
  const metadata = fields?.get("metadata");
  const origin = originFromLinks(
    (key) => asString(metadata instanceof Map && metadata.get(key) || fields?.get(key)),
    version,
    host,
  );
  return origin.repository ? origin : undefined;
}
