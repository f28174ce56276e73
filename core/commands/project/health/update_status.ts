import type { ListedRelease, Listing, VersionScheme } from "../../../api/mod.ts";
import { newestVersion, pickVersion } from "../../../pipeline/mod.ts";

/** Why a release should not be used. */
export interface Withdrawal {
  /** The registry's term for it; `unlisted` if the registry does not list that version at all. */
  readonly kind: "deprecated" | "yanked" | "retired" | "retracted" | "unlisted";
  /** The reason that its authors gave. */
  readonly reason: string | null;
}

/** How a dependency's version compares with the releases in its registry. */
export interface UpdateStatus {
  /** `unlocked` has no version to compare, `skipped` is not from a registry, and `failed` could not be looked up. */
  readonly status: "current" | "outdated" | "unlocked" | "skipped" | "failed";
  /** The newest version that all its ranges allow; `null` if there is none, or they are not known. */
  readonly wanted: string | null;
  /** The registry's newest version. */
  readonly latest: string | null;
  /** Which part of the version the newest changes; `other` is a later part, such as a prerelease's. */
  readonly change: "major" | "minor" | "patch" | "other" | null;
  /** Set if the locked version, or without one the wanted version, is withdrawn. */
  readonly withdrawn: Withdrawal | null;
  /** When the package last had a release, in ISO 8601; `null` where the registry gives no dates. */
  readonly lastRelease: string | null;
  /** The whole days since then. */
  readonly ageDays: number | null;
  /** Whether that was over two years ago. */
  readonly stale: boolean;
}

/** @deprecated Use {@linkcode UpdateStatus}. */
export type Standing = UpdateStatus;

const DAY = 24 * 60 * 60 * 1000;
/** Two years: long enough that a maintained package has usually had a release. */
const STALE_AFTER_DAYS = 730;

/** `ranges` is `undefined` if the files do not record them. Returns `undefined` if nothing is published. */
export function updateStatus(
  version: string | null,
  ranges: readonly string[] | undefined,
  listing: Listing,
  scheme: VersionScheme,
  now: number,
): UpdateStatus | undefined {
  const latest = newestVersion(listing, scheme);
  if (latest === undefined) return undefined;
  const wanted = (ranges && newestInRanges(listing, ranges, scheme)) ?? null;
  const newest = wanted && scheme.compare(wanted, latest) > 0 ? wanted : latest;
  const isBehind = version !== null && scheme.compare(newest, version) > 0;
  const last = listing.releases.reduce((most, { published }) => Math.max(most, Date.parse(published ?? "") || 0), 0);
  const ageDays = last ? Math.max(0, Math.floor((now - last) / DAY)) : null;
  return {
    status: version === null ? "unlocked" : isBehind ? "outdated" : "current",
    wanted,
    latest,
    change: isBehind ? changeBetween(version, newest) : null,
    withdrawn: findWithdrawal(version ?? wanted, listing, scheme),
    lastRelease: last ? new Date(last).toISOString() : null,
    ageDays,
    stale: (ageDays ?? 0) > STALE_AFTER_DAYS,
  };
}

/** Chooses as an install would: the registry's `latest` if it fits, and a withdrawn release only as a last resort. */
function newestInRanges(
  { releases, labels = {} }: Listing,
  ranges: readonly string[],
  scheme: VersionScheme,
): string | undefined {
  const fitting = releases.filter(({ version }) =>
    ranges.every((range) => Object.hasOwn(labels, range) ? labels[range] === version : scheme.satisfies(version, range))
  );
  const pick = (some: readonly ListedRelease[]): string | undefined =>
    some.find(({ version }) => version === labels.latest)?.version ??
      pickVersion({ releases: some }, scheme, undefined, "newest");
  const available = pick(fitting.filter(({ withdrawn }) => !withdrawn)), overall = pick(fitting);
  return available && overall && scheme.isPrerelease(available) && !scheme.isPrerelease(overall)
    ? overall
    : available ?? overall;
}

function findWithdrawal(version: string | null, { releases }: Listing, scheme: VersionScheme): Withdrawal | null {
  if (version === null) return null;
  const listed = releases.find((each) => each.version === version) ??
    releases.find((each) => scheme.compare(each.version, version) === 0);
  if (listed) return listed.withdrawn ? { kind: listed.withdrawn.kind, reason: listed.withdrawn.reason ?? null } : null;
  // Registries do not list snapshots or versions made from a commit, so an unlisted prerelease is normal.
  return scheme.isPrerelease(version) ? null : { kind: "unlisted", reason: null };
}

function changeBetween(from: string, to: string): UpdateStatus["change"] {
  const part = (version: string, index: number): string =>
    /\d[\d.!]*/.exec(version)?.[0].split(".").at(index)?.replace(/^0+/, "") ?? "";
  return (["major", "minor", "patch"] as const).find((_, index) => part(from, index) !== part(to, index)) ?? "other";
}
