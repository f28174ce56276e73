import type { VersionScheme } from "../../plugin.ts";
import { compareVersions, tokensOf } from "./version_order.ts";

interface Interval {
  readonly from: string;
  readonly to: string;
  readonly includesFrom: boolean;
  readonly includesTo: boolean;
}

const NEWEST = new Set(["LATEST", "latest", "latest.integration"]);
const NEWEST_RELEASE = new Set(["RELEASE", "latest.release", "latest.milestone"]);
const EARLY_WORDS = new Set(
  "alpha beta milestone rc snapshot pre preview pr dev ea eap nightly canary experimental".split(" "),
);
const TIMESTAMP = /-\d{8}\.\d{6}-\d+$/;

/** `1.0-SNAPSHOT` for one of its timestamped builds; any other version as it is. */
export function baseVersion(version: string): string {
  return version.replace(TIMESTAMP, "-SNAPSHOT");
}

/** Whether the version is one that can be published again with other content. */
export function isSnapshot(version: string): boolean {
  return version.endsWith("SNAPSHOT");
}

/** The one version that a requirement names: `1.0` or `[1.0]`. */
export function pinnedVersion(requirement: string): string | undefined {
  const inner = /^\[[^,]*\]$/.test(requirement) ? requirement.slice(1, -1).trim() : requirement;
  return isExact(inner) ? inner : undefined;
}

/** Whether the text is a version or a range. */
export function isRequirement(text: string): boolean {
  return satisfies("1", text) !== undefined;
}

function isExact(text: string): boolean {
  return /^\w[\w.+~-]*$/.test(text) && !text.endsWith("+") && !NEWEST.has(text) && !NEWEST_RELEASE.has(text);
}

function compare(a: string, b: string): number {
  return isExact(a) && isExact(b) ? compareVersions(a, b) : Number(isExact(a)) - Number(isExact(b));
}

function isPrerelease(version: string): boolean {
  return tokensOf(baseVersion(version).replace(/[+_]/g, "-")).some(({ kind, text }) =>
    kind === "word" && EARLY_WORDS.has(text)
  );
}

/** Gradle writes a strict range as `range!!preferred`. */
function plainRange(range: string): string {
  return range.split("!!", 1)[0].replace(/\s/g, "");
}

/** Reads `[1,2)`, Gradle's `]1,2[`, `[1]`, a lone version, and unions of intervals. */
function intervalsOf(range: string): Interval[] | undefined {
  const pattern = /([[\](])([^[\](),]*)(?:,([^[\](),]*))?([[\])])(?:,|$)/y;
  const text = isExact(range) ? `[${range}]` : range;
  const intervals: Interval[] = [];
  do {
    const match = pattern.exec(text);
    if (!match) return undefined;
    const [, open, from, upper, close] = match;
    const interval = { from, to: upper ?? from, includesFrom: open === "[", includesTo: close === "]" };
    if (upper === undefined && !(from && interval.includesFrom && interval.includesTo)) return undefined;
    if ([from, upper].some((bound) => bound && !isExact(bound))) return undefined;
    intervals.push(interval);
  } while (pattern.lastIndex < text.length);
  return intervals;
}

function contains({ from, to, includesFrom, includesTo }: Interval, version: string): boolean {
  const above = from ? compareVersions(version, from) : 1;
  const below = to ? compareVersions(to, version) : 1;
  return (above > 0 || (above === 0 && includesFrom)) && (below > 0 || (below === 0 && includesTo));
}

/** What Gradle's `1.+` asks a version to start with. */
function prefixOf(range: string): string | undefined {
  return /^[\w.-]*\+$/.test(range) ? range.slice(0, -1) : undefined;
}

function satisfies(version: string, range: string): boolean | undefined {
  if (!isExact(version)) return undefined;
  const plain = plainRange(range);
  if (NEWEST.has(plain)) return true;
  if (NEWEST_RELEASE.has(plain)) return !isSnapshot(baseVersion(version));
  const prefix = prefixOf(plain);
  if (prefix !== undefined) return version.startsWith(prefix);
  return intervalsOf(plain)?.some((interval) => contains(interval, version));
}

function lowest(range: string): string | undefined {
  const plain = plainRange(range);
  const prefix = prefixOf(plain);
  const bound = prefix?.replace(/\.$/, ".0").replace(/-$/, "") ??
    intervalsOf(plain)?.map(({ from }) => from).sort(compare)[0];
  return bound && isExact(bound) ? bound : undefined;
}

/** Maven's order, with Maven's and Gradle's ranges. A lone version admits only itself. */
export const mavenVersions: VersionScheme = { isExact, compare, isPrerelease, satisfies, lowest };
