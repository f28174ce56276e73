import type { VersionScheme } from "../../plugin.ts";
import { isCommitId, splitMajor } from "./names.ts";

const VERSION = /^v\d+\.\d+\.\d+(?:-[0-9A-Za-z.-]+)?(?:\+[0-9A-Za-z.-]+)?$/;
const QUERY = /^(<=|>=|<|>|) *v?(\d+(?:\.\d+){0,2}(?:[-+][0-9A-Za-z.+-]+)?)$/;

/** Whether the text is a complete version, as a proxy lists them. */
export function isVersion(text: string): boolean {
  return VERSION.test(text);
}

/** Whether the text is a version or a commit id, not a query or a branch. */
export function isExact(text: string): boolean {
  return isVersion(text) || isCommitId(text);
}

/** The commit prefix that ends a pseudo-version. The all-zero one is a placeholder and names none. */
export function pseudoCommit(version: string): string | undefined {
  const commit = /(?:\.0\.0-|[.-]0\.)\d{14}-([0-9a-f]{12})(?:\+incompatible)?$/.exec(version)?.[1];
  return commit === "000000000000" ? undefined : commit;
}

/** The commit prefix that a pseudo-version names, or that was given in place of a version. */
export function namedCommit(version: string): string | undefined {
  return isCommitId(version) ? version : pseudoCommit(version);
}

/** Whether the version has the major version in the module's path. A path without one fits any version. */
export function fitsPath(name: string, version: string): boolean {
  const major = pathMajor(name);
  return major === undefined || version.startsWith(`${major}.`);
}

/** The version as the proxy spells it. Users omit the `+incompatible` of a major version that is not in the path. */
export function publishedVersion(name: string, version: string): string {
  const lacksMark = isVersion(version) && !/^v[01]\./.test(version) && !version.includes("+");
  return lacksMark && pathMajor(name) === undefined ? `${version}+incompatible` : version;
}

function pathMajor(name: string): string | undefined {
  return name.startsWith("gopkg.in/") ? /\.(v\d+)(?:-unstable)?$/.exec(name)?.[1] : splitMajor(name).major;
}

/** Semantic versions with a `v`. Ranges are Go's version queries: a prefix such as `v1.2`, or one comparison. */
export function versionScheme(semver: VersionScheme): VersionScheme {
  const bare = (version: string): string => version.replace(/^v/, "").split("+")[0];
  const compare = (a: string, b: string): number => semver.compare(bare(a), bare(b));
  return {
    isExact,
    compare,
    isPrerelease: (version) => isVersion(version) && bare(version).includes("-"),
    satisfies(version, range) {
      const query = readQuery(range);
      if (!query || !isVersion(version)) return undefined;
      if (!query.operator) return `${bare(version)}.`.startsWith(`${bare(query.written)}.`);
      const order = compare(version, query.bound);
      return order === 0 ? query.operator.endsWith("=") : query.operator.startsWith(order > 0 ? ">" : "<");
    },
    lowest(range) {
      const query = readQuery(range);
      return query && !query.operator.startsWith("<") ? query.bound : undefined;
    },
  };
}

function readQuery(range: string): { operator: string; written: string; bound: string } | undefined {
  const [, operator, written] = QUERY.exec(range.trim()) ?? [];
  if (written === undefined) return undefined;
  const bound = [`v${written}`, `v${written}.0`, `v${written}.0.0`].find(isVersion);
  return bound === undefined ? undefined : { operator, written, bound };
}
