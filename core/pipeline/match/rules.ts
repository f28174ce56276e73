import type { EvidenceKind } from "../../api/mod.ts";
import { isInTreeFolder } from "../../io/mod.ts";
import { type MatchLabel, tagNames } from "../../model/mod.ts";
import type { ProposedCandidate, RepoContext } from "./context.ts";
import type { PackageHistory } from "./history.ts";
import { describeCheck, type ManifestCheck, type TreeDeclaration } from "./manifest_check.ts";
import { tagIndex } from "./tag_query.ts";
import { hasRepositoryName, isOlder, sameMajor, sameVersion, type TagQuery } from "./tags/mod.ts";

/** What the rules make of a candidate. */
type Decision =
  | { readonly kind: "accept"; readonly label: MatchLabel | null; readonly warning?: string }
  | { readonly kind: "reject"; readonly reason: string }
  | Deferral;

/** A tag that its manifest does not confirm. It is accepted, with the label `tag`, if history has no better commit. */
export interface Deferral {
  readonly kind: "defer";
  /** Why it is rejected otherwise. */
  readonly reason: string;
  readonly warning?: string;
  /** Whether the package's history shows that the tag is not this release. */
  readonly isRuledOutBy?: (history: PackageHistory) => boolean;
}

/** An accepted candidate's label. `confirmed` means that its manifest declares the release's name and version. */
const LABELS: Readonly<Record<EvidenceKind, { readonly confirmed: MatchLabel; readonly unconfirmed: MatchLabel }>> = {
  "recorded": { confirmed: "verified", unconfirmed: "verified" },
  "named-tag": { confirmed: "verified", unconfirmed: "tag" },
  "plain-tag": { confirmed: "verified", unconfirmed: "tag" },
  "history": { confirmed: "inferred", unconfirmed: "inferred" },
  "content": { confirmed: "inferred", unconfirmed: "inferred" },
  "branch": { confirmed: "approximate", unconfirmed: "approximate" },
};

/** The suffix that a version has during development, and that release tools remove: `-SNAPSHOT`, `.dev0`. */
const DEV_SUFFIX = /[-.+](?:snapshot|dev(?:elop(?:ment)?)?\.?0?|pre|git|master|main|unreleased)$/i;

/** Decides on a candidate from the manifest in its tree. Reads other commits only where that is not enough. */
export async function decide(candidate: ProposedCandidate, check: ManifestCheck, repo: RepoContext): Promise<Decision> {
  const { rung } = candidate;
  const isTag = rung === "named-tag" || rung === "plain-tag";
  // A fixture with the package's name is weak evidence, so it counts only if the tag names the package too.
  if (check.declared?.isFixture && rung !== "named-tag") {
    return reject(`only ${check.declared.manifest}, a fixture or example, has that name`);
  }
  if (isTag && check.result === "no-version" && !isExpectedFolder(check.declared.directory, candidate.directory)) {
    return reject(`the tag is not for the folder of ${check.declared.manifest}`);
  }
  if (check.result === "same-version") {
    const sibling = rung === "plain-tag" && candidate.doubt && await findTagOwner(candidate, check.declared, repo);
    if (sibling) return reject(`it is the tag of ${sibling.name}`);
    return accept(LABELS[rung].confirmed, rung === "recorded" ? candidate.doubt : undefined);
  }

  const reason = describeCheck(check);
  const doubt = candidate.doubt ?? (repo.release.isGuessed ? "the repository is a guess" : undefined);
  if (doubt) return reject(`${doubt}, and ${reason}`);

  if (check.result === "other-version") {
    if (isTag) return decideMismatchedTag(candidate, check.declared, reason, repo);
    // A release branch moves on to later versions. If even the major version differs, the branch is another package's.
    const isSameLine = rung === "branch" && sameMajor(check.declared.version ?? "", repo.query.versions[0]);
    return isSameLine ? accept("approximate", reason) : reject(reason);
  }
  if (check.result === "other-package") {
    // The package may be published under another name than its manifest has.
    if (rung === "named-tag") return { kind: "defer", reason, warning: reason };
    if (!isTag || !check.declared) return reject(reason);
    // If history shows this package in another folder, the similarly named package here is a different one.
    const isRuledOutBy = ({ folders }: PackageHistory) => [...folders].some((folder) => folder !== check.directory);
    return { kind: "defer", reason, warning: reason, isRuledOutBy };
  }
  if (check.result === "no-manifest" && rung === "plain-tag" && !hasRepositoryName(repo.query)) {
    // The tag predates the package's manifest. It is not the package's if the manifest later declares a lower version.
    const isRuledOutBy = ({ versions }: PackageHistory) =>
      [...versions].some((version) => isOlder(version, repo.query.versions[0]));
    return { kind: "defer", reason, isRuledOutBy };
  }
  const otherTag = rung === "recorded" && !candidate.tag && otherVersionTag(candidate.commit, repo);
  if (otherTag) return reject(`it is the commit of the tag ${otherTag}, and this version's tag is on another`);
  return accept(LABELS[rung].unconfirmed);
}

/** Decides on a candidate in a dry run, which reads no manifest. */
export function decideWithoutTree({ rung, doubt }: ProposedCandidate): Decision {
  if (doubt) return reject(`${doubt}; only its manifest could confirm it`);
  return accept(rung === "recorded" ? null : LABELS[rung].unconfirmed);
}

