import type { TagQuery } from "./names.ts";
import { TagOwnership } from "./ownership.ts";
import { isNamed, isPlain, PackageNames, parsePrefix, PrefixRelation } from "./prefix.ts";
import { type ParsedTags, versionBounds, type VersionTag } from "./series.ts";
import { compareVersions, equalVersions, parseVersion, type TagVersion } from "./version.ts";

/** A tag that may be the release. */
export interface TagMatch {
  tag: string;
  /** `named`: the prefix names this package or its folder. `plain`: any other prefix, or none. */
  kind: "named" | "plain";
  /** Why the name alone is not enough. The tag is then accepted only if its manifest has this name and version. */
  doubt?: string;
}

/** How a tag's spelling of a version differs from the query's, closest first. */
enum Spelling {
  Exact,
  /** `1_2_0` for `1.2.0`, or `RC1` for `rc.1`. */
  OtherStyle,
  /** `1.2` for `1.2.0`. */
  OtherLength,
  /** Only one of the two has build metadata. */
  OtherBuild,
}

/** A tag of the version, which may be any package's. */
interface FoundTag {
  tag: VersionTag;
  /** Which of the query's versions it has. 0 is the registry's own. */
  versionIndex: number;
  spelling: Spelling;
  relation: PrefixRelation;
  doubt?: string;
}

/** Each tag with a doubt costs the caller a fetch and a manifest check. */
const MAX_DOUBTED = 4;
/** A real version has only a few tags. Checking one scans its series, so this bounds the work on untrusted input. */
const MAX_TRUSTED = 16;
/** Bounds the work of looking for a package's name at the end of a long tag. */
const MAX_WORDS_IN_NAME = 6;

/** The tags that may be the release, best first. Those with a doubt come last. */
export function rankTags(query: TagQuery, tags: ParsedTags): TagMatch[] {
  const names = new PackageNames(query);
  const ownership = new TagOwnership(names, tags.series);
  const usual = tagsWithVersion(query, tags, ownership);
  const found = [...usual, ...tagsInUnusualForms(query, tags, names, ownership)].sort(bestFirst(names));
  for (const each of found.filter(({ doubt }) => !doubt).slice(0, MAX_TRUSTED)) {
    each.doubt = spellingDoubt(each.tag, query.versions[0]) ?? languageDoubt(each, usual, names);
  }
  const trusted = found.filter(({ doubt }) => !doubt).slice(0, MAX_TRUSTED);
  const doubted = worthChecking(found.filter(({ doubt }) => doubt), trusted, ownership.ownTags);
  return [...trusted, ...doubted].map(({ tag, relation, doubt }) => ({
    tag: tag.name,
    kind: isNamed(relation) ? "named" : "plain",
    ...doubt && { doubt },
  }));
}

/** Every tag that has one of the query's versions, once each. */
export function tagsWithVersion({ versions }: TagQuery, tags: ParsedTags, ownership: TagOwnership): FoundTag[] {
  const found = new Map<string, FoundTag>();
  for (const [versionIndex, text] of versions.entries()) {
    const version = parseVersion(text);
    const matching = version
      ? tags.withNumbers(version.numbers).filter((tag) => equalVersions(tag.version, version))
      : tags.endingIn(text);
    for (const tag of matching.filter(({ name }) => !found.has(name))) {
      const [spelling, relation] = [compareSpelling(tag, text, version), ownership.relationTo(tag)];
      found.set(tag.name, { tag, versionIndex, spelling, relation, doubt: ownership.doubtAbout(tag) });
    }
  }
  return [...found.values()];
}

function compareSpelling({ spelling, version }: VersionTag, text: string, target: TagVersion | undefined): Spelling {
  if (!target || spelling === text.replace(/^v/, "")) return Spelling.Exact;
  if (version.build !== target.build) return Spelling.OtherBuild;
  return version.numbers.length === target.numbers.length ? Spelling.OtherStyle : Spelling.OtherLength;
}

/** Tags that are not a prefix followed by the whole version. Each has a doubt. */
function tagsInUnusualForms(
  query: TagQuery,
  tags: ParsedTags,
  names: PackageNames,
  ownership: TagOwnership,
): FoundTag[] {
  const version = parseVersion(query.versions[0] ?? "");
  if (!version) return [];
  const nameLast = tags.withNumbers(version.numbers).filter((tag) => endsInName(tag, version, names)).map((tag) => ({
    tag,
    versionIndex: 0,
    spelling: Spelling.Exact,
    relation: PrefixRelation.OtherName,
    doubt: "the package's name follows the version, where it could be a pre-release label",
  }));
  const withoutMajor = tagsWithoutMajor(version, tags).map((tag) => ({
    tag,
    versionIndex: query.versions.length,
    spelling: Spelling.Exact,
    relation: ownership.relationTo(tag),
    doubt: "it lacks the major version",
  }));
  return [...nameLast, ...withoutMajor.filter(({ relation }) => isPlain(relation))];
}

