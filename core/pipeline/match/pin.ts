import type { Candidate, EvidenceKind, GitSource } from "../../api/mod.ts";
import { isCommitId, type Refs, shortId } from "../../io/mod.ts";
import type { Match, MatchLabel } from "../../model/mod.ts";
import { findDefaultBranch } from "../fetch/finish.ts";
import type { MatchContext } from "./context.ts";
import { describeCheck } from "./manifest_check.ts";

/** Matches a git dependency to the commit, tag or branch that the project pins, if the repository has it. */
export async function matchPin(context: MatchContext, pin: GitSource): Promise<Match | undefined> {
  const { refs } = context;
  const name = pin.ref?.replace(/^refs\/(?:tags|heads)\//, "") ?? "";
  const tagged = pin.ref?.startsWith("refs/heads/") ? undefined : refs.tags.get(name);
  const tip = refs.branches.get(name);
  const commit = (pin.commit ?? (!tagged && !tip && isCommitId(name.toLowerCase()) ? name : undefined))?.toLowerCase();
  if (commit) {
    const tag = tagged?.startsWith(commit) ? name : undefined;
    return acceptPinned(context, "recorded", { commit, tag, reason: "the commit that the project pins" }, "verified");
  }
  if (tagged) {
    const reason = `the tag ${name}, which the project asks for`;
    return acceptPinned(context, "named-tag", { commit: tagged, tag: name, reason }, "tag");
  }
  const head = !name || name === "HEAD" ? await findHead(context) : undefined;
  const branch = tip ? { branch: name, commit: tip } : head;
  if (!branch) return undefined;
  const reason = `the tip of the branch ${branch.branch} when it was fetched, as nothing locks a commit`;
  return acceptPinned(context, "branch", { ...branch, reason }, "approximate");
}

export function describePin({ commit, ref }: GitSource): string {
  return commit ? `commit ${shortId(commit)}` : `ref ${ref ?? "HEAD"}`;
}

/** A pinned commit is the code that the project uses, so its manifest can change the label but never rejects it. */
async function acceptPinned(
  context: MatchContext,
  rung: EvidenceKind,
  pinned: Candidate,
  label: MatchLabel,
): Promise<Match | undefined> {
  const candidate = await context.fetchCandidate({ id: "git-source", rung }, pinned);
  if (!candidate) return undefined;
  const check = await context.checkManifest(candidate);
  if (!check) return context.accept(candidate, rung === "recorded" ? null : label);
  if (check.result === "other-version" || check.result === "other-package" && context.release.version !== null) {
    return context.accept(candidate, label === "verified" ? "tag" : label, check, describeCheck(check));
  }
  return context.accept(candidate, label === "tag" && check.result === "same-version" ? "verified" : label, check);
}

async function findHead({ repo, refs: { branches } }: MatchContext): Promise<Refs["head"]> {
  if (repo) {
    await repo.clone.ensureHistory({ current: true });
    return findDefaultBranch(repo.clone);
  }
  // A dry run has only the list of refs, which does not say which branch is the default.
  const branch = ["main", "master", ...branches.keys()].find((name) => branches.has(name));
  return branch === undefined ? undefined : { branch, commit: branches.get(branch) ?? "" };
}
