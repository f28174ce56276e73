import { type Subject, Tie } from "./prefix.ts";
import { areRivals, continues, overlap, type Series, type Tag } from "./series.ts";

/** Whether the tie is to the package itself, and not just to its repository. */
export function isNamed(tie: Tie): boolean {
  return tie <= Tie.Abbreviation;
}

/** Whether the tie is to the repository as a whole. */
export function isPlain(tie: Tie): boolean {
  return tie === Tie.Neutral || tie === Tie.Repository;
}

/** Decides which of a repository's series are one package's, from how they stand to each other. */
export class Ownership {
  /** The tags of the series that names the package best. */
  readonly ownTags: readonly Tag[];
  readonly #subject: Subject;
  readonly #ties = new Map<Series, Tie>();
  readonly #doubts = new Map<Series, string | undefined>();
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
    this.ownTags = this.#tagsWhere((tie) => isNamed(tie) && tie === this.#closestTie);
  }

  tieTo(series: Series): Tie {
    return this.#ties.get(series) ?? Tie.Stranger;
  }

  /** Why the series may not be this package's; nothing if it is. */
  doubtAbout(series: Series): string | undefined {
    if (!this.#doubts.has(series)) this.#doubts.set(series, this.#judge(series));
    return this.#doubts.get(series);
  }

  #judge(series: Series): string | undefined {
    const tie = this.tieTo(series);
    if (isNamed(tie)) {
      const isSiblings = tie > this.#closestTie && areRivals(this.ownTags, series.tags);
      return isSiblings ? "the package has tags under a fuller name, so this is probably a sibling's" : undefined;
    }
    if (isPlain(tie)) return this.#judgePlain(series);
    // A prefix that nearly all tags have is the repository's, say from before it was renamed.
    const isUsual = series.tags.length >= 0.9 * this.#tagCount && !isNamed(this.#closestTie);
    if (tie === Tie.Language) return isUsual ? undefined : "it may be the release for another language";
    return isUsual && this.#subject.isMain && series.tags.length >= 3
      ? undefined
      : "its prefix names neither the package nor the repository";
  }

  #judgePlain({ tags }: Series): string | undefined {
    const own = this.ownTags;
    if (own.length === 0) {
      return !this.#subject.isMain && this.#tagsSiblingsByName()
        ? "this repository tags its packages by name, so this is probably a sibling's"
        : undefined;
    }
    const isOurs = this.#subject.isMain
      ? !areRivals(own, tags)
      : overlap(own, tags).clashing === 0 && (continues(tags, own) || continues(own, tags));
    return isOurs ? undefined : "the package has tags of its own, so this is probably a sibling's";
  }

  #tagsSiblingsByName(): boolean {
    const siblings = this.#tagsWhere((tie, { prefix }) => tie === Tie.Stranger && this.#subject.isKinOf(prefix));
    return siblings.length >= this.#tagCount / 2;
  }

  #tagsWhere(wanted: (tie: Tie, series: Series) => boolean): Tag[] {
    return [...this.#ties].flatMap(([series, tie]) => wanted(tie, series) ? series.tags : []);
  }
}
