import type { Catalog } from "./catalog.ts";
import { isNamed, readPrefix } from "./prefix.ts";
import type { Tag } from "./series.ts";
import type { Subject } from "./subject.ts";
import { isSame, parseVersion, type Version } from "./version.ts";

/** Bounds the places at which a long tag is tried for a name. */
const MOST_WORDS_IN_NAME = 6;

/** A tag that spells the version, whoever's it is. */
export interface Candidate {
  tag: Tag;
  /** 0 for the registry's own spelling, and more the further the tag is from it. */
  looseness: number;
}

/** Every tag that spells one of the versions, once each. */
export function spellersOf(versions: readonly string[], catalog: Catalog): Candidate[] {
  const found = new Map<string, Candidate>();
  versions.forEach((text, index) => {
    const version = parseVersion(text);
    const tags = version
      ? catalog.numbered(version.numbers).filter((tag) => isSame(tag.version, version))
      : catalog.endingIn(text);
    for (const tag of tags) {
      if (!found.has(tag.name)) found.set(tag.name, { tag, looseness: index + distance(tag, text, version) });
    }
  });
  return [...found.values()];
}

/** The tags that put the package's name after the version: `v1.2.0-cli`. */
export function namingLast(version: Version, subject: Subject, catalog: Catalog): Tag[] {
  return catalog.numbered(version.numbers).filter(({ spelling, series, version: { qualifier } }) => {
    const extraWords = qualifier.length - version.qualifier.length;
    if (series.prefix.core.length > 0 || extraWords < 1 || extraWords > MOST_WORDS_IN_NAME) return false;
    return [...spelling.matchAll(/(?<=[a-z\d])[-_/@](?=@?[a-z])/gi)].some(({ index }) =>
      parseVersion(spelling.slice(0, index))?.key === version.key &&
      isNamed(subject.tieTo(readPrefix(spelling.slice(index + 1), () => false)))
    );
  });
}

/** The tags that leave out the major number, as where each language of one release has a major of its own. */
export function lackingMajor(version: Version, catalog: Catalog): Tag[] {
  const numbers = version.numbers.slice(1);
  // With a minor of one digit, `4.2.1` would find an unrelated `v2.1` in most repositories.
  if (numbers.length < 2 || numbers[0].length < 2) return [];
  return catalog.numbered(numbers).filter((tag) => tag.version.qualifier.join() === version.qualifier.join());
}

/** Why a tag that equals the version by the rules of spelling may still stand for another release. */
export function spellingDoubt(tag: Tag, text: string): string | undefined {
  const wanted = parseVersion(text);
  if (!wanted) return undefined;
  if (tag.version.numbers.length < wanted.numbers.length && mayFloat(tag)) {
    return "it may be a moving tag for the latest release of its line";
  }
  // Where pre-releases follow a hyphen, `-beta` and `-beta.0` are two releases.
  const counted = (spelling: string) => /\d$/.test(spelling.split("+")[0]);
  if (text.includes("-") && wanted.qualifier.length > 0 && tag.version.key === wanted.key) {
    if (counted(text) !== counted(tag.spelling)) return "its pre-release is numbered differently";
  }
  return undefined;
}

/** Whether it is a `v4` among dotted tags, or a `v4.1` that sits on `v4.1.3`. */
function mayFloat({ version: { numbers }, commit, series }: Tag): boolean {
  const longer = series.tags.filter(({ version }) => version.numbers.length > numbers.length);
  if (numbers.length === 1 && longer.length > series.tags.length / 2) return true;
  return longer.some((other) =>
    other.commit === commit &&
    numbers.every((number, i) => number === other.version.numbers[i]) &&
    other.version.numbers.slice(numbers.length).some((number) => number !== "0")
  );
}

/** Less than 1, so that any spelling of an earlier version in the query beats a later one. */
function distance({ spelling, version }: Tag, text: string, wanted: Version | undefined): number {
  if (!wanted || spelling === text.replace(/^v/, "")) return 0;
  if (version.build !== wanted.build) return 0.75;
  return version.numbers.length === wanted.numbers.length ? 0.25 : 0.5;
}
