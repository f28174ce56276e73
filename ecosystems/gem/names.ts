/** Why a text cannot be a gem's name, if it cannot. */
export function nameProblem(name: string): string | undefined {
  return /^\w[\w.-]{0,254}$/.test(name) ? undefined : "a gem's name has only letters, digits, `_`, `-` and `.`";
}

/** A version without the platform that a lock or a file name adds, as in `1.4.0-x86_64-linux`. */
export function withoutPlatform(version: string): string {
  return version.split("-")[0];
}

/** RubyGems publishes `1.0.0-rc1` as `1.0.0.pre.rc1`; tags keep the first spelling. */
export function versionSpellings(version: string): string[] {
  return version.includes(".pre.") ? [version.replaceAll(".pre.", "-")] : [];
}

/** A typed version as the registry spells it. */
export function normalizeVersion(version: string): string {
  const plain = version.replace(/^v(?=\d)/, "");
  if (!/^\d[\w.]*-/.test(plain)) return plain;
  return /-(?:x86|x64|arm|aarch|universal|java|mswin|mingw|i\d86)/.test(plain)
    ? withoutPlatform(plain)
    : plain.replaceAll("-", ".pre.");
}
