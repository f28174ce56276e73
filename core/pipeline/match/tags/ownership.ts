import { isInLanguage, isNamed, isPlain, type PackageNames, PrefixRelation } from "./prefix.ts";
import { type TagSeries, versionBounds, type VersionTag } from "./series.ts";
import { compareVersions } from "./version.ts";

/** A prefix with fewer tags is more likely a typo or an experiment than a naming scheme. */
const MIN_TAGS_IN_SCHEME = 3;
/** A repository tags its packages by name if at least half of its tags name a sibling. */
const SIBLING_SHARE = 0.5;
/** A smaller share is enough if the main package is tagged by name too, and more than one sibling is. */
const SIBLING_SHARE_WITH_NAMED_MAIN = 0.2;
/** The naming schemes must cover nearly all tags to count as one version sequence. The rest allows for stray tags. */
const ONE_SEQUENCE_SHARE = 0.9;
/** Two series of one package may put a version on different commits by mistake, but only rarely. */
const MAX_CONFLICT_SHARE = 0.1;
/** New packages start at 1.0 or below this 0.x version, so a series that starts there continues no other. */
const MIN_CONTINUING_MINOR = 4;

/** Returns why a tag may not be the package's, or `undefined` if it is. */
type OwnershipTest = (tag: VersionTag) => string | undefined;

const ALWAYS_OWN: OwnershipTest = () => undefined;

/** Decides which of a repository's tags belong to one package, by comparing the series with each other. */
export class TagOwnership {
  /** The tags with the prefix that names the package best; none if no prefix names it. */
  readonly ownTags: readonly VersionTag[];
  readonly #names: PackageNames;
  readonly #relations = new Map<TagSeries, PrefixRelation>();
  readonly #tests = new Map<PrefixRelation, OwnershipTest>();
  readonly #closest: PrefixRelation = PrefixRelation.Unrelated;
  readonly #tagCount: number = 0;

  constructor(names: PackageNames, allSeries: Iterable<TagSeries>) {
    this.#names = names;
    for (const series of allSeries) {
      const relation = names.relationTo(series.prefix);
      this.#relations.set(series, relation);
      this.#closest = Math.min(this.#closest, relation);
      this.#tagCount += series.tags.length;
    }
    this.ownTags = isNamed(this.#closest) ? this.#tagsWith(this.#closest) : [];
  }

  relationTo({ series }: VersionTag): PrefixRelation {
    return this.#relations.get(series) ?? this.#names.relationTo(series.prefix);
  }

  /** Why the tag may not be this package's, or `undefined` if it is. */
  doubtAbout(tag: VersionTag): string | undefined {
    const relation = this.relationTo(tag);
    const test = this.#tests.get(relation) ?? this.#makeTest(relation);
    this.#tests.set(relation, test);
    return test(tag);
  }

  #makeTest(relation: PrefixRelation): OwnershipTest {
    if (isNamed(relation)) return this.#testNamed(relation);
    if (!isPlain(relation)) return this.#testUnknownPrefix(relation);
    return this.ownTags.length > 0 ? this.#testPlainWithOwnTags(relation) : this.#testPlainWithoutOwnTags();
  }

  #testNamed(relation: PrefixRelation): OwnershipTest {
    if (relation === this.#closest || !mostlyConflict(this.ownTags, this.#tagsWith(relation))) return ALWAYS_OWN;
    return () => "the package has tags under a fuller name, so this is probably another package's";
  }

