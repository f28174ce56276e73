import { posix } from "node:path";
import type { Files, Host } from "../../plugin.ts";
import { readSettings, rubyHome } from "./settings.ts";

/** Where RubyGems and the usual Ruby version managers keep gems, under the home folder. */
const USER_GEMS = [
  ".gem/*/*",
  ".local/share/gem/*/*",
  ".rbenv/versions/*/lib/ruby/gems/*",
  ".asdf/installs/ruby/*/lib/ruby/gems/*",
  ".local/share/mise/installs/ruby/*/lib/ruby/gems/*",
  ".rubies/*/lib/ruby/gems/*",
  ".rvm/gems/*",
];

/** A gem home has at least one of these. */
const PARTS = ["specifications", "gems", "bundler"];

/** The folders that gems are installed in, the project's own first. */
export async function findGemHomes(project: Files, folder: string, host: Host): Promise<string[]> {
  const bundle = host.path((await readSettings(project, host)).get("BUNDLE_PATH") ?? "vendor/bundle", folder);
  const named = [host.env("GEM_HOME"), ...host.env("GEM_PATH")?.split(host.os === "windows" ? ";" : ":") ?? []];
  // A pattern that ends in a wildcard matches only files, so each is given a fixed last part.
  const homesIn = async (top: string, patterns: readonly string[]): Promise<string[]> =>
    (await host.disk.glob(patterns.flatMap((each) => PARTS.map((part) => `${each}/${part}`)), top)).map(posix.dirname);
  return [
    ...new Set([
      ...await homesIn(bundle, ["*/*"]),
      ...named.flatMap((home) => home ? [host.path(home, folder)] : []),
      ...await homesIn(rubyHome(host), USER_GEMS),
    ]),
  ];
}
