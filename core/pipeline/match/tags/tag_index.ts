import { spellersOf } from "./candidates.ts";
import { Catalog } from "./catalog.ts";
import { matchTags } from "./match.ts";
import { isNamesake } from "./namesake.ts";
import { nearestTags } from "./nearest.ts";
import { Ownership } from "./ownership.ts";
import { isNamed, isPlain } from "./prefix.ts";
import { Subject } from "./subject.ts";
import type { TagMatch, TagQuery } from "./types.ts";

/**
 * A repository's tags, parsed once to answer for any number of releases.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const index = new TagIndex(new Map([["v1.2.0", "a1"], ["cli-v1.2", "b2"]]));
 * const query = { names: ["@lark/cli", "cli"], versions: ["1.2.0"], repository: { owner: "acme", name: "lark" } };
 * assert.deepEqual(index.match(query)[0], { tag: "cli-v1.2", kind: "named" });
 * assert(index.misleads(query, "b2"));
 * ```
 */
export class TagIndex {
  readonly #catalog: Catalog;

  /** @param tags Tag name (without `refs/tags/`) to commit id. */
  constructor(tags: ReadonlyMap<string, string>) {
    this.#catalog = new Catalog(tags);
  }

  /** Tags that may be this release, best first; doubted ones last and at most a handful. */
  match(query: TagQuery): TagMatch[] {
    return matchTags(query, this.#catalog);
  }

  /**
   * The tags of this package's series closest below and above the version, in version order, each with the version it
   * spells. There are `count` in all at most, half on each side where both sides have enough.
   */
  nearest(query: TagQuery, count = 4): { tag: string; version: string }[] {
    return nearestTags(query, this.#catalog, count);
  }

  /**
   * Whether `<repo>-<version>` would mislead as the folder for this package at `commit`: the package is not the
   * repository's namesake, another release has this number at another commit, and `commit` is not where the plain or
   * namesake tag of that number points.
   */
  misleads(query: TagQuery, commit: string): boolean {
    if (isNamesake(query)) return false;
    const ownership = new Ownership(new Subject(query), this.#catalog.series);
    const tags = spellersOf(query.versions, this.#catalog).map(({ tag }) => tag);
    if (tags.some((tag) => tag.commit === commit && isPlain(ownership.tieTo(tag)))) return false;
    return tags.some((tag) => tag.commit !== commit && (!isNamed(ownership.tieTo(tag)) || ownership.doubtAbout(tag)));
  }
}
