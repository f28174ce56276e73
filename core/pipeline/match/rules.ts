import type { EvidenceKind } from "../../api/mod.ts";
import { isInTreeFolder } from "../../io/mod.ts";
import { type MatchLabel, tagNames } from "../../model/mod.ts";
import { COMPUTED_VERSION } from "./computed_version.ts";
import type { ProposedCandidate, RepoContext } from "./context.ts";
import type { PackageHistory } from "./history.ts";
import { describeCheck, type ManifestCheck, type TreeDeclaration, type UndeclaredCheck } from "./manifest_check.ts";
import { tagIndex } from "./tag_query.ts";
import { hasRepositoryName, isOlder, sameMajor, sameVersion, type TagQuery, withoutDevSuffix } from "./tags/mod.ts";

/** What the rules make of a candidate. */
type Decision = Acceptance | { readonly kind: "reject"; readonly reason: string } | Deferral;

type ReadHistory = () => Promise<PackageHistory | undefined>;

interface Acceptance {
  readonly kind: "accept";
  readonly label: MatchLabel | null;
  readonly warning?: string;
  /** Replaces the candidate's check, if history has shown where the package is. */
  readonly check?: ManifestCheck;
}

/** A candidate that its manifest does not confirm. It may be accepted if history has no better commit. */
export interface Deferral {
  readonly kind: "defer";
  /** Why it is rejected otherwise. */
  readonly reason: string;
  /** Decides on it. Gives `undefined` if the package's history shows that it is not this release. */
  settle(readHistory: ReadHistory): Promise<Acceptance | undefined> | Acceptance;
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

  // The manifest of such a commit has no version, or that of the release before or after it.
  if (candidate.strategy === COMPUTED_VERSION) return accept("inferred");
  if (check.result === "other-version") {
    if (isTag) return decideMismatchedTag(candidate, check.declared, reason, repo);
    if (rung === "recorded") return overrule(check.declared, reason);
    // A release branch moves on to later versions. If even the major version differs, the branch is another package's.
    const isSameLine = rung === "branch" && sameMajor(check.declared.version ?? "", repo.query.versions[0]);
    return isSameLine ? accept("approximate", reason) : reject(reason);
  }
  if (check.result === "other-package") {
    // The package may be published under another name than its manifest has.
    if (rung === "named-tag") return defer(reason, "tag");
    const mayBeHere = check.mayBeHidden && (isTag || rung === "recorded") || isTag && check.declared;
    if (!mayBeHere) return reject(reason);
    return deferUndeclared(candidate, check, accept(check.isLikely ? "tag" : "inferred", reason), repo);
  }
  const isUnplaced = check.result === "no-manifest" || check.result === "no-name" && !check.hasFolder;
  if (isUnplaced && rung === "plain-tag" && !hasRepositoryName(repo.query)) {
    return deferUndeclared(candidate, check, accept("tag"), repo);
  }
  const otherTag = rung === "recorded" && !candidate.tag && otherVersionTag(candidate.commit, repo);
  if (otherTag) return reject(`it is the commit of the tag ${otherTag}, and this version's tag is on another`);
  // A plugin's tag may be the release by the ecosystem's own rules.
  const isBuiltIn = isTag && candidate.strategy === rung;
  return isBuiltIn && deferSharedTag(candidate, repo) || accept(LABELS[rung].unconfirmed);
}

/** Decides on a candidate in a dry run, which reads no manifest. */
export function decideWithoutTree({ rung, doubt }: ProposedCandidate): Decision {
  if (doubt) return reject(`${doubt}; only its manifest could confirm it`);
  return accept(rung === "recorded" ? null : LABELS[rung].unconfirmed);
}

/**
 * Defers a candidate in whose tree no manifest has the package's name. The name may be set when publishing, or the tag
 * may be older than the package, and so another's. What history shows of the package tells these apart.
 */
