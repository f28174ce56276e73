import { parsePrefix, type RefPrefix } from "./prefix.ts";
import { compareVersions, numbersKey, parseVersion, splitRef, type TagVersion } from "./version.ts";

/** A tag that has a version in its name. */
export interface VersionTag {
  name: string;
  commit: string;
  /** The version as the tag writes it. */
  spelling: string;
  version: TagVersion;
  series: TagSeries;
}

/** The tags that share a prefix. */
export interface TagSeries {
  readonly prefix: RefPrefix;
  readonly tags: VersionTag[];
}

/** A repository's tags, parsed and grouped by prefix and by version number. */
export class ParsedTags {
  readonly #commits: ReadonlyMap<string, string>;
  readonly #byPrefix = new Map<string, TagSeries>();
  readonly #byNumbers: Map<string, VersionTag[]>;

  constructor(commits: ReadonlyMap<string, string>) {
    this.#commits = commits;
    const tags: VersionTag[] = [];
    for (const [name, commit] of commits) {
      const split = splitRef(name);
      if (!split) continue;
      const tag = {
        name,
        commit,
        spelling: split.spelling,
        version: split.version,
        series: this.#seriesFor(split.prefix),
      };
      this.#byPrefix.set(split.prefix, tag.series);
      tag.series.tags.push(tag);
      tags.push(tag);
    }
    this.#byNumbers = Map.groupBy(tags, ({ version }) => numbersKey(version.numbers));
  }

  get series(): Iterable<TagSeries> {
    return this.#byPrefix.values();
  }

  /** The tags with these version numbers, whatever their prefixes and qualifiers. */
  withNumbers(numbers: readonly string[]): readonly VersionTag[] {
    return this.#byNumbers.get(numbersKey(numbers)) ?? [];
  }

  /** The tags that end in exactly this text. For a version that starts with no number, such as `Hoxton.SR1`. */
  endingIn(spelling: string): VersionTag[] {
    const version = parseVersion(`0-${spelling}`);
    if (!spelling || !version) return [];
    return [...this.#commits].flatMap(([name, commit]) => {
      const prefix = name.slice(0, -spelling.length);
      if (!name.endsWith(spelling) || !/(?:^|[^a-z\d])v?$/i.test(prefix)) return [];
      return { name, commit, spelling, version, series: this.#seriesFor(prefix) };
    });
  }

  #seriesFor(prefix: string): TagSeries {
    return this.#byPrefix.get(prefix) ?? { prefix: parsePrefix(prefix), tags: [] };
  }
}

/** The lowest and highest versions of some tags. There must be at least one tag. */
export function versionBounds(tags: readonly VersionTag[]): { lowest: TagVersion; highest: TagVersion } {
  let [lowest, highest] = [tags[0].version, tags[0].version];
  for (const { version } of tags) {
    if (compareVersions(version, lowest) < 0) lowest = version;
    if (compareVersions(version, highest) > 0) highest = version;
  }
  return { lowest, highest };
}
