import type { VersionScheme } from "@studydeps/cli/plugin";
import { branchName, plainVersion } from "./names.ts";

/** A parsed version. */
interface Version {
  /** The numbers that were written: one to four. */
  readonly numbers: readonly number[];
  /** The stability's rank, the numbers after it, and -1 if `-dev` follows. Empty if no stability was written. */
  readonly suffix: readonly number[];
}

const STABLE = 4;
const RANKS = new Map(
  Object.entries({ alpha: 1, a: 1, beta: 2, b: 2, rc: 3, stable: STABLE, patch: 5, pl: 5, p: 5 }),
);
/** The suffix `-dev` alone, which comes before every other form of the same numbers. */
const EARLIEST: readonly number[] = [0];
/** The number that Composer substitutes for the `x` in `2.x-dev`. */
const ANY = 9999999;
/** Longer text is rejected, which bounds the time that the patterns take on untrusted input. */
const MAX_LENGTH = { version: 100, range: 1000 };

const PATTERN = /^v?(\d+(?:\.\d+){0,3})(?:[._-]?(?!dev)([a-z]+?)[.-]?(\d+(?:[.-]\d+)*)?)?([._-]?dev)?$/i;

function parseVersion(text: string): Version | undefined {
  if (text.length > MAX_LENGTH.version) return undefined;
  const series = /^v?(\d+(?:\.\d+){0,2})(?:\.[x*])+[.-]?dev$/i.exec(text);
  if (series) return { numbers: [...numbersIn(series[1]), ANY, ANY, ANY].slice(0, 4), suffix: EARLIEST };
  const [, numbers, stability, counters = "", dev] = PATTERN.exec(text.trim().replace(/\+\S+$/, "")) ?? [];
  if (!numbers) return undefined;
  if (!stability) return { numbers: numbersIn(numbers), suffix: dev ? EARLIEST : [] };
  const rank = RANKS.get(stability.toLowerCase());
  if (!rank) return undefined;
  return { numbers: numbersIn(numbers), suffix: [rank, ...counters ? numbersIn(counters) : [0], ...dev ? [-1] : []] };
}

function compareVersions(a: Version, b: Version): number {
  return compareLists(a.numbers, b.numbers) || compareLists(effectiveSuffix(a), effectiveSuffix(b));
}

function isUnstable(version: Version): boolean {
  return effectiveSuffix(version)[0] < STABLE || version.suffix.at(-1) === -1;
}

/** Whether two texts spell one version, as `v1.2` and `1.2.0` do. */
export function isSameVersion(a: string, b: string): boolean {
  const [first, second] = [parseVersion(a), parseVersion(b)];
  return first && second ? compareVersions(first, second) === 0 : a === b;
}

function effectiveSuffix({ suffix }: Version): readonly number[] {
  return suffix.length ? suffix : [STABLE];
}

function numbersIn(text: string): number[] {
  return text.split(/[.-]/).map(Number);
}

function compareLists(a: readonly number[], b: readonly number[]): number {
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const difference = (a[at] ?? 0) - (b[at] ?? 0);
    if (difference) return Math.sign(difference);
  }
  return 0;
}

/** One comparison. A string is a named branch, such as `dev-main`, which only equals itself. */
type Bound = readonly [operator: string, limit: Version | string];

/**
 * Composer's versions and constraints. As in Composer, a range allows pre-releases: stability is a separate setting.
 */
export const versionScheme: VersionScheme = {
  isExact: (text) => parseVersion(text) !== undefined && branchName(text) === undefined,
  compare(a, b) {
    const [first, second] = [parseVersion(a), parseVersion(b)];
    return first && second ? compareVersions(first, second) : Number(Boolean(first)) - Number(Boolean(second));
  },
  isPrerelease(text) {
    const version = parseVersion(text);
    return version ? isUnstable(version) : branchName(text) !== undefined;
  },
  satisfies(text, range) {
    const version = parseTarget(text);
    if (!version) return undefined;
    return parseRange(range)?.some((bounds) => bounds.every((bound) => meetsBound(version, bound)));
  },
  lowest(range) {
    const floors = parseRange(range)?.map(lowerBound) ?? [];
    if (!floors.length || !floors.every((floor) => floor !== undefined)) return undefined;
    return formatVersion(floors.reduce((a, b) => compareVersions(a, b) <= 0 ? a : b));
  },
};