function deferUndeclared(
  { commit }: ProposedCandidate,
  check: UndeclaredCheck,
  acceptance: Acceptance,
  { manifests, query }: RepoContext,
): Deferral {
  const reason = describeCheck(check);
  async function settle(readHistory: ReadHistory): Promise<Acceptance | undefined> {
    const history = await readHistory();
    if (!history?.folders.size) return acceptance;
    const { folders, versions } = history;
    // A tag that predates the package's manifest is not the package's if that manifest goes on to a lower version.
    const hasLower = [...versions].some((version) => isOlder(version, query.versions[0]));
    if (hasLower && !await history.hadManifestBy(commit)) return undefined;
    if (folders.has(check.directory)) return acceptance;
    for (const folder of folders) {
      const there = await manifests.checkManifest(commit, folder);
      const isOpen = there.result === "other-package" ? there.mayBeHidden : !there.declared;
      if (isOpen && there.directory === folder) return { ...acceptance, check: there };
    }
    // The tree has none of the package's folders. If all its packages are known to be others, the tag is theirs.
    if (check.result === "other-package" && !check.mayBeHidden) return undefined;
    return check.hasFolder || hasRepositoryName(query) ? acceptance : accept("inferred", reason);
  }
  return { kind: "defer", reason, settle };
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
  if (manifests.matcher.hasDevVersion(declared)) return defer(reason, "tag");
  // The commit is also tagged as the version that it declares, so it is that release.
  if (taggedCommits(repo, { ...query, versions: [version] }).includes(candidate.commit)) {
    return overrule(declared, reason);
  }

  const isOwnTag = candidate.rung === "named-tag" || directory === "" || hasRepositoryName(query);
  if (candidate.rung !== "named-tag") {
    // A plain tag is a sibling package's if one declares the tag's version, or if the packages are versioned
    // separately and this is not the main one.
    const siblings = await manifests.readSiblings(candidate.commit);
    const shareOneVersion = siblings.every((sibling) => sibling.private || sibling.version === version);
    const isSiblings = siblings.some((sibling) => manifests.matcher.hasVersion(sibling));
    if (isSiblings || !isOwnTag && !shareOneVersion) return overrule(declared, reason);
  }
  if (withoutDevSuffix(version) !== version) return deferSharedTag(candidate, repo) ?? defer(reason, "tag");

  // If the releases before and after declare the same version too, the project does not update it.
  const neighbours = tagIndex(refs).nearest(query, 2).filter((near) => !sameVersion(near.version, version));
  if (!isOwnTag || !await checkAllDeclare(neighbours, declared, candidate.commit, repo)) {
    // It may have been updated once in a while, as for a major version, and be left over at the release before too.
    const before = neighbours.filter((near) => isOlder(near.version, query.versions[0]));
    if (isOwnTag && await checkAllDeclare(before, declared, candidate.commit, repo)) return defer(reason, "tag");
    const ifUpdated = declared.guessed?.includes("version") ? accept("inferred", reason) : undefined;
    return {
      kind: "defer",
      reason,
      settle: async (readHistory) =>
        ((await readHistory())?.versions.size ?? 0) > 1 ? ifUpdated : accept("tag", reason),
    };
  }
  // If the project began to update it later, history may have a commit that does declare the release's version.
  const newest = tagIndex(refs).nearest(query, Infinity).at(-1);
  const hasNewer = newest && isOlder(query.versions[0], newest.version);
  const isUpdatedLater = hasNewer && !await checkAllDeclare([newest], declared, candidate.commit, repo);
  return isUpdatedLater ? defer(reason, "tag") : accept("tag");
}

/** Doubts an unconfirmed tag that is on the previous release's commit, since it may have been put there by mistake. */
function deferSharedTag({ commit }: ProposedCandidate, { refs, query }: RepoContext): Deferral | undefined {
  const previous = tagIndex(refs).previousAt(query, commit);
  return previous === undefined ? undefined : defer(`the tag ${previous} is on the same commit`, "inferred");
}

/** Rejects a candidate for the version that it declares. A guessed version refutes nothing, and only leaves a doubt. */
function overrule({ guessed }: TreeDeclaration, reason: string): Decision {
  return guessed?.includes("version") ? defer(reason, "inferred") : reject(reason);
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

function defer(reason: string, label: MatchLabel): Deferral {
  return { kind: "defer", reason, settle: () => accept(label, reason) };
}

function accept(label: MatchLabel | null, warning?: string): Acceptance {
  return { kind: "accept", label, warning };
}

function reject(reason: string): Decision {
  return { kind: "reject", reason };
}
