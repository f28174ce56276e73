import type { Ecosystem } from "../../api/mod.ts";
import { tagNames } from "../../model/release.ts";
import type { ManifestCheck, TreeDeclaration } from "./manifest_check.ts";
import type { Proposal } from "./proposal.ts";
import { type Surroundings, taggedCommits } from "./surroundings.ts";

/** Why a candidate that its own tree allows is another release all the same. Most are passed without a look around. */
export async function objectionTo(
  proposal: Proposal,
  word: ManifestCheck,
  ecosystem: Ecosystem,
  around: () => Surroundings,
): Promise<string | undefined> {
  const { strategy: { rung }, candidate } = proposal;
  if (rung === "recorded" && word.says !== "confirms" && !candidate.tag) return staleRecord(proposal, around());
  if (rung === "plain-tag" && word.says === "confirms" && candidate.doubt) {
    return await siblingsTag(proposal, word.declared, ecosystem, around());
  }
  return undefined;
}

/** Where the tree holds no version, only the tags can show that a record was left over from another release. */
function staleRecord({ commit }: Proposal, around: Surroundings): string | undefined {
  const { refs, index, query } = around;
  const own = taggedCommits(around, query);
  if (!own.length || own.includes(commit)) return undefined;
  const other = index.nearest(query, Infinity).find(({ tag }) => refs.tags.get(tag) === commit);
  return other && `it is the commit of the tag ${other.tag}, and this version's tag is on another`;
}

/** A package keeps its number until its next release, so a sibling's tag of that number may be any time later. */
async function siblingsTag(
  { commit, candidate }: Proposal,
  { directory }: TreeDeclaration,
  ecosystem: Ecosystem,
  { trees, index, query }: Surroundings,
): Promise<string | undefined> {
  // A parent project is released with what it holds.
  const isParent = (other: TreeDeclaration): boolean =>
    other.directory === "" || `${directory}/`.startsWith(`${other.directory}/`);
  const isNamedByTag = ({ name }: TreeDeclaration): boolean =>
    name !== undefined &&
    index.match({ ...query, names: tagNames(ecosystem, name), directory: undefined })
      .some(({ tag, kind }) => tag === candidate.tag && kind === "named");
  const owner = (await trees.siblings(commit))
    .find((other) => trees.wanted.hasVersionOf(other) && !isParent(other) && isNamedByTag(other));
  return owner && `it is the tag of ${owner.name}`;
}
