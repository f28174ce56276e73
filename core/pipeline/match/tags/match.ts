import { type Candidate, lackingMajor, namingLast, spellersOf, spellingDoubt } from "./candidates.ts";
import type { Catalog } from "./catalog.ts";
import { Ownership } from "./ownership.ts";
import { isNamed, isPlain, Tie } from "./prefix.ts";
import { span, type Tag } from "./series.ts";
import { Subject } from "./subject.ts";
import type { TagMatch, TagQuery } from "./types.ts";
import { compareVersions, parseVersion } from "./version.ts";

/** Each doubted tag costs the caller a look at a tree. */
const MOST_DOUBTED = 4;

/** One version has a few spellings at most; only a contrived repository has more, and judging each takes a scan. */
const MOST_TRUSTED = 16;

interface Judged extends Candidate {
  tie: Tie;
  doubt?: string;
}

/** Tags that may be the release, best first. */
export function matchTags(query: TagQuery, catalog: Catalog): TagMatch[] {
  const subject = new Subject(query);
  const ownership = new Ownership(subject, catalog.series);
  const spellers = spellersOf(query.versions, catalog)
    .map((found): Judged => ({ ...found, tie: ownership.tieTo(found.tag), doubt: ownership.doubtAbout(found.tag) }));
  const judged = [...spellers, ...unusualForms(query, subject, ownership, catalog)].sort(byMerit(subject));

  for (const candidate of judged.filter(({ doubt }) => !doubt).slice(0, MOST_TRUSTED)) {
    candidate.doubt = spellingDoubt(candidate.tag, query.versions[0]) ?? languageDoubt(candidate, spellers);
  }
  const trusted = judged.filter(({ doubt }) => !doubt).slice(0, MOST_TRUSTED);
  const doubted = worthChecking(judged.filter(({ doubt }) => doubt), trusted, ownership.ownTags);
  return [...trusted, ...doubted].map(({ tag, tie, doubt }) => ({
    tag: tag.name,
    kind: isNamed(tie) ? "named" : "plain",
    ...doubt && { doubt },
  }));
}

function unusualForms(query: TagQuery, subject: Subject, ownership: Ownership, catalog: Catalog): Judged[] {
  const version = parseVersion(query.versions[0] ?? "");
  if (!version) return [];
  // The end of `v1.2.0-next` or `v1.2.0-cli` may as well be a pre-release's label.
  const named = namingLast(version, subject, catalog)
    .map((tag) => ({ tag, looseness: 0, tie: Tie.OtherName, doubt: "the package's name follows the version" }));
  const shortened = lackingMajor(version, catalog)
    .map((tag) => ({ tag, looseness: query.versions.length, tie: ownership.tieTo(tag), doubt: "it lacks the major" }))
    .filter(({ tie }) => isPlain(tie));
  return [...named, ...shortened];
}

/** Beside `fs-js-v2.0.0`, nothing in a name says whether `fs-v2.0.0` is for this package's language. */
function languageDoubt({ tag, tie, looseness }: Judged, spellers: readonly Judged[]): string | undefined {
  if (tie !== Tie.Abbreviation && !isPlain(tie)) return undefined;
  const twinTie = isNamed(tie) ? Tie.NameInLanguage : Tie.RepositoryInLanguage;
  const twin = spellers.find((other) =>
    other.tie === twinTie && other.tag.commit !== tag.commit && Math.trunc(other.looseness) <= looseness
  );
  return twin && "another language's release has this number too";
}

function byMerit(subject: Subject): (a: Judged, b: Judged) => number {
  // The main package's named and plain tags are equally its own, so the spelling decides between them.
  const rank = (tie: Tie) => isNamed(tie) || (subject.isMain && isPlain(tie)) ? 0 : Math.max(tie, Tie.Repository);
  const likeness = ({ tag }: Judged) => subject.likeness(tag.series.prefix);
  return (a, b) =>
    rank(a.tie) - rank(b.tie) ||
    a.looseness - b.looseness ||
    a.tie - b.tie ||
    (a.tie === Tie.Stranger ? likeness(b) - likeness(a) : 0) ||
    b.tag.series.tags.length - a.tag.series.tags.length ||
    (a.tag.name < b.tag.name ? -1 : 1);
}

/** The few doubted tags whose trees could tell something new. */
function worthChecking(doubted: readonly Judged[], trusted: readonly Judged[], ownTags: readonly Tag[]): Judged[] {
  const seen = new Set(trusted.map(({ tag }) => tag.commit));
  const own = ownTags.length > 0 ? span(ownTags) : undefined;
  // Outside the span of the package's own tags, a stranger's prefix may be its earlier or later name.
  const isCoincidence = ({ tie, tag: { version } }: Judged) =>
    tie === Tie.Stranger && own !== undefined &&
    compareVersions(own.lowest, version) <= 0 && compareVersions(version, own.highest) <= 0;
  return doubted
    .filter((candidate) => !isCoincidence(candidate))
    .filter(({ tag }) => !seen.has(tag.commit) && seen.add(tag.commit))
    .slice(0, MOST_DOUBTED);
}
