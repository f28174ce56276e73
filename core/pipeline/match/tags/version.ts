import { NEUTRAL_WORDS } from "./names.ts";

/** A version with its spelling normalized. The numbers are strings, since they may be of any length. */
export interface TagVersion {
  /** The leading numbers, without leading zeros. */
  numbers: readonly string[];
  /** The words and numbers that follow them: `["rc", "2"]`. Empty for a final release. */
  qualifier: readonly string[];
  /** What follows a `+`. */
  build: string;
  /** Equal for two spellings of one version, whatever their builds. */
  key: string;
}

const SYNONYMS = new Map([
  ["a", "alpha"],
  ["b", "beta"],
  ["c", "rc"],
  ["cr", "rc"],
  ["m", "milestone"],
  ["p", "post"],
]);
const FINAL_WORDS = new Set(["final", "ga", "release", "stable"]);
const POST_RELEASE_WORDS = new Set(["post", "sp", "patch", "pl"]);
const PRE_RELEASE_STAGES = ["dev", "alpha", "beta", "milestone", "pre", "preview", "rc"];

// The numbers share one separator, so that the `-1` of `1.0.0-1` is a qualifier and not a fourth number.
const NUMBERS = /^\d+(?:([._-])\d+(?:\1\d+)*)?/;

/** The usual limit on a file name, which real refs stay within. It bounds the work on untrusted input. */
const MAX_REF_LENGTH = 255;

/** Where a version may start. Names have digits too (`sha-1-v0.9`, `log4j-2.17`), so the most reliable is first. */
const VERSION_STARTS = [
  // After a name that ends in a version of its own: `jdbc-2.0-v1.4.0`.
  /(?<=[a-z][-_]?\d{1,4}\.\d{1,4}[-_]v)\d+\.\d/i,
  /(?<!\d)\d+\.\d/,
  // A number that is a word of its own, or follows a neutral word: `LANG_2_3`, `REL7_4`, `v5`.
  new RegExp(`(?<!\\d)(?=\\d)(?<=(?:^|[^a-z\\d])(?:${[...NEUTRAL_WORDS].join("|")})?)\\d`, "i"),
  /(?<!\d)\d+[_-]\d/,
];

/** Splits the name of a tag or a branch into a prefix and a version, if it has a version. */
export function splitRef(name: string): { prefix: string; spelling: string; version: TagVersion } | undefined {
  if (name.length > MAX_REF_LENGTH) return undefined;
  const start = versionStart(name);
  if (start < 0) return undefined;
  const spelling = name.slice(start);
  const version = parseVersion(spelling);
  return version && { prefix: name.slice(0, start), spelling, version };
}

/** Parses a version in any common spelling, such as `1.2.3`, `v1.2` or `1_2_3_RC1`. */
export function parseVersion(text: string): TagVersion | undefined {
  const plus = text.indexOf("+");
  const body = (plus < 0 ? text : text.slice(0, plus)).toLowerCase().replace(/^(?:v|\d+!)/, "");
  const head = NUMBERS.exec(body);
  if (!head) return undefined;
  const numbers = head[0].split(head[1] ?? ".").map(withoutLeadingZeros);
  const qualifier = parseQualifier(body.slice(head[0].length));
  const build = plus < 0 ? "" : text.slice(plus + 1).toLowerCase();
  return { numbers, qualifier, build, key: `${numbersKey(numbers)}-${qualifier.join(".")}` };
}

/** A key that is equal for `1.0` and `1.0.0`. */
export function numbersKey(numbers: readonly string[]): string {
  return numbers.slice(0, numbers.findLastIndex((number) => number !== "0") + 1).join(".");
}

/**
 * Whether two spellings are the same version. A pre-release never equals its final release.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert(sameVersion("1.8.0-RC2", "1.8rc2"));
 * assert(!sameVersion("1.8.0-RC2", "1.8.0"));
 * ```
 */
export function sameVersion(a: string, b: string): boolean {
  const [left, right] = [parseVersion(a), parseVersion(b)];
  return left && right ? equalVersions(left, right) : a.toLowerCase() === b.toLowerCase();
}

