import type { VersionScheme } from "../../plugin.ts";

interface Interval {
  readonly from: string;
  readonly to: string;
  readonly includesFrom: boolean;
  readonly includesTo: boolean;
}

/** A number, a word, or a break that starts a less significant part: a dash, or a change between digits and letters. */
type Token = { readonly kind: "word" | "break" | "number"; readonly text: string };

const NEWEST = new Set(["LATEST", "latest", "latest.integration"]);
const NEWEST_RELEASE = new Set(["RELEASE", "latest.release", "latest.milestone"]);
const PRERELEASE_WORDS = new Set(
  "alpha beta milestone rc snapshot pre preview pr dev ea eap nightly canary experimental".split(" "),
);
const TIMESTAMP = /-\d{8}\.\d{6}-\d+$/;

/** Maven's order, with Maven's and Gradle's ranges. A single version as a range matches only itself. */
export const mavenVersions: VersionScheme = { isExact, compare, isPrerelease, satisfies, lowest };

const BREAK: Token = { kind: "break", text: "" };
const KINDS = ["word", "break", "number"];
/** Maven's qualifiers in order. The empty one is a final release. Other words sort after all of these. */
const QUALIFIERS = ["alpha", "beta", "milestone", "rc", "snapshot", "", "sp"];
const SYNONYMS = new Map([["ga", ""], ["final", ""], ["release", ""], ["cr", "rc"]]);
const INITIALS = new Map([["a", "alpha"], ["b", "beta"], ["m", "milestone"]]);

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
  return tokenize(baseVersion(version).replace(/[+_]/g, "-")).some(({ kind, text }) =>
    kind === "word" && PRERELEASE_WORDS.has(text)
  );
}

/** Gradle writes a strict range as `range!!preferred`. */
function plainRange(range: string): string {
  return range.split("!!", 1)[0].replace(/\s/g, "");
}

/** Reads `[1,2)`, Gradle's `]1,2[`, `[1]`, a lone version, and unions of intervals. */
function parseIntervals(range: string): Interval[] | undefined {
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

/** The prefix that a Gradle range such as `1.+` requires. */
function dynamicPrefix(range: string): string | undefined {
  return /^[\w.-]*\+$/.test(range) ? range.slice(0, -1) : undefined;
}

function satisfies(version: string, range: string): boolean | undefined {
  if (!isExact(version)) return undefined;
  const plain = plainRange(range);
  if (NEWEST.has(plain)) return true;
  if (NEWEST_RELEASE.has(plain)) return !isSnapshot(baseVersion(version));
  const prefix = dynamicPrefix(plain);
  if (prefix !== undefined) return version.startsWith(prefix);
  return parseIntervals(plain)?.some((interval) => contains(interval, version));
}

function lowest(range: string): string | undefined {
  const plain = plainRange(range);
  const prefix = dynamicPrefix(plain);
  const bound = prefix?.replace(/\.$/, ".0").replace(/-$/, "") ??
    parseIntervals(plain)?.map(({ from }) => from).sort(compare)[0];
  return bound && isExact(bound) ? bound : undefined;
}

/** Splits a version into tokens, dropping the zeros and `final`s that end each part. */
function tokenize(version: string): Token[] {
  const pieces = version.toLowerCase().match(/\d+|[.-]|[^\d.-]+/g) ?? [];
  const tokens: Token[] = [];
  const isSeparator = (piece = "."): boolean => piece === "." || piece === "-";
  const isPartEmpty = (): boolean => !tokens.length || tokens.at(-1) === BREAK;
  const endPart = (): void => {
    while (!isPartEmpty() && !tokens.at(-1)?.text) tokens.pop();
    tokens.push(BREAK);
  };

  pieces.forEach((piece, index) => {
    const [before, after] = [pieces[index - 1], pieces[index + 1]];
    if (isSeparator(piece)) {
      if (isSeparator(before)) tokens.push({ kind: "number", text: "" });
      if (piece === "-") endPart();
      return;
    }
    if (!isSeparator(before)) endPart();
    if (/^\d/.test(piece)) {
      tokens.push({ kind: "number", text: piece.replace(/^0+/, "") });
      return;
    }
    const isNumbered = !isSeparator(after);
    if ((isNumbered || after === undefined) && !isPartEmpty()) endPart();
    const text = (isNumbered ? INITIALS.get(piece) : undefined) ?? SYNONYMS.get(piece) ?? piece;
    tokens.push({ kind: "word", text });
  });
  while (tokens.length && !tokens.at(-1)?.text) tokens.pop();
  return tokens;
}

/** Compares as Maven's `ComparableVersion` does. */
function compareVersions(a: string, b: string): number {
  const [left, right] = [tokenize(a), tokenize(b)];
  for (let i = 0; i < Math.max(left.length, right.length); i++) {
    const order = compareTokens(left[i] ?? blank(right[i]), right[i] ?? blank(left[i]));
    if (order) return order;
  }
  return 0;
}

function blank({ kind }: Token): Token {
  return { kind, text: "" };
}

function compareTokens(a: Token, b: Token): number {
  if (a.kind !== b.kind) return KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind);
  if (a.text === b.text) return 0;
  const order = a.kind === "number" ? a.text.length - b.text.length : qualifierRank(a.text) - qualifierRank(b.text);
  return order || (a.text < b.text ? -1 : 1);
}

function qualifierRank(word: string): number {
  return QUALIFIERS.includes(word) ? QUALIFIERS.indexOf(word) : QUALIFIERS.length;
}
