import type { VersionScheme } from "../../plugin.ts";

type Segment = bigint | string;

interface Bound {
  readonly operator: string;
  readonly version: string;
}

/** Bounds the cost of comparing an untrusted version. */
const MAX_LENGTH = 256;

function isVersion(text: string): boolean {
  return text.length <= MAX_LENGTH && /^\d+(?:[.-][0-9A-Za-z]+)*$/.test(text);
}

function segments(version: string): Segment[] {
  const parts = version.replaceAll("-", ".pre.").match(/\d+|[a-z]+/gi) ?? [];
  return parts.map((part) => /\d/.test(part) ? BigInt(part) : part);
}

/** The numbers before the first letter. */
function releaseNumbers(parts: readonly Segment[]): bigint[] {
  const end = parts.findIndex((part) => typeof part === "string");
  return parts.slice(0, end < 0 ? undefined : end).filter((part) => typeof part === "bigint");
}

/** Drops the zeros that end the release numbers, so `1.0.a` equals `1.a`. */
function canonical(version: string): Segment[] {
  const parts = segments(version);
  const release = releaseNumbers(parts);
  return [...release.slice(0, release.findLastIndex((part) => part !== 0n) + 1), ...parts.slice(release.length)];
}

function compare(a: string, b: string): number {
  if (!isVersion(a) || !isVersion(b)) {
    return Number(isVersion(a)) - Number(isVersion(b)) || (a < b ? -1 : Number(a > b));
  }
  const [left, right] = [canonical(a), canonical(b)];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [x, y] = [left[index] ?? 0n, right[index] ?? 0n];
    if (typeof x !== typeof y) return typeof x === "string" ? -1 : 1;
    if (x !== y) return x < y ? -1 : 1;
  }
  return 0;
}

function bounds(range: string): Bound[] | undefined {
  const all = range.split(",").map((text) => {
    const operator = /^(?:~>|[<>!]?=|[<>])/.exec(text.trim())?.[0] ?? "";
    return { operator: operator || "=", version: text.trim().slice(operator.length).trim() };
  });
  return all.every(({ version }) => isVersion(version)) ? all : undefined;
}

function admits({ operator, version: bound }: Bound, version: string): boolean {
  const order = compare(version, bound);
  if (operator === "!=") return order !== 0;
  if (operator !== "~>") return operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
  const fixed = releaseNumbers(segments(bound));
  const release = releaseNumbers(segments(version));
  return order >= 0 && fixed.slice(0, Math.max(1, fixed.length - 1)).every((part, at) => part === (release[at] ?? 0n));
}

/** The one version that a requirement allows, if it allows only one. */
export function pinnedVersion(range: string | null): string | undefined {
  return bounds(range ?? "")?.find(({ operator }) => operator === "=")?.version.replaceAll("-", ".pre.");
}

/** The rules of `Gem::Version` and `Gem::Requirement`. A range's parts are joined by commas. */
export const gemVersions: VersionScheme = {
  isExact: isVersion,
  compare,
  isPrerelease: (version) => isVersion(version) && /[a-z-]/i.test(version),
  satisfies: (version, range) =>
    isVersion(version) ? bounds(range)?.every((bound) => admits(bound, version)) : undefined,
  lowest(range) {
    const floors = bounds(range)?.filter(({ operator }) => !/[<!]/.test(operator)).map(({ version }) => version);
    return floors?.filter((version) => compare(version, "0") > 0).sort(compare).at(-1);
  },
};
