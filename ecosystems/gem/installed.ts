import { posix } from "node:path";
import type { Files, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { findGemHomes } from "./homes.ts";
import { parseFullName } from "./names.ts";
import { originFromLinks } from "./origin.ts";
import { readSpecs } from "./ruby/interpreter.ts";
import { asString } from "./ruby/values.ts";

/** The path of each installed specification, by the gem's name and version. */
type InstalledGems = Map<string, Map<string, string>>;

/** Finds the gems on this machine. The project's own copies take precedence. */
export async function findInstalledGems(project: Files, folder: string, host: Host): Promise<InstalledGems> {
  const gems: InstalledGems = new Map();
  for (const home of await findGemHomes(project, folder, host)) {
    for (const { name: file } of await host.disk.list(`${home}/specifications`)) {
      const gem = file.endsWith(".gemspec") && parseFullName(posix.basename(file, ".gemspec"));
      if (gem) gems.getOrInsert(gem.name, new Map()).getOrInsert(gem.version, `${home}/specifications/${file}`);
    }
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
