export const PACKAGIST = "https://packagist.org/downloads/";

/** An entry of composer.lock, as Packagist's packages have it. */
export function locked(name, version, fields = {}) {
  const source = { type: "git", url: `https://github.com/${name}.git`, reference: "a".repeat(40) };
  return { name, version, source, "notification-url": PACKAGIST, ...fields };
}

export function project(manifest, packages, dev = []) {
  return { "composer.json": manifest, ...packages && { "composer.lock": { packages, "packages-dev": dev } } };
}
