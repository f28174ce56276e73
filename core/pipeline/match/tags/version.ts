/** A version, less the differences of spelling. Numbers stay strings, since they may be of any length. */
export interface Version {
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
const LATER_WORDS = new Set(["post", "sp", "patch", "pl"]);
const EARLY_STAGES = ["dev", "alpha", "beta", "milestone", "pre", "preview", "rc"];

// One separator throughout, so that the `-1` of `1.0.0-1` is a qualifier and not a fourth number.
const NUMBERS = /^\d+(?:([._-])\d+(?:\1\d+)*)?/;

/** Reads `1.2.3`, `v1.2`, `1_2_3_RC1` and their kin. */
export function parseVersion(text: string): Version | undefined {
  const plus = text.indexOf("+");
  const body = (plus < 0 ? text : text.slice(0, plus)).toLowerCase().replace(/^(?:v|\d+!)/, "");
  const head = NUMBERS.exec(body);
  if (!head) return undefined;
  const numbers = head[0].split(head[1] ?? ".").map(withoutLeadingZeros);
  const qualifier = readQualifier(body.slice(head[0].length));
  const build = plus < 0 ? "" : text.slice(plus + 1).toLowerCase();
  return { numbers, qualifier, build, key: `${numbersKey(numbers)}-${qualifier.join(".")}` };
}

/** Equal for `1.0` and `1.0.0`. */
export function numbersKey(numbers: readonly string[]): string {
  return numbers.slice(0, numbers.findLastIndex((number) => number !== "0") + 1).join(".");
}

/**
 * Whether two spellings are the same version, by the same rules as tags. A pre-release is never its final.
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
  return left && right ? isSame(left, right) : a.toLowerCase() === b.toLowerCase();
}

/** As {@linkcode sameVersion}, for two manifests' versions: there `1.0.0-beta` and `1.0.0-beta.0` are two releases. */
export function sameRelease(a: string, b: string): boolean {
  const [left, right] = [a, b].map((text) => /^\d+\.\d+\.\d+(?:-([^+]+))?(?:\+|$)/.exec(text));
  return sameVersion(a, b) && (!left || !right || left[1]?.toLowerCase() === right[1]?.toLowerCase());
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
export function isSame(a: Version, b: Version): boolean {
  return a.key === b.key && (a.build === b.build || !a.build || !b.build);
}

/** Orders versions as most ecosystems do: dev, alpha, beta, rc, final, post. */
export function compareVersions(a: Version, b: Version): number {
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

function readQualifier(text: string): string[] {
  if (!text) return [];
  let parts = (text.match(/\d+|[^\d\s._\-/@~]+/g) ?? []).map((part) => SYNONYMS.get(part) ?? withoutLeadingZeros(part));
  if (FINAL_WORDS.has(parts.at(-1) ?? "")) parts.pop();
  // Some registries publish `1.0.0-rc1` as `1.0.0.pre.rc1`.
  if (parts.some((part) => part !== "pre" && !isNumber(part))) parts = parts.filter((part) => part !== "pre");
  // `1.0b` is `1.0b0`, but `1.0-0` is not `1.0`.
  if (parts.at(-1) === "0" && !isNumber(parts.at(-2) ?? "0")) parts.pop();
  return parts;
}

function stage({ qualifier: [first] }: Version): number {
  if (first === undefined) return EARLY_STAGES.length;
  return LATER_WORDS.has(first) ? EARLY_STAGES.length + 1 : EARLY_STAGES.indexOf(first);
}

function compareParts(a: string, b: string): number {
  if (a === b) return 0;
  return (isNumber(a) && isNumber(b) && a.length - b.length) || (a < b ? -1 : 1);
}

function isNumber(part: string): boolean {
  return /^\d/.test(part);
}

function withoutLeadingZeros(part: string): string {
  return part.length > 1 && part[0] === "0" ? part.replace(/^0+(?=\d)/, "") : part;
}