/** Whether the tag has the package's name after the version: `v1.2.0-cli`. */
function endsInName(tag: VersionTag, version: TagVersion, names: PackageNames): boolean {
  const extraWords = tag.version.qualifier.length - version.qualifier.length;
  if (tag.series.prefix.trimmed.length > 0 || extraWords < 1 || extraWords > MAX_WORDS_IN_NAME) return false;
  return [...tag.spelling.matchAll(/(?<=[a-z\d])[-_/@](?=@?[a-z])/gi)].some(({ index }) =>
    parseVersion(tag.spelling.slice(0, index))?.key === version.key &&
    isNamed(names.relationTo(parsePrefix(tag.spelling.slice(index + 1), () => false)))
  );
}

/** `v25.1` for `4.25.1`, as in a repository that gives each language of one release its own major version. */
function tagsWithoutMajor(version: TagVersion, tags: ParsedTags): VersionTag[] {
  const numbers = version.numbers.slice(1);
  // The minor version needs two digits: `4.2.1` would find an unrelated `v2.1` in most repositories.
  if (numbers.length < 2 || numbers[0].length < 2) return [];
  return tags.withNumbers(numbers).filter((tag) => tag.version.qualifier.join() === version.qualifier.join());
}

function bestFirst(names: PackageNames): (a: FoundTag, b: FoundTag) => number {
  // The main package's named and plain tags are equally its own, so the spelling decides between them.
  const group = ({ relation }: FoundTag) =>
    isNamed(relation) || (names.isMain && isPlain(relation)) ? 0 : Math.max(relation, PrefixRelation.Repository);
  const similarity = ({ tag }: FoundTag) => names.similarity(tag.series.prefix);
  return (a, b) =>
    group(a) - group(b) ||
    a.versionIndex - b.versionIndex ||
    a.spelling - b.spelling ||
    a.relation - b.relation ||
    (a.relation === PrefixRelation.Unrelated ? similarity(b) - similarity(a) : 0) ||
    b.tag.series.tags.length - a.tag.series.tags.length ||
    (a.tag.name < b.tag.name ? -1 : 1);
}

/** Why a tag whose version equals `text`, apart from its spelling, may still be another release. */
function spellingDoubt(tag: VersionTag, text: string): string | undefined {
  const target = parseVersion(text);
  if (!target) return undefined;
  if (tag.version.numbers.length < target.numbers.length && mayBeMovingTag(tag)) {
    return "it may be a moving tag for the latest release of its line";
  }
  // In semver, where a pre-release follows a hyphen, `-beta` and `-beta.0` are two releases.
  const endsInNumber = (spelling: string) => /\d$/.test(spelling.split("+")[0]);
  const isSamePreRelease = text.includes("-") && target.qualifier.length > 0 && tag.version.key === target.key;
  const isNumberedDifferently = isSamePreRelease && endsInNumber(text) !== endsInNumber(tag.spelling);
  return isNumberedDifferently ? "its pre-release is numbered differently" : undefined;
}

/** Whether it is a `v4` in a series of mostly longer versions, or a `v4.1` on the same commit as `v4.1.3`. */
function mayBeMovingTag({ version: { numbers }, commit, series }: VersionTag): boolean {
  const longer = series.tags.filter(({ version }) => version.numbers.length > numbers.length);
  if (numbers.length === 1 && longer.length > series.tags.length / 2) return true;
  return longer.some((other) =>
    other.commit === commit &&
    numbers.every((number, i) => number === other.version.numbers[i]) &&
    other.version.numbers.slice(numbers.length).some((number) => number !== "0")
  );
}

/** If `fs-js-v2.0.0` exists too, the names do not show whether `fs-v2.0.0` is for this package's language. */
function languageDoubt(
  { tag, relation, versionIndex }: FoundTag,
  all: readonly FoundTag[],
  names: PackageNames,
): string | undefined {
  if (relation !== PrefixRelation.Abbreviation && !isPlain(relation)) return undefined;
  const inLanguage = isNamed(relation) ? PrefixRelation.NameInLanguage : PrefixRelation.RepositoryInLanguage;
  const isAmbiguous = all.some((other) =>
    other.relation === inLanguage && other.tag.commit !== tag.commit && other.versionIndex <= versionIndex &&
    names.languageOf(other.tag.series.prefix) !== "other"
  );
  return isAmbiguous ? "another language's release has this version too" : undefined;
}

/** Of the tags with a doubt, the best few that are on commits that no better tag is on. */
function worthChecking(doubted: FoundTag[], trusted: FoundTag[], ownTags: readonly VersionTag[]): FoundTag[] {
  const own = ownTags.length > 0 ? versionBounds(ownTags) : undefined;
  // An unrelated prefix can be the package's former or later name only outside the range of its own tags.
  const isCoincidence = ({ relation, tag: { version } }: FoundTag) =>
    relation === PrefixRelation.Unrelated && own !== undefined &&
    compareVersions(own.lowest, version) <= 0 && compareVersions(version, own.highest) <= 0;
  const chosen: FoundTag[] = [];
  for (const each of doubted) {
    if (chosen.length === MAX_DOUBTED) break;
    const isNewCommit = [...trusted, ...chosen].every(({ tag }) => tag.commit !== each.tag.commit);
    if (isNewCommit && !isCoincidence(each)) chosen.push(each);
  }
  return chosen;
}
