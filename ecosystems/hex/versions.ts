import type { VersionScheme } from "../../plugin.ts";

const VERSION = /^(\d+)\.(\d+)(?:\.(\d+))?(?:-([0-9A-Za-z.-]+))?(?:\+[0-9A-Za-z.-]+)?$/;

interface Version {
  /** Only the operand of `~>` may lack the patch number. */
  readonly numbers: readonly number[];
  readonly pre: readonly string[];
}

interface Comparison {
  readonly operator: string;
  readonly text: string;
  readonly operand: Version;
}

function parse(text: string, mayBeShort = false): Version | undefined {
  const [, major, minor, patch, pre] = VERSION.exec(text) ?? [];
  if (!major || (!patch && !mayBeShort)) return undefined;
  return { numbers: [major, minor, patch].filter(Boolean).map(Number), pre: pre?.split(".") ?? [] };
}

function compareValues<T>(a: T, b: T): number {
  return a < b ? -1 : Number(a > b);
}

function order(a: Version, b: Version): number {
  for (const index of [0, 1, 2]) {
    const difference = compareValues(a.numbers[index] ?? 0, b.numbers[index] ?? 0);
    if (difference) return difference;
  }
  if (!a.pre.length || !b.pre.length) return compareValues(b.pre.length, a.pre.length);
  const index = a.pre.findIndex((part, at) => part !== b.pre[at]);
  const [x, y] = [a.pre[index], b.pre[index]];
  if (x === undefined || y === undefined) return compareValues(a.pre.length, b.pre.length);
  const [isNumber, isOtherNumber] = [/^\d+$/.test(x), /^\d+$/.test(y)];
  return isNumber && isOtherNumber
    ? compareValues(Number(x), Number(y))
    : compareValues(isOtherNumber, isNumber) || compareValues(x, y);
}

/** The alternatives of a requirement, each a list of comparisons that must all hold. */
function alternatives(range: string): Comparison[][] | undefined {
  const all = range.trim().replace(/\s+/g, " ").split(" or ").map((part) => part.split(" and ").map(comparison));
  return all.every((one) => one.every((part) => part !== undefined)) ? all : undefined;
}

function comparison(part: string): Comparison | undefined {
  const operator = /^(?:~>|[<>=!]=|[<>])/.exec(part)?.[0] ?? "";
  const text = part.slice(operator.length).trim();
  const operand = parse(text, operator === "~>");
  return operand && { operator: operator || "==", text, operand };
}

function holds({ operator, operand }: Comparison, version: Version): boolean {
  const sign = order(version, operand);
  if (operator === "!=") return sign !== 0;
  if (operator !== "~>") return operator.includes("<=>"[sign + 1]);
  return sign >= 0 && operand.numbers.slice(0, -1).every((number, index) => number === version.numbers[index]);
}

/**
 * Whether a version satisfies a requirement. Mix accepts a locked pre-release (`admitsPrereleases`), but Hex chooses
 * one only if the requirement names a pre-release.
 */
export function satisfies(text: string, range: string, admitsPrereleases: boolean): boolean | undefined {
  const version = parse(text);
  return version && alternatives(range)?.some((all) =>
    all.every((one) => holds(one, version)) &&
    (admitsPrereleases || !version.pre.length || all.some(({ operand }) => operand.pre.length))
  );
}

/** The one version that a requirement allows, if it allows only one. */
export function pinnedVersion(range: string | null): string | undefined {
  const all = alternatives(range ?? "");
  return all?.length === 1 ? all[0].find(({ operator }) => operator === "==")?.text : undefined;
}

/** Semantic versions, with the requirements of Elixir's `Version`. */
export const hexVersions: VersionScheme = {
  isExact: (text) => parse(text) !== undefined,
  compare(a, b) {
    const [left, right] = [parse(a), parse(b)];
    return left && right ? order(left, right) : compareValues(!!left, !!right) || compareValues(a, b);
  },
  isPrerelease: (version) => !!parse(version)?.pre.length,
  satisfies: (version, range) => satisfies(version, range, false),
  lowest(range) {
    const floors = alternatives(range)?.map((all) =>
      all.filter(({ operator }) => !/[<!]/.test(operator)).map(({ operand }) => operand).sort(order).at(-1)
    );
    const floor = floors?.every((one) => one !== undefined) ? floors.sort(order)[0] : undefined;
    if (!floor?.numbers.some(Boolean)) return undefined;
    return [...floor.numbers, 0].slice(0, 3).join(".") + (floor.pre.length ? `-${floor.pre.join(".")}` : "");
  },
};
