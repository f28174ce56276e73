/** The names of a Gemfile and its lockfile, in Bundler's order of preference. */
export const LAYOUTS = [{ gemfile: "gems.rb", lock: "gems.locked" }, { gemfile: "Gemfile", lock: "Gemfile.lock" }];

/** Why `name` is not a valid gem name; `undefined` if it is valid. */
export function nameProblem(name: string): string | undefined {
  return /^\w[\w.-]{0,254}$/.test(name) ? undefined : "a gem's name has only letters, digits, `_`, `-` and `.`";
}

/** A version without the platform that a lockfile or a file name adds, as in `1.4.0-x86_64-linux`. */
export function withoutPlatform(version: string): string {
  return version.split("-")[0];
}

/** The name and version in the name of a gem's folder or file, `name-version[-platform]`. */
export function parseFullName(fullName: string): { name: string; version: string } | undefined {
  const [, name, version] = /^(.+?)-(\d+\.[\w.]+|\d+$)(?:-|$)/.exec(fullName) ?? [];
  return name ? { name, version } : undefined;
}

/** RubyGems publishes `1.0.0-rc1` as `1.0.0.pre.rc1`; tags keep the first spelling. */
export function versionSpellings(version: string): string[] {
  return version.includes(".pre.") ? [version.replaceAll(".pre.", "-")] : [];
}

/** The registry's spelling of a version that a user typed. */
export function normalizeVersion(version: string): string {
  const plain = version.replace(/^v(?=\d)/, "");
  if (!/^\d[\w.]*-/.test(plain)) return plain;
  return /-(?:x86|x64|arm|aarch|universal|java|mswin|mingw|i\d86)/.test(plain)
    ? withoutPlatform(plain)
    : plain.replaceAll("-", ".pre.");
}