  /** Plain tags are the package's too if it is the main one, or if they lead up to its own tags or continue them. */
  #testPlainWithOwnTags(relation: PrefixRelation): OwnershipTest {
    const doubt = "the package has tags of its own, so this is probably another package's";
    const [own, plain] = [this.ownTags, this.#tagsWith(relation)];
    if (this.#names.isMain) return mostlyConflict(own, plain) ? () => doubt : ALWAYS_OWN;
    if (countSharedVersions(own, plain).conflicting > MAX_CONFLICT_SHARE * own.length) return () => doubt;
    const { lowest, highest } = versionBounds(own);
    const before = plain.filter(({ version }) => compareVersions(version, lowest) < 0);
    const after = plain.filter(({ version }) => compareVersions(version, highest) > 0);
    const shared = new Set([...continues(before, own) ? before : [], ...continues(own, after) ? after : []]);
    return (tag) => shared.has(tag) ? undefined : doubt;
  }

  /** A package without tags of its own is released under the plain tags, unless its siblings are tagged by name. */
  #testPlainWithoutOwnTags(): OwnershipTest {
    if (this.#names.isMain) return ALWAYS_OWN;
    const siblings = this.#seriesWith(PrefixRelation.Unrelated)
      .filter(({ prefix }) => this.#names.sharesFirstWord(prefix));
    const isMainNamed = countTags(this.#seriesWith(PrefixRelation.Repository)) >= MIN_TAGS_IN_SCHEME;
    const share = isMainNamed && siblings.length > 1 ? SIBLING_SHARE_WITH_NAMED_MAIN : SIBLING_SHARE;
    if (countTags(siblings) < share * this.#tagCount) return ALWAYS_OWN;
    return () => "this repository tags its packages by name, so this is probably another package's";
  }

  /** If the tags form one version sequence across prefixes, an unknown prefix is another name of the repository. */
  #testUnknownPrefix(relation: PrefixRelation): OwnershipTest {
    const namesLanguage = isInLanguage(relation);
    const doubt = namesLanguage
      ? "it may be the release for another language"
      : "its prefix names neither the package nor the repository";
    const schemes = [...this.#relations.keys()].filter(({ tags }) => tags.length >= MIN_TAGS_IN_SCHEME);
    const mayBeOwn = this.#names.isMain || namesLanguage ||
      (schemes.length > 1 && schemes.every(({ prefix }) => this.#names.sharesFirstWord(prefix)));
    const isOwn = mayBeOwn && countTags(schemes) >= ONE_SEQUENCE_SHARE * this.#tagCount && formOneSequence(schemes);
    const inOwnLanguage = namesLanguage ? this.#seriesInOwnLanguage(relation) : [];
    return ({ series }) => {
      if (inOwnLanguage.includes(series)) return undefined;
      const isInSequence = isOwn && series.tags.length >= MIN_TAGS_IN_SCHEME && !series.prefix.isScoped;
      return isInSequence ? undefined : doubt;
    };
  }

  /**
   * The series that name the package's language. `lark-node` may also be a sibling of `lark`, so a series that runs
   * beside the package's named tags is left out. So is one beside plain tags, unless other languages have series too.
   */
  #seriesInOwnLanguage(relation: PrefixRelation): TagSeries[] {
    const all = [...this.#relations];
    const hasOthers = all.some(([{ prefix }, each]) =>
      isInLanguage(each) && this.#names.languageOf(prefix) === "other"
    );
    const rivals = all.filter(([, each]) => isNamed(each) || isPlain(each) && !hasOthers);
    return this.#seriesWith(relation).filter(({ prefix, tags }) =>
      this.#names.languageOf(prefix) === "own" && !rivals.some(([rival]) => overlap(rival.tags, tags))
    );
  }

  #seriesWith(relation: PrefixRelation): TagSeries[] {
    return [...this.#relations.keys()].filter((series) => this.#relations.get(series) === relation);
  }

  #tagsWith(relation: PrefixRelation): VersionTag[] {
    return this.#seriesWith(relation).flatMap(({ tags }) => tags);
  }
}

function countTags(allSeries: readonly TagSeries[]): number {
  return allSeries.reduce((sum, { tags }) => sum + tags.length, 0);
}

/** Of the versions that both sets of tags have, how many are on the same commit, and how many on different ones. */
function countSharedVersions(ours: readonly VersionTag[], theirs: readonly VersionTag[]) {
  const versions = new Set(ours.map(({ version }) => version.key));
  const releases = new Set(ours.map(({ version, commit }) => `${version.key} ${commit}`));
  const [shared, agreeing] = [new Set<string>(), new Set<string>()];
  for (const { version, commit } of theirs) {
    if (versions.has(version.key)) shared.add(version.key);
    if (releases.has(`${version.key} ${commit}`)) agreeing.add(version.key);
  }
  return { agreeing: agreeing.size, conflicting: shared.size - agreeing.size };
}

/** Whether most shared versions are on different commits, as those of two packages are. One may be a mistake. */
function mostlyConflict(ours: readonly VersionTag[], theirs: readonly VersionTag[]): boolean {
  const { agreeing, conflicting } = countSharedVersions(ours, theirs);
  return conflicting > 1 && conflicting > agreeing;
}

function overlap(ours: readonly VersionTag[], theirs: readonly VersionTag[]): boolean {
  const [a, b] = [ours, theirs].map(versionBounds);
  return compareVersions(a.lowest, b.highest) <= 0 && compareVersions(b.lowest, a.highest) <= 0;
}

/** Whether each series continues the one before it, so that no two were in use at the same time. */
function formOneSequence(allSeries: readonly TagSeries[]): boolean {
  const ordered = allSeries.map(({ tags }) => ({ tags, lowest: versionBounds(tags).lowest }))
    .sort((a, b) => compareVersions(a.lowest, b.lowest));
  return ordered.slice(1).every(({ tags }, i) => continues(ordered[i].tags, tags));
}

/** Whether `later` starts at most one minor or major version after `earlier` ends, as after a change of prefix. */
function continues(earlier: readonly VersionTag[], later: readonly VersionTag[]): boolean {
  if (earlier.length === 0 || later.length === 0) return false;
  const [last, first] = [versionBounds(earlier).highest, versionBounds(later).lowest];
  const [lastMajor, lastMinor = 0] = last.numbers.map(Number);
  const [major, minor = 0] = first.numbers.map(Number);
  const isFirstRelease = major === 0 ? minor < MIN_CONTINUING_MINOR : major === 1 && minor === 0;
  if (isFirstRelease || compareVersions(last, first) > 0) return false;
  return major === lastMajor ? minor - lastMinor <= 1 : major === lastMajor + 1 && minor === 0;
}
