import type { VersionScheme } from "@studydeps/cli";
import { branchOf, plainVersion } from "./names.ts";
import { compareVersions, EARLIEST, isUnstable, parseVersion, type Version } from "./version.ts";

/** One comparison. A string is a named branch, such as `dev-main`, which only equals itself. */
type Bound = readonly [operator: string, limit: Version | string];

/** Composer's versions and constraints. As there, a range admits pre-releases: stability is a separate setting. */
export const versionScheme: VersionScheme = {
  isExact: (text) => parseVersion(text) !== undefined && branchOf(text) === undefined,
  compare(a, b) {
    const [first, second] = [parseVersion(a), parseVersion(b)];
    return first && second ? compareVersions(first, second) : Number(Boolean(first)) - Number(Boolean(second));
  },
  isPrerelease(text) {
    const version = parseVersion(text);
    return version ? isUnstable(version) : branchOf(text) !== undefined;
  },
  satisfies(text, range) {
    const version = parseTarget(text);
    if (!version) return undefined;
    return parseRange(range)?.some((bounds) => bounds.every((bound) => holds(version, bound)));
  },
  lowest(range) {
    const floors = parseRange(range)?.map(floorOf) ?? [];
    if (!floors.length || !floors.every((floor) => floor !== undefined)) return undefined;
    return spell(floors.reduce((a, b) => compareVersions(a, b) <= 0 ? a : b));
  },
};

/** The one release that a constraint allows, if it allows only one. */
export function pinnedBy(constraint: string): string | undefined {
  const text = withoutExtras(constraint).replace(/^==?\s*/, "");
  return versionScheme.isExact(text) ? plainVersion(text) : undefined;
}

/** A constraint without its inline alias, stability flag and commit, none of which changes what it admits. */
export function withoutExtras(constraint: string): string {
  return constraint.trim().split(" as ")[0].replace(/@(?:dev|alpha|beta|rc|stable)$/i, "").split("#")[0].trim();
}

/** Alternatives, each a list of bounds that must all hold. */
function parseRange(range: string): Bound[][] | undefined {
  if (range.length > 1000 || !range.trim()) return undefined;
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

/** Below the first version in which one of the first `kept` numbers differs. */
function below({ numbers }: Version, kept: number): Bound {
  return ["<", { numbers: [...numbers.slice(0, kept - 1), numbers[kept - 1] + 1], suffix: EARLIEST }];
}

function holds(version: Version | string, [operator, limit]: Bound): boolean {
  const differs = operator === "!=" || operator === "<>";
  if (typeof version === "string" || typeof limit === "string") return differs !== (version === limit);
  const order = compareVersions(version, limit);
  return differs ? order !== 0 : operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}

/** The lowest release that the bounds name and all admit. */
function floorOf(bounds: readonly Bound[]): Version | undefined {
  return bounds
    .flatMap(([operator, limit]) => typeof limit !== "string" && /^(?:>=|=)/.test(operator) ? limit : [])
    .map((limit) => limit.suffix === EARLIEST ? { ...limit, suffix: [] } : limit)
    .find((floor) => bounds.every((bound) => holds(floor, bound)));
}

function spell({ numbers, suffix: [rank, ...counters] }: Version): string {
  const stability = [undefined, "alpha", "beta", "RC", undefined, "p"][rank];
  const release = [...numbers, 0, 0].slice(0, Math.max(3, numbers.length)).join(".");
  return stability ? `${release}-${stability}${counters.filter((n) => n > 0).join(".")}` : release;
}
