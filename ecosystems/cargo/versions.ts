import type { VersionScheme } from "../../plugin.ts";

const VERSION = /^\d+\.\d+\.\d+(?:-[0-9A-Za-z.-]+)?(?:\+[0-9A-Za-z.-]+)?$/;

/** Whether the text is a complete version. */
export function isVersion(text: string): boolean {
  return VERSION.test(text);
}

/** The version without its build metadata, which Cargo ignores when comparing. */
export function withoutBuild(version: string): string {
  return version.split("+")[0];
}

/** A manifest's requirement with the caret that a bare version implies, as `cargo metadata` prints it. */
export function explicitRequirement(written: string): string {
  return written.split(",").map((part) => {
    const comparator = part.replace(/\s/g, "");
    return /^\d/.test(comparator) && !/^\d+(?:\.\d+)?\.[*xX]/.test(comparator) ? `^${comparator}` : comparator;
  }).join(", ");
}

/** The one version that an explicit requirement such as `=1.2.3` allows. */
export function pinnedVersion(requirement: string): string | undefined {
  return requirement.startsWith("=") && isVersion(requirement.slice(1)) ? requirement.slice(1) : undefined;
}

/**
 * Cargo's versions. With their carets written out, its requirements differ from npm's ranges only by commas. A bare
 * `1.38` can then come only from a user's spec, where it means `1.38.*`, as in Cargo's package ids.
 */
export function versionScheme(semver: VersionScheme): VersionScheme {
  const toRange = (requirement: string): string => requirement.replaceAll(",", " ");
  return {
    isExact: isVersion,
    compare: (a, b) => semver.compare(withoutBuild(a), withoutBuild(b)),
    isPrerelease: (version) => isVersion(version) && withoutBuild(version).includes("-"),
    satisfies: (version, requirement) => semver.satisfies(withoutBuild(version), toRange(requirement)),
    lowest: (requirement) => semver.lowest(toRange(requirement)),
  };
}
