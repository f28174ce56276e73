import type { Candidate, EvidenceKind, GitSource } from "../../api/mod.ts";
import { isCommitId, type Refs, shortId } from "../../io/git/refs.ts";
import type { Match, MatchLabel } from "../../model/match.ts";
import { findDefaultBranch } from "../fetch/default_branch.ts";
import type { Inquiry } from "./inquiry.ts";
import { describeWord } from "./manifest_check.ts";

/** The commit, tag or branch that the project's own git source names, if the repository has it. */
export async function matchPin(inquiry: Inquiry, pin: GitSource): Promise<Match | undefined> {
  const { refs } = inquiry;
  const name = pin.ref?.replace(/^refs\/(?:tags|heads)\//, "") ?? "";
  const tagged = pin.ref?.startsWith("refs/heads/") ? undefined : refs.tags.get(name);
  const tip = refs.branches.get(name);
  const commit = (pin.commit ?? (!tagged && !tip && isCommitId(name.toLowerCase()) ? name : undefined))?.toLowerCase();
  if (commit) {
    const tag = tagged?.startsWith(commit) ? name : undefined;
    return takePinned(inquiry, "recorded", { commit, tag, reason: "the commit that the project pins" }, "verified");
  }
  if (tagged) {
    const reason = `the tag ${name}, which the project asks for`;
    return takePinned(inquiry, "named-tag", { commit: tagged, tag: name, reason }, "tag");
  }
  const head = !name || name === "HEAD" ? await headOf(inquiry) : undefined;
  const branch = tip ? { branch: name, commit: tip } : head;
  const reason = `the tip of the branch ${branch?.branch} when it was fetched, as nothing locks a commit`;
  return branch && takePinned(inquiry, "branch", { ...branch, reason }, "approximate");
}

export function describePin({ commit, ref }: GitSource): string {
  return commit ? `commit ${shortId(commit)}` : `ref ${ref ?? "HEAD"}`;
}

/** It is the code in use, whatever its tree declares. */
async function takePinned(
  inquiry: Inquiry,
  rung: EvidenceKind,
  candidate: Candidate,
  label: MatchLabel,
): Promise<Match | undefined> {
  const proposal = await inquiry.resolve({ id: "git-source", rung }, candidate);
  if (!proposal) return undefined;
  const word = await inquiry.word(proposal);
  if (!word) return inquiry.take(proposal, rung === "recorded" ? null : label);
  if (word.says === "contradicts" || word.says === "others" && inquiry.sought.version !== null) {
    return inquiry.take(proposal, label === "verified" ? "tag" : label, word, describeWord(word));
  }
  return inquiry.take(proposal, label === "tag" && word.says === "confirms" ? "verified" : label, word);
}

async function headOf({ clone, refs: { branches } }: Inquiry): Promise<Refs["head"]> {
  if (clone) {
    await clone.ensureHistory({ current: true });
    return findDefaultBranch(clone);
  }
  // A list of refs does not say which branch is the default.
  const branch = ["main", "master", ...branches.keys()].find((name) => branches.has(name));
  return branch === undefined ? undefined : { branch, commit: branches.get(branch) ?? "" };
}
