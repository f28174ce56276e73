import { type Prefix, readPrefix } from "./prefix.ts";
import { compareVersions, type Version } from "./version.ts";

/** A tag that has a version. */
export interface Tag {
  name: string;
  commit: string;
  /** The version as the tag writes it. */
  spelling: string;
  version: Version;
  series: Series;
}

/** The tags that share a prefix. */
export class Series {
  readonly prefix: Prefix;
  readonly tags: Tag[] = [];

  constructor(prefix: string) {
    this.prefix = readPrefix(prefix);
  }
}

/** Of the versions that two sets of tags both have, how many are at one commit, and how many are not. */
function overlap(ours: readonly Tag[], theirs: readonly Tag[]): { agreeing: number; clashing: number } {
  const versions = new Set(ours.map(({ version }) => version.key));
  const releases = new Set(ours.map(({ version, commit }) => `${version.key} ${commit}`));
  const [shared, agreeing] = [new Set<string>(), new Set<string>()];
  for (const { version, commit } of theirs) {
    if (versions.has(version.key)) shared.add(version.key);
    if (releases.has(`${version.key} ${commit}`)) agreeing.add(version.key);
  }
  return { agreeing: agreeing.size, clashing: shared.size - agreeing.size };
}

/** Whether two sets of tags count different things: they give one number to two commits, and not just by a slip. */
export function areRivals(ours: readonly Tag[], theirs: readonly Tag[]): boolean {
  const { agreeing, clashing } = overlap(ours, theirs);
  return clashing > 1 && clashing > agreeing;
}

/** Whether two sets of tags never give one number to two commits, but for a rare slip. */
export function areCompatible(ours: readonly Tag[], theirs: readonly Tag[]): boolean {
  return overlap(ours, theirs).clashing <= ours.length / 10;
}

/** Whether the series follow one another in a single count, so that no two were ever in use side by side. */
export function areSuccessive(allSeries: readonly Series[]): boolean {
  const ordered = allSeries.map(({ tags }) => ({ tags, lowest: span(tags).lowest }))
    .sort((a, b) => compareVersions(a.lowest, b.lowest));
  return ordered.slice(1).every(({ tags }, i) => continues(ordered[i].tags, tags));
}

/** Whether `later` takes up the count where `earlier` stops, as when a repository changes its scheme. */
export function continues(earlier: readonly Tag[], later: readonly Tag[]): boolean {
  if (earlier.length === 0 || later.length === 0) return false;
  const [last, first] = [span(earlier).highest, span(later).lowest];
  const [lastMajor, lastMinor = 0] = last.numbers.map(Number);
  const [major, minor = 0] = first.numbers.map(Number);
  // Every package starts near 0.1 or at 1.0, so a series that starts there continues nothing.
  if (major === 0 ? minor < 4 : major === 1 && minor === 0) return false;
  if (compareVersions(last, first) > 0) return false;
  return major === lastMajor ? minor - lastMinor <= 1 : major === lastMajor + 1 && minor === 0;
}

/** The lowest and highest versions among some tags, of which there must be one at least. */
export function span(tags: readonly Tag[]): { lowest: Version; highest: Version } {
  let [lowest, highest] = [tags[0].version, tags[0].version];
  for (const { version } of tags) {
    if (compareVersions(version, lowest) < 0) lowest = version;
    if (compareVersions(version, highest) > 0) highest = version;
  }
  return { lowest, highest };
}
