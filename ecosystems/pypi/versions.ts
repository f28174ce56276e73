import { clean, compare as compareValid, explain } from "@renovatebot/pep440";
import type { VersionScheme } from "../../plugin.ts";
import { withoutBuildLabel } from "./names.ts";

type Version = NonNullable<ReturnType<typeof explain>>;

interface Clause {
  readonly operator: string;
  readonly text: string;
  /** Whether `.*` followed the version. */
  readonly wild?: boolean;
}

// Longer text is rejected, which bounds the time that the patterns take on untrusted input.
const MAX_VERSION_LENGTH = 200;
const MAX_RANGE_LENGTH = 2000;
const CLAUSE = /[\s,]*(===|==|~=|!=|<=|>=|<|>|\^|~|=)?\s*([\w.!+*-]+)[\s,]*/y;

function parse(text: string): Version | undefined {
  return text.length > MAX_VERSION_LENGTH ? undefined : explain(text.trim()) ?? undefined;
}

/** The version in PEP 440's normal form, if it is one. */
export function canonical(text: string): string | undefined {
  // The library joins the parts of a local label with commas, and then cannot read its own result.
  return text.length > MAX_VERSION_LENGTH ? undefined : clean(text)?.replaceAll(",", ".");
}

/** PEP 440's order, in which local labels count. */
export function compareBuilds(a: string, b: string): number {
  const [left, right] = [canonical(a), canonical(b)];
  if (left && right) return left === right ? 0 : compareValid(left, right);
  return left ? 1 : right ? -1 : Number(a > b) - Number(a < b);
}

function sameVersion(a: string, b: string): boolean {
  return a === b || compareBuilds(a, b) === 0;
}

/** Of these versions, `wanted` itself, or else the highest with a local label that `==<wanted>` allows. */
export function chooseBuild(versions: readonly string[], wanted: string): string | undefined {
  const builds = versions.filter((version) => version.includes("+") && sameVersion(version.split("+")[0], wanted));
  return versions.find((version) => sameVersion(version, wanted)) ?? builds.sort(compareBuilds).at(-1);
}

/** The version whose release part at `index` is one higher, with nothing after it. */
function bumped({ epoch, release }: Version, index: number): string {
  return `${epoch}!${[...release.slice(0, index), release[index] + 1].join(".")}`;
}

/** Expands a clause into plain comparisons. `^`, `~`, `=` and a bare version are Poetry's syntax. */
function expand(operator: string, written: string): Clause[] | undefined {
  if (written === "*") return [];
  if (operator === "===") return [{ operator, text: written }];
  const text = written.replace(/(\.[*x]){1,3}$/, "");
  const version = parse(text);
  if (!version) return undefined;
  const { release } = version;
  const upTo = (index: number): Clause[] => [{ operator: ">=", text }, { operator: "<", text: bumped(version, index) }];
  if (operator === "~=") return upTo(Math.max(release.length - 2, 0));
  if (operator === "~") return upTo(Math.min(release.length - 1, 1));
  if (operator === "^") {
    const significant = release.findIndex((part) => part > 0);
    return upTo(Math.min(significant < 0 ? release.length - 1 : significant, 2));
  }
  return [{ operator: operator === "=" ? "==" : operator, text, wild: text !== written }];
}

function parseClauses(text: string): Clause[] | undefined {
  const clauses: Clause[] = [];
  const pattern = new RegExp(CLAUSE);
  while (pattern.lastIndex < text.length) {
    const match = pattern.exec(text);
    const expanded = match && expand(match[1] ?? "==", match[2]);
    if (!expanded) return undefined;
    clauses.push(...expanded);
  }
  return clauses;
}

/** A range's alternatives, each a list of clauses that must all hold. */
function parseRange(range: string): Clause[][] | undefined {
  if (range.length > MAX_RANGE_LENGTH) return undefined;
  const alternatives = range.split(/\|\|?/).map((part) => parseClauses(part.replace(/[()\s]+/g, " ").trim()));
  return alternatives.every((clauses) => clauses !== undefined) ? alternatives : undefined;
}

// The library's range test rejects `1.0rc1` for `>1.0b1` and `1` for `==1.0.*`, so only its ordering is used.
function meetsClause(text: string, version: Version, clause: Clause): boolean {
  const { operator } = clause;
  const bound = parse(clause.text);
  if (operator === "===" || !bound) return text.toLowerCase() === clause.text.toLowerCase();
  const order = compareBuilds(bound.local ? text : version.public, clause.text);
  if (operator === "==" || operator === "!=") {
    const hasPrefix = version.epoch === bound.epoch && bound.release.every((n, i) => (version.release[i] ?? 0) === n);
    return (clause.wild ? hasPrefix : order === 0) === (operator === "==");
  }
  if (operator === ">=") return order >= 0;
  if (operator === "<=") return order <= 0;
  const sameBase = (): boolean => compareBuilds(version.base_version, bound.base_version) === 0;
  if (operator === "<") return order < 0 && !(version.is_prerelease && !bound.is_prerelease && sameBase());
  return order > 0 && !(version.is_postrelease && !bound.is_postrelease && !bound.is_prerelease && sameBase());
}

function satisfies(text: string, range: string, prereleases: boolean): boolean | undefined {
  const [version, alternatives] = [parse(text), parseRange(range)];
  if (!version || !alternatives) return undefined;
  const namesPrerelease = (clause: Clause): boolean =>
    clause.operator !== "!=" && parse(clause.text)?.is_prerelease === true;
  return alternatives.some((clauses) =>
    (prereleases || !version.is_prerelease || clauses.some(namesPrerelease)) &&
    clauses.every((clause) => meetsClause(text, version, clause))
  );
}

/** Whether the range rules out a version that has already been chosen, which may be a pre-release. */
export function excludes(range: string | null | undefined, version: string | null): boolean {
  return !!range && range !== "*" && version !== null && satisfies(version, range, true) === false;
}

/** Whether two ranges have the same clauses, however they are spelled and ordered. */
export function sameRange(a: string, b: string): boolean {
  const normalize = ({ operator, text, wild }: Clause): string =>
    `${operator}${canonical(text)?.replace(/(\.0)+$/, "")}${wild ? "*" : ""}`;
  const [left, right] = [a, b].map((range) => parseRange(range)?.flat().map(normalize).sort().join());
  return left === right;
}

export function isRange(text: string): boolean {
  return parseRange(text) !== undefined;
}

/** The one version that a range allows, as it is written there. */
export function pinnedVersion(range: string | null): string | undefined {
  const alternatives = range ? parseRange(range) : undefined;
  if (alternatives?.length !== 1) return undefined;
  const pin = alternatives[0].find(({ operator, wild }) => operator.startsWith("==") && !wild);
  return pin?.text.replace(/^v(?=\d)/i, "");
}

function lowest(range: string): string | undefined {
  const floors = parseRange(range)?.map((clauses) =>
    clauses.filter(({ operator }) => /^[=>]/.test(operator)).map(({ text }) => text).sort(compareBuilds).at(-1)
  );
  return floors?.every((floor) => floor !== undefined) ? floors.sort(compareBuilds)[0] : undefined;
}

/** PEP 440, with Poetry's range syntax as well. */
export const pypiVersions: VersionScheme = {
  isExact: (text) => parse(text) !== undefined,
  // Another build of the same source is no update.
  compare: (a, b) => compareBuilds(withoutBuildLabel(a), withoutBuildLabel(b)),
  isPrerelease: (version) => parse(version)?.is_prerelease ?? false,
  satisfies: (version, range) => satisfies(version, range, false),
  lowest,
};
