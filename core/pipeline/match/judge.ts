import type { Candidate, EvidenceKind } from "../../api/mod.ts";
import type { MatchLabel } from "../../model/match.ts";
import { describeWord, type ManifestCheck } from "./manifest_check.ts";
import { sameMajor } from "./tags/mod.ts";

/** A candidate's fate, once its tree has spoken. */
type Verdict =
  | { readonly kind: "accept"; readonly label: MatchLabel; readonly warning?: string }
  /** A tag that its tree does not bear out. The rest of the repository may yet speak for it. */
  | { readonly kind: "appeal"; readonly reason: string }
  | { readonly kind: "refuse"; readonly reason: string };

const LABELS: Readonly<Record<EvidenceKind, { readonly confirmed: MatchLabel; readonly unconfirmed: MatchLabel }>> = {
  "recorded": { confirmed: "verified", unconfirmed: "verified" },
  "named-tag": { confirmed: "verified", unconfirmed: "tag" },
  "plain-tag": { confirmed: "verified", unconfirmed: "tag" },
  "history": { confirmed: "inferred", unconfirmed: "inferred" },
  "branch": { confirmed: "approximate", unconfirmed: "approximate" },
};

/** Holds a candidate for `version` against its own tree. */
export function judge(
  rung: EvidenceKind,
  candidate: Pick<Candidate, "doubt" | "directory">,
  word: ManifestCheck,
  version: string,
): Verdict {
  const isTag = rung === "named-tag" || rung === "plain-tag";
  // A fixture of the same name is weak evidence: it counts only where the tag itself names the package.
  if (word.declared?.isFixture && rung !== "named-tag") {
    return { kind: "refuse", reason: `only ${word.declared.manifest}, a fixture or example, has that name` };
  }
  if (isTag && word.says === "silent" && !isAt(word.declared.directory, candidate.directory)) {
    return { kind: "refuse", reason: `the tag is not for the folder of ${word.declared.manifest}` };
  }
  if (word.says === "confirms") return { kind: "accept", label: LABELS[rung].confirmed };
  const reason = describeWord(word);
  if (candidate.doubt) return { kind: "refuse", reason: `${candidate.doubt}, and ${reason}` };
  switch (word.says) {
    case "silent":
    case "nothing":
      return { kind: "accept", label: LABELS[rung].unconfirmed };
    case "bare":
      return rung === "plain-tag" ? { kind: "appeal", reason } : { kind: "accept", label: LABELS[rung].unconfirmed };
    case "contradicts":
      // A branch's tip has moved on within its line. In another line, the branch is a sibling's.
      if (rung === "branch" && sameMajor(word.declared.version ?? "", version)) {
        return { kind: "accept", label: "approximate", warning: reason };
      }
      return { kind: isTag ? "appeal" : "refuse", reason };
    case "others":
      return { kind: rung === "named-tag" || isTag && word.declared ? "appeal" : "refuse", reason };
  }
}

/** Whether the package is where the strategy expects it, or in a major version's folder there. */
function isAt(directory: string, expected: string | undefined): boolean {
  return expected === undefined || directory === expected || directory.replace(/(?:^|\/)v\d+$/, "") === expected;
}
