import { hasRepositoryName, type TagQuery } from "./names.ts";
import { TagOwnership } from "./ownership.ts";
import { isNamed, isPlain, PackageNames } from "./prefix.ts";
import { rankTags, type TagMatch, tagsWithVersion } from "./ranking.ts";
import { ParsedTags, type VersionTag } from "./series.ts";
import { compareVersions, parseVersion } from "./version.ts";

/**
 * A repository's tags, parsed once for any number of queries.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const index = new TagIndex(new Map([["v1.2.0", "a1"], ["cli-v1.2", "b2"]]));
 * const query = { names: ["@lark/cli", "cli"], versions: ["1.2.0"], repository: { owner: "acme", name: "lark" } };
 * assert.deepEqual(index.match(query)[0], { tag: "cli-v1.2", kind: "named" });
 * assert(index.isFolderNameMisleading(query, "b2"));
 * ```
 */
export class TagIndex {
  readonly #tags: ParsedTags;

  /** @param tags Tag name (without `refs/tags/`) to commit id. */
  constructor(tags: ReadonlyMap<string, string>) {
    this.#tags = new ParsedTags(tags);
  }

  /** The tags that may be this release, best first. Those with a doubt come last. */
  match(query: TagQuery): TagMatch[] {
    return rankTags(query, this.#tags);
  }

  /** Up to `count` of the package's other releases, in version order: half below the version and half above it. */
  nearest(query: TagQuery, count = 4): { tag: string; version: string }[] {
    const target = parseVersion(query.versions[0] ?? "");
    const releases = this.#releases(query).filter(({ version }) => version.key !== target?.key);
    const below = releases.filter(({ version }) => !target || compareVersions(version, target) < 0).length;
    const start = Math.max(0, Math.min(below - Math.ceil(count / 2), releases.length - count));
    return releases.slice(start, start + Math.max(0, count)).map((tag) => ({ tag: tag.name, version: withDots(tag) }));
  }

  /** The tag of the release before, if it is on `commit` too. A pre-release or a moving tag of the version is not that. */
  previousAt(query: TagQuery, commit: string): string | undefined {
    const target = parseVersion(query.versions[0] ?? "");
    if (!target) return undefined;
    const previous = this.#releases(query).findLast(({ version }) => compareVersions(version, target) < 0);
    const isOther = previous?.version.numbers.some((number, at) => number !== (target.numbers[at] ?? "0"));
    return isOther && previous?.commit === commit ? previous.name : undefined;
  }

  /**
   * Whether the folder name `<repo>-<version>` would suggest another release than this package's at `commit`. It would
   * if another package has the same version on another commit, unless the repository is named after this package or
   * the plain tag of that version is on `commit`.
   */
  isFolderNameMisleading(query: TagQuery, commit: string): boolean {
    if (hasRepositoryName(query)) return false;
    const found = tagsWithVersion(query, this.#tags, this.#ownership(query));
    if (found.some(({ tag, relation }) => tag.commit === commit && isPlain(relation))) return false;
    return found.some(({ tag, relation, doubt }) => tag.commit !== commit && (!isNamed(relation) || doubt));
  }

  /** The package's tags, one for each version, in version order. */
  #releases(query: TagQuery): VersionTag[] {
    const ownership = this.#ownership(query);
    const tags = [...this.#tags.series].flatMap(({ tags }) => tags).filter((tag) => !ownership.doubtAbout(tag));
    // Where most versions have several numbers, a single number is a moving tag or a date.
    const dotted = tags.filter(({ version }) => version.numbers.length > 1);
    return (dotted.length > tags.length / 2 ? dotted : tags)
      .sort((a, b) =>
        compareVersions(a.version, b.version) ||
        ownership.relationTo(a) - ownership.relationTo(b) ||
        b.version.numbers.length - a.version.numbers.length ||
        (a.name < b.name ? -1 : 1)
      )
      .filter((tag, i, sorted) => tag.version.key !== sorted[i - 1]?.version.key);
  }

  #ownership(query: TagQuery): TagOwnership {
    return new TagOwnership(new PackageNames(query), this.#tags.series);
  }
}

/** A tag's version as a user would type it: `2.0.36` for `2_0_36`. */
function withDots({ spelling }: VersionTag): string {
  return spelling.replace(/^\d+([_-])\d+(?:\1\d+)*/, (numbers) => numbers.replace(/[_-]/g, ".")).replaceAll("_", "-");
}
