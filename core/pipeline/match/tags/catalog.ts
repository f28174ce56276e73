import { Series, type Tag } from "./series.ts";
import { splitRef } from "./split.ts";
import { numbersKey, parseVersion, type Version } from "./version.ts";

/** A repository's tags, parsed and filed by prefix and by number. */
export class Catalog {
  readonly #commits: ReadonlyMap<string, string>;
  readonly #series = new Map<string, Series>();
  readonly #byNumbers = new Map<string, Tag[]>();

  constructor(commits: ReadonlyMap<string, string>) {
    this.#commits = commits;
    for (const [name, commit] of commits) {
      const split = splitRef(name);
      if (split) this.#add(name, commit, split.prefix, split.spelling, split.version);
    }
  }

  get series(): Iterable<Series> {
    return this.#series.values();
  }

  /** The tags with these leading numbers, whatever their prefixes and qualifiers. */
  numbered(numbers: readonly string[]): readonly Tag[] {
    return this.#byNumbers.get(numbersKey(numbers)) ?? [];
  }

  /** For a version that starts with no number, such as `Hoxton.SR1`: the tags that end in it, letter for letter. */
  endingIn(spelling: string): Tag[] {
    const version = parseVersion(`0-${spelling}`);
    if (!spelling || !version) return [];
    return [...this.#commits].flatMap(([name, commit]) => {
      const prefix = name.slice(0, -spelling.length);
      if (!name.endsWith(spelling) || !/(?:^|[^a-z\d])v?$/i.test(prefix)) return [];
      return { name, commit, spelling, version, series: this.#series.get(prefix) ?? new Series(prefix) };
    });
  }

  #add(name: string, commit: string, prefix: string, spelling: string, version: Version): void {
    const series = this.#series.get(prefix) ?? new Series(prefix);
    const tag = { name, commit, spelling, version, series };
    if (series.tags.push(tag) === 1) this.#series.set(prefix, series);
    const key = numbersKey(version.numbers);
    const sameNumbers = this.#byNumbers.get(key) ?? [];
    if (sameNumbers.push(tag) === 1) this.#byNumbers.set(key, sameNumbers);
  }
}