/** Decides on a tag whose manifest declares another version. Some projects never update it, or only when publishing. */
async function decideMismatchedTag(
  candidate: ProposedCandidate,
  declared: TreeDeclaration,
  reason: string,
  repo: RepoContext,
): Promise<Decision> {
  const { refs, query, manifests } = repo;
  const { version = "", directory } = declared;
  const deferral: Deferral = { kind: "defer", reason, warning: reason };
  const isDevVersion = DEV_SUFFIX.test(version);
  // The tag `v5.2.0` on `5.2.0-SNAPSHOT`.
  if (isDevVersion && query.versions.some((each) => sameVersion(each, version.replace(DEV_SUFFIX, "")))) {
    return deferral;
  }
  // The commit is also tagged as the version that it declares, so it is that release.
  if (taggedCommits(repo, { ...query, versions: [version] }).includes(candidate.commit)) return reject(reason);

  const isOwnTag = candidate.rung === "named-tag" || directory === "" || hasRepositoryName(query);
  if (candidate.rung !== "named-tag") {
    // A plain tag is a sibling package's if one declares the tag's version, or if the packages are versioned
    // separately and this is not the main one.
    const siblings = await manifests.readSiblings(candidate.commit);
    const shareOneVersion = siblings.every((sibling) => sibling.private || sibling.version === version);
    if (siblings.some((sibling) => manifests.matcher.hasVersion(sibling))) return reject(reason);
    if (!isOwnTag && !shareOneVersion) return reject(reason);
  }
  if (isDevVersion) return deferral;

  // If the releases before and after declare the same version too, the project does not update it.
  const neighbours = tagIndex(refs).nearest(query, 2).filter((near) => !sameVersion(near.version, version));
  const isNotUpdated = isOwnTag && await checkAllDeclare(neighbours, declared, candidate.commit, repo);
  if (!isNotUpdated) return { ...deferral, isRuledOutBy: ({ versions }) => versions.size > 1 };
  // If the project began to update it later, history may have a commit that does declare the release's version.
  const newest = tagIndex(refs).nearest(query, Infinity).at(-1);
  const hasNewer = newest && isOlder(query.versions[0], newest.version);
  return hasNewer && !await checkAllDeclare([newest], declared, candidate.commit, repo) ? deferral : accept("tag");
}

/** Whether these tags all declare the version in `declared`. At least one must be on a commit other than `skip`. */
async function checkAllDeclare(
  tags: readonly { tag: string }[],
  declared: TreeDeclaration,
  skip: string,
  { clone, manifests, refs }: RepoContext,
): Promise<boolean> {
  let checked = 0;
  for (const { tag } of tags) {
    const commit = await clone.ensureCommit(refs.tags.get(tag) ?? "", tag);
    if (!commit || commit === skip) continue;
    const check = await manifests.checkManifest(commit, declared.directory);
    if (check.declared?.version !== declared.version) return false;
    checked++;
  }
  return checked > 0;
}

/**
 * Finds a sibling package that has the same version and that the tag names. A manifest keeps its version until the
 * next release, so the sibling's tag may be on a much later commit and still seem to confirm this package.
 */
async function findTagOwner(
  candidate: ProposedCandidate,
  { directory }: TreeDeclaration,
  { release, refs, query, manifests }: RepoContext,
): Promise<TreeDeclaration | undefined> {
  // A parent project is released together with its modules, so its tag is theirs too.
  const isParent = (other: TreeDeclaration): boolean => isInTreeFolder(directory, other.directory);
  const isNamedByTag = ({ name }: TreeDeclaration): boolean =>
    name !== undefined &&
    tagIndex(refs).match({ ...query, names: tagNames(release.ecosystem, name), directory: undefined })
      .some(({ tag, kind }) => tag === candidate.tag && kind === "named");
  const siblings = await manifests.readSiblings(candidate.commit);
  return siblings.find((other) => manifests.matcher.hasVersion(other) && !isParent(other) && isNamedByTag(other));
}

/**
 * The tag of another version at this commit, if the release's own tag is elsewhere. Where the manifest has no version,
 * this is the only sign that a recorded commit was left over from another release.
 */
function otherVersionTag(commit: string, repo: RepoContext): string | undefined {
  const { refs, query } = repo;
  const own = taggedCommits(repo, query);
  if (!own.length || own.includes(commit)) return undefined;
  return tagIndex(refs).nearest(query, Infinity).find(({ tag }) => refs.tags.get(tag) === commit)?.tag;
}

/** The commits of the tags whose names alone show that they are the queried version. */
function taggedCommits({ refs }: RepoContext, query: TagQuery): string[] {
  return tagIndex(refs).match(query).flatMap(({ tag, doubt }) => doubt ? [] : refs.tags.get(tag) ?? []);
}

/** Whether the package is in the folder that the strategy expects, or in a subfolder for a major version (`v2`). */
function isExpectedFolder(directory: string, expected: string | undefined): boolean {
  return expected === undefined || directory === expected || directory.replace(/(?:^|\/)v\d+$/, "") === expected;
}

function accept(label: MatchLabel | null, warning?: string): Decision {
  return { kind: "accept", label, warning };
}

function reject(reason: string): Decision {
  return { kind: "reject", reason };
}
