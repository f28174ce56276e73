import { isNamed, isPlain, Tie } from "./prefix.ts";
import { areCompatible, areRivals, areSuccessive, continues, type Series, span, type Tag } from "./series.ts";
import type { Subject } from "./subject.ts";
import { compareVersions } from "./version.ts";

/** Says why a tag may not be the package's; nothing if it is. */
type Verdict = (tag: Tag) => string | undefined;

const TRUSTED: Verdict = () => undefined;

/** Fewer tags than this under one prefix are more likely a slip or an experiment than a scheme. */
const SMALLEST_SCHEME = 3;

/** Decides which of a repository's tags are one package's, from how their series stand to each other. */
export class Ownership {
  /** The tags whose prefix names the package best. */
  readonly ownTags: readonly Tag[];
  readonly #subject: Subject;
  readonly #ties = new Map<Series, Tie>();
  readonly #verdicts = new Map<Tie, Verdict>();
  readonly #closestTie: Tie = Tie.Stranger;
  readonly #tagCount: number = 0;

  constructor(subject: Subject, allSeries: Iterable<Series>) {
    this.#subject = subject;
    for (const series of allSeries) {
      const tie = subject.tieTo(series.prefix);
      this.#ties.set(series, tie);
      this.#closestTie = Math.min(this.#closestTie, tie);
      this.#tagCount += series.tags.length;
    }
    this.ownTags = isNamed(this.#closestTie) ? this.#tagsTied(this.#closestTie) : [];
  }

  tieTo({ series }: Tag): Tie {
    return this.#ties.get(series) ?? this.#subject.tieTo(series.prefix);
  }

  /** Why the tag may not be this package's; nothing if it is. */
  doubtAbout(tag: Tag): string | undefined {
    const tie = this.tieTo(tag);
    const verdict = this.#verdicts.get(tie) ?? this.#judge(tie);
    this.#verdicts.set(tie, verdict);
    return verdict(tag);
  }

  #judge(tie: Tie): Verdict {
    if (isNamed(tie)) return this.#judgeNamed(tie);
    if (!isPlain(tie)) return this.#judgeUnknown(tie);
    return this.ownTags.length > 0 ? this.#judgePlainBesideOwn(tie) : this.#judgePlainAlone();
  }

  #judgeNamed(tie: Tie): Verdict {
    if (tie === this.#closestTie || !areRivals(this.ownTags, this.#tagsTied(tie))) return TRUSTED;
    return () => "the package has tags under a fuller name, so this is probably a sibling's";
  }

  /** Plain tags are the package's too if it is the main one, or for the time before or after it had its own. */
  #judgePlainBesideOwn(tie: Tie): Verdict {
    const doubt = "the package has tags of its own, so this is probably a sibling's";
    const [own, plain] = [this.ownTags, this.#tagsTied(tie)];
    if (this.#subject.isMain) return areRivals(own, plain) ? () => doubt : TRUSTED;
    if (!areCompatible(own, plain)) return () => doubt;
    const { lowest, highest } = span(own);
    const before = plain.filter(({ version }) => compareVersions(version, lowest) < 0);
    const after = plain.filter(({ version }) => compareVersions(version, highest) > 0);
    const shared = new Set([...continues(before, own) ? before : [], ...continues(own, after) ? after : []]);
    return (tag) => shared.has(tag) ? undefined : doubt;
  }

  /** With no tags of its own a package is released with the rest, unless the habit here is to tag each by name. */
  #judgePlainAlone(): Verdict {
    if (this.#subject.isMain) return TRUSTED;
    const siblings = this.#seriesTied(Tie.Stranger).filter(({ prefix }) => this.#subject.isKinOf(prefix));
    const namesakeIsTaggedByName = countTags(this.#seriesTied(Tie.Repository)) >= SMALLEST_SCHEME;
    const habitualShare = namesakeIsTaggedByName && siblings.length > 1 ? 0.2 : 0.5;
    if (countTags(siblings) < habitualShare * this.#tagCount) return TRUSTED;
    return () => "this repository tags its packages by name, so this is probably a sibling's";
  }

  /** Where all the tags make one count, an unknown prefix is the repository's, say from before it was renamed. */
  #judgeUnknown(tie: Tie): Verdict {
    const doubt = tie !== Tie.Stranger
      ? "it may be the release for another language"
      : "its prefix names neither the package nor the repository";
    const schemes = [...this.#ties.keys()].filter(({ tags }) => tags.length >= SMALLEST_SCHEME);
    const isAboutPackage = this.#subject.isMain || tie !== Tie.Stranger ||
      (schemes.length > 1 && schemes.every(({ prefix }) => this.#subject.isKinOf(prefix)));
    const isOneCount = isAboutPackage && countTags(schemes) >= 0.9 * this.#tagCount && areSuccessive(schemes);
    return ({ series }) =>
      isOneCount && series.tags.length >= SMALLEST_SCHEME && !series.prefix.isScoped ? undefined : doubt;
  }

  #seriesTied(tie: Tie): Series[] {
    return [...this.#ties.keys()].filter((series) => this.#ties.get(series) === tie);
  }

  #tagsTied(tie: Tie): Tag[] {
    return this.#seriesTied(tie).flatMap(({ tags }) => tags);
  }
}

function countTags(allSeries: readonly Series[]): number {
  return allSeries.reduce((sum, { tags }) => sum + tags.length, 0);
}
