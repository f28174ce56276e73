import type { HistoryFinding } from "./history.ts";
import { describeWord, type ManifestCheck, type TreeDeclaration } from "./manifest_check.ts";
import type { Proposal } from "./proposal.ts";
import { type Surroundings, taggedCommits } from "./surroundings.ts";
import { isNamesake, isOlder, sameVersion } from "./tags/mod.ts";

/** The terms on which a tag is taken though its tree does not bear it out. */
export interface Ruling {
  /** Whether it waits until history has shown nothing better. */
  readonly waits: boolean;
  /** What in history would refute it after all. */
  readonly isRefutedBy?: (history: HistoryFinding) => boolean;
  readonly warning?: string;
}

/** The end of a version that a tree carries while it is worked on, and that release tools replace. */
const BETWEEN_RELEASES = /[-.+](?:snapshot|dev(?:elop(?:ment)?)?\.?0?|pre|git|master|main|unreleased)$/i;

/** Asks the rest of the repository about such a tag. Without a ruling, it is refused. */
export async function appeal(
  proposal: Proposal,
  word: ManifestCheck,
  around: Surroundings,
): Promise<Ruling | undefined> {
  const { query } = around;
  const warning = describeWord(word);
  if (word.says === "contradicts") return await appealVersion(proposal, word.declared, warning, around);
  if (word.says === "others") {
    if (proposal.strategy.rung === "named-tag") return { waits: true, warning };
    // A package that ever had a folder of its own is not its kindred sibling renamed.
    return { waits: true, warning, isRefutedBy: ({ folders }) => [...folders].some((each) => each !== word.directory) };
  }
  if (isNamesake(query)) return { waits: false };
  // A tag from before the package had a manifest is not its own if its count then began lower.
  const beganLower = ({ versions }: HistoryFinding): boolean =>
    [...versions].some((version) => isOlder(version, query.versions[0]));
  return { waits: true, isRefutedBy: beganLower };
}

async function appealVersion(
  proposal: Proposal,
  declared: TreeDeclaration,
  warning: string,
  around: Surroundings,
): Promise<Ruling | undefined> {
  const { version = "", directory } = declared;
  const { query, index } = around;
  const isUnfinished = BETWEEN_RELEASES.test(version);
  if (isUnfinished && query.versions.some((each) => sameVersion(each, version.replace(BETWEEN_RELEASES, "")))) {
    return { waits: true, warning };
  }
  if (taggedCommits(around, { ...query, versions: [version] }).includes(proposal.commit)) return undefined;
  const ownsTags = proposal.strategy.rung === "named-tag" || directory === "" || isNamesake(query);
  if (!await siblingsAllow(proposal, declared, ownsTags, around)) return undefined;
  if (isUnfinished) return { waits: true, warning };

  const neighbours = index.nearest(query, 2).filter((near) => !sameVersion(near.version, version));
  const isStuck = ownsTags && await allDeclare(neighbours, proposal, declared, around);
  if (!isStuck) return { waits: true, warning, isRefutedBy: ({ versions }) => versions.size > 1 };
  // If the version was raised later on, history may hold a commit that really has this number.
  const newest = index.nearest(query, Infinity).slice(-1).filter(({ version }) => isOlder(query.versions[0], version));
  const isStuckForGood = !newest.length || await allDeclare(newest, proposal, declared, around);
  return isStuckForGood ? { waits: false } : { waits: true, warning };
}

/** A plain tag is a sibling's if one has its number, or if the packages here count apart and it is not the main one. */
async function siblingsAllow(
  { strategy, commit }: Proposal,
  { version }: TreeDeclaration,
  ownsTags: boolean,
  { trees }: Surroundings,
): Promise<boolean> {
  if (strategy.rung === "named-tag") return true;
  const siblings = await trees.siblings(commit);
  if (siblings.some((sibling) => trees.wanted.hasVersionOf(sibling))) return false;
  return ownsTags || siblings.every((sibling) => sibling.private || sibling.version === version);
}

/** Whether these other releases declare that same version too, so that it says nothing of any release. */
async function allDeclare(
  releases: readonly { tag: string }[],
  proposal: Proposal,
  { version, directory }: TreeDeclaration,
  { clone, trees, refs }: Surroundings,
): Promise<boolean> {
  let agreeing = 0;
  for (const { tag } of releases) {
    const commit = await clone.ensureCommit(refs.tags.get(tag) ?? "", tag);
    if (!commit || commit === proposal.commit) continue;
    if ((await trees.checkManifest(commit, directory)).declared?.version !== version) return false;
    agreeing++;
  }
  return agreeing > 0;
}