/** Like {@linkcode sameVersion}, but semver pre-releases must be spelled alike: `1.0.0-beta` is not `1.0.0-beta.0`. */
export function sameManifestVersion(a: string, b: string): boolean {
  const [left, right] = [a, b].map((text) => /^\d+\.\d+\.\d+(?:-([^+]+))?(?:\+|$)/.exec(text));
  return sameVersion(a, b) && (!left || !right || left[1]?.toLowerCase() === right[1]?.toLowerCase());
}

/** A version without the suffix that it has during development, and that release tools remove: `-SNAPSHOT`, `.dev0`. */
export function withoutDevSuffix(version: string): string {
  return version.replace(/[-.+](?:snapshot|dev(?:elop(?:ment)?)?\.?0?|pre|git|master|main|unreleased)$/i, "");
}

/** Whether both are versions, and the first comes before the second. */
export function isOlder(a: string, b: string): boolean {
  const [left, right] = [parseVersion(a), parseVersion(b)];
  return left !== undefined && right !== undefined && compareVersions(left, right) < 0;
}

export function sameMajor(a: string, b: string): boolean {
  return parseVersion(a)?.numbers[0] === parseVersion(b)?.numbers[0];
}

/** Build metadata may be left out, but two different builds are two releases. */
export function equalVersions(a: TagVersion, b: TagVersion): boolean {
  return a.key === b.key && (a.build === b.build || !a.build || !b.build);
}

/** Orders versions as most ecosystems do: dev, alpha, beta, rc, final, post. */
export function compareVersions(a: TagVersion, b: TagVersion): number {
  for (let i = 0; i < Math.max(a.numbers.length, b.numbers.length); i++) {
    const order = compareParts(a.numbers[i] ?? "0", b.numbers[i] ?? "0");
    if (order) return order;
  }
  const order = stage(a) - stage(b);
  if (order) return order;
  for (let i = 0; i < Math.min(a.qualifier.length, b.qualifier.length); i++) {
    const order = compareParts(a.qualifier[i], b.qualifier[i]);
    if (order) return order;
  }
  return a.qualifier.length - b.qualifier.length;
}

/** Prefers a version after the last `/` or `@`, and ignores build metadata. Returns -1 if there is none. */
function versionStart(name: string): number {
  const plus = name.indexOf("+", name.search(/\d/));
  const body = plus < 0 ? name : name.slice(0, plus);
  for (const offset of [Math.max(body.lastIndexOf("/"), body.lastIndexOf("@")) + 1, 0]) {
    for (const pattern of VERSION_STARTS) {
      const start = body.slice(offset).search(pattern);
      if (start >= 0) return offset + start;
    }
  }
  return -1;
}

function parseQualifier(text: string): string[] {
  if (!text) return [];
  let parts = (text.match(/\d+|[^\d\s._\-/@~]+/g) ?? []).map((part) => SYNONYMS.get(part) ?? withoutLeadingZeros(part));
  if (FINAL_WORDS.has(parts.at(-1) ?? "")) parts.pop();
  // Some registries publish `1.0.0-rc1` as `1.0.0.pre.rc1`.
  if (parts.some((part) => part !== "pre" && !isNumber(part))) parts = parts.filter((part) => part !== "pre");
  // `1.0b` is `1.0b0`, but `1.0-0` is not `1.0`.
  if (parts.at(-1) === "0" && !isNumber(parts.at(-2) ?? "0")) parts.pop();
  return parts;
}

function stage({ qualifier: [first] }: TagVersion): number {
  if (first === undefined) return PRE_RELEASE_STAGES.length;
  return POST_RELEASE_WORDS.has(first) ? PRE_RELEASE_STAGES.length + 1 : PRE_RELEASE_STAGES.indexOf(first);
}

function compareParts(a: string, b: string): number {
  if (a === b) return 0;
  if (isNumber(a) && isNumber(b) && a.length !== b.length) return a.length - b.length;
  return a < b ? -1 : 1;
}

function isNumber(part: string): boolean {
  return /^\d/.test(part);
}

function withoutLeadingZeros(part: string): string {
  return part.length > 1 && part[0] === "0" ? part.replace(/^0+(?=\d)/, "") : part;
}
