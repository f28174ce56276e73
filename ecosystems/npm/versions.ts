import type { VersionScheme } from "../../plugin.ts";

/** Whether a range allows a version. `*` takes pre-releases too, and a label or an unknown version always passes. */
export function admits(semver: VersionScheme, range: string, version: string | null): boolean {
  return version === null || range === "*" || range === version || semver.satisfies(version, range) !== false;
}

/** One spelling for equal simple ranges. deno.lock writes `^0.5.6` as `~0.5.6`, and `^2.0.0` as `2`. */
export function canonicalRange(range: string): string {
  const match = /^([~^=]?)v?(\d+)(?:\.(\d+|[x*]))?(?:\.(\d+|[x*]))?(-[\w.-]+)?$/i.exec(range);
  if (!match) return range === "x" ? "*" : range;
  const [, operator, major, minor, patch, prerelease = ""] = match;
  const given = [major, minor, patch].filter((part) => /^\d/.test(part ?? "")).map(Number);
  const firstNonZero = given.findIndex((part) => part > 0) + 1 || given.length;
  const fixedParts = operator === "^" ? firstNonZero : operator === "~" ? Math.min(given.length, 2) : given.length;
  return `${[...given, 0, 0].slice(0, 3).join(".")}${prerelease}/${fixedParts}`;
}