/** The one release that a constraint allows, if it allows only one. */
export function pinnedBy(constraint: string): string | undefined {
  const text = withoutExtras(constraint).replace(/^==?\s*/, "");
  return versionScheme.isExact(text) ? plainVersion(text) : undefined;
}

/** A constraint without its inline alias, stability flag and commit. They do not change which versions it allows. */
export function withoutExtras(constraint: string): string {
  return constraint.trim().split(" as ")[0].replace(/@(?:dev|alpha|beta|rc|stable)$/i, "").split("#")[0].trim();
}

/** Alternatives, each a list of bounds that must all hold. */
function parseRange(range: string): Bound[][] | undefined {
  if (range.length > MAX_LENGTH.range || !range.trim()) return undefined;
  const alternatives = range.split(/\|\|?/).map((alternative) => {
    const terms = alternative.replace(/\s+/g, " ").replace(/ as \S+/g, "").replace(/([<>=]) /g, "$1")
      .replaceAll(" - ", "…").split(/[ ,]+/).filter(Boolean).map((term) => parseTerm(withoutExtras(term)));
    return terms.length && terms.every((term) => term !== undefined) ? terms.flat() : undefined;
  });
  return alternatives.every((bounds) => bounds !== undefined) ? alternatives : undefined;
}

function parseTerm(term: string): Bound[] | undefined {
  if (/^(?:v?[x*](?:\.[x*])*)?$/i.test(term)) return [];
  const wildcard = parseVersion(/^(v?\d+(?:\.\d+){0,2})(?:\.[x*])+$/i.exec(term)?.[1] ?? "");
  if (wildcard) return [from(wildcard), below(wildcard, wildcard.numbers.length)];
  if (term.includes("…")) {
    const [low, high] = term.split("…").map(parseVersion);
    if (!low || !high) return undefined;
    return [from(low), high.numbers.length > 2 || high.suffix.length ? ["<=", high] : below(high, high.numbers.length)];
  }

  const [, operator = "=", rest] = /^(\^|~|<>|!=|[<>=]=?)?(.*)$/s.exec(term) ?? [];
  const limit = parseTarget(rest);
  if (!limit) return undefined;
  if (typeof limit === "string") return /^[!=]|<>/.test(operator) ? [[operator, limit]] : undefined;
  const { numbers } = limit;
  if (operator === "~") return [from(limit), below(limit, Math.max(1, numbers.length - 1))];
  if (operator === "^") {
    return [from(limit), below(limit, numbers.slice(0, 3).findIndex(Boolean) + 1 || Math.min(numbers.length, 3))];
  }
  return [[operator, operator === ">=" || operator === "<" ? earliestForm(limit) : limit]];
}

function parseTarget(text: string): Version | string | undefined {
  return /^dev-./i.test(text) ? text.toLowerCase() : parseVersion(text);
}

function earliestForm(version: Version): Version {
  return version.suffix.length ? version : { ...version, suffix: EARLIEST };
}

function from(version: Version): Bound {
  return [">=", earliestForm(version)];
}

/** The upper bound that keeps the first `kept` numbers: `<1.3-dev` for `1.2.5` and 2. */
function below({ numbers }: Version, kept: number): Bound {
  return ["<", { numbers: [...numbers.slice(0, kept - 1), numbers[kept - 1] + 1], suffix: EARLIEST }];
}

function meetsBound(version: Version | string, [operator, limit]: Bound): boolean {
  const differs = operator === "!=" || operator === "<>";
  if (typeof version === "string" || typeof limit === "string") return differs !== (version === limit);
  const order = compareVersions(version, limit);
  return differs ? order !== 0 : operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}

/** The lowest version that is named in a bound and meets all the bounds. */
function lowerBound(bounds: readonly Bound[]): Version | undefined {
  return bounds
    .flatMap(([operator, limit]) => typeof limit !== "string" && /^(?:>=|=)/.test(operator) ? limit : [])
    .map((limit) => limit.suffix === EARLIEST ? { ...limit, suffix: [] } : limit)
    .find((floor) => bounds.every((bound) => meetsBound(floor, bound)));
}

function formatVersion({ numbers, suffix: [rank, ...counters] }: Version): string {
  const stability = [undefined, "alpha", "beta", "RC", undefined, "p"][rank];
  const release = [...numbers, 0, 0].slice(0, Math.max(3, numbers.length)).join(".");
  return stability ? `${release}-${stability}${counters.filter((n) => n > 0).join(".")}` : release;
}
