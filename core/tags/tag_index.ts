import { isNamesake } from "./namesake.ts";
import { isNamed, isPlain, Ownership } from "./ownership.ts";
import { Subject } from "./prefix.ts";
import { Series, type Tag } from "./series.ts";
import { splitRef } from "./split.ts";
import type { TagMatch, TagQuery } from "./types.ts";
import { compareVersions, isSame, numbersKey, parseVersion } from "./version.ts";

const MOST_DOUBTED = 4;

/** A repository's tags, parsed once to answer for any number of releases. */
export class TagIndex {
  readonly #series = new Map<string, Series>();
  readonly #byNumbers = new Map<string, Tag[]>();

  /** @param tags Tag name (without `refs/tags/`) to commit id. */
  constructor(tags: ReadonlyMap<string, string>) {
    for (const [name, commit] of tags) {
      const split = splitRef(name);
      if (!split) continue;
      const series = this.#series.get(split.prefix) ?? new Series(split.prefix);
      const tag = { ...split, name, commit, series };
      if (series.tags.push(tag) === 1) this.#series.set(split.prefix, series);
      const key = numbersKey(split.version.numbers);
      if (!this.#byNumbers.get(key)?.push(tag)) this.#byNumbers.set(key, [tag]);
    }
  }

  /** Tags that may be this release, best first; doubted ones last and at most a handful. */
  match(query: TagQuery): TagMatch[] {
    const subject = new Subject(query);
    const ownership = new Ownership(subject, this.#series.values());
    const found = this.#spelling(query).map((tag) => ({
      tag,
      tie: ownership.tieTo(tag.series),
      doubt: ownership.doubtAbout(tag.series),
    }));
    found.sort((a, b) =>
      a.tie - b.tie || +!query.versions.includes(a.tag.spelling) - +!query.versions.includes(b.tag.spelling)
    );
    const all = found.map(({ tag, tie, doubt }): TagMatch => ({
      tag: tag.name,
      kind: isNamed(tie) ? "named" : "plain",
      ...doubt && { doubt },
    }));
    return [...all.filter((m) => !m.doubt), ...all.filter((m) => m.doubt).slice(0, MOST_DOUBTED)];
  }

  /** The tags of this package's series closest below and above the version, in version order. */
  nearest(query: TagQuery, count = 4): { tag: string; version: string }[] {
    const ownership = new Ownership(new Subject(query), this.#series.values());
    const version = parseVersion(query.versions[0] ?? "");
    const tags = [...this.#series.values()].filter((s) => !ownership.doubtAbout(s)).flatMap((s) => s.tags).sort((
      a,
      b,
    ) => compareVersions(a.version, b.version));
    const at = version ? tags.filter((t) => compareVersions(t.version, version) < 0).length : tags.length;
    const start = Math.max(0, Math.min(at - Math.ceil(count / 2), tags.length - count));
    return tags.slice(start, start + count).map((t) => ({ tag: t.name, version: t.spelling }));
  }

  /** Whether `<repo>-<version>` would mislead as the folder for this package at `commit`. */
  misleads(query: TagQuery, commit: string): boolean {
    if (isNamesake(query)) return false;
    const subject = new Subject(query);
    const others = this.#spelling(query).filter((tag) => !isNamed(subject.tieTo(tag.series.prefix)));
    if (others.some((tag) => tag.commit === commit && isPlain(subject.tieTo(tag.series.prefix)))) return false;
    return others.some((tag) => tag.commit !== commit);
  }

  #spelling(query: TagQuery): Tag[] {
    return [
      ...new Set(query.versions.flatMap((text) => {
        const version = parseVersion(text);
        return version
          ? this.#byNumbers.get(numbersKey(version.numbers))?.filter((t) => isSame(t.version, version)) ?? []
          : [];
      })),
    ];
  }
}
