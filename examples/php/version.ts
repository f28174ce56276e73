/** A version, taken apart for comparing. */
export interface Version {
  /** The numbers that were written: one to four. */
  readonly numbers: readonly number[];
  /** The stability's rank, its own numbers, and -1 if `-dev` follows them. Empty if no stability was written. */
  readonly suffix: readonly number[];
}

const STABLE = 4;
const RANKS = new Map(
  Object.entries({ alpha: 1, a: 1, beta: 2, b: 2, rc: 3, stable: STABLE, patch: 5, pl: 5, p: 5 }),
);
/** The suffix `-dev` alone, which comes before every other form of the same numbers. */
export const EARLIEST: readonly number[] = [0];
/** What the `x` of `2.x-dev` counts as. */
const ANY = 9999999;

const PATTERN = /^v?(\d+(?:\.\d+){0,3})(?:[._-]?(?!dev)([a-z]+?)[.-]?(\d+(?:[.-]\d+)*)?)?([._-]?dev)?$/i;

export function parseVersion(text: string): Version | undefined {
  if (text.length > 100) return undefined;
  const series = /^v?(\d+(?:\.\d+){0,2})(?:\.[x*])+[.-]?dev$/i.exec(text);
  if (series) return { numbers: [...numbersIn(series[1]), ANY, ANY, ANY].slice(0, 4), suffix: EARLIEST };
  const [, numbers, stability, counters = "", dev] = PATTERN.exec(text.trim().replace(/\+\S+$/, "")) ?? [];
  if (!numbers) return undefined;
  if (!stability) return { numbers: numbersIn(numbers), suffix: dev ? EARLIEST : [] };
  const rank = RANKS.get(stability.toLowerCase());
  if (!rank) return undefined;
  return { numbers: numbersIn(numbers), suffix: [rank, ...counters ? numbersIn(counters) : [0], ...dev ? [-1] : []] };
}

export function compareVersions(a: Version, b: Version): number {
  return compareLists(a.numbers, b.numbers) || compareLists(suffixOf(a), suffixOf(b));
}

export function isUnstable(version: Version): boolean {
  return suffixOf(version)[0] < STABLE || version.suffix.at(-1) === -1;
}

/** Whether two texts spell one version, as `v1.2` and `1.2.0` do. */
export function isSameVersion(a: string, b: string): boolean {
  const [first, second] = [parseVersion(a), parseVersion(b)];
  return first && second ? compareVersions(first, second) === 0 : a === b;
}

function suffixOf({ suffix }: Version): readonly number[] {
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
