import type { Candidate, Rung } from "../api/mod.ts";
import type { MatchLabel } from "./types.ts";
import type { TreeWord } from "./tree_search.ts";

/** A candidate's fate, once its tree has spoken. */
export type Verdict =
  | { readonly kind: "accept"; readonly label: MatchLabel; readonly warning?: string }
  /** Refused for now, but taken as a mere tag, with this warning, if history holds nothing better. */
  | { readonly kind: "reserve"; readonly reason: string }
  /** Refused, unless the project turns out never to raise the version in its tree. */
  | { readonly kind: "stale"; readonly reason: string }
  | { readonly kind: "refuse"; readonly reason: string };

const LABELS: Readonly<Record<Rung, { readonly confirmed: MatchLabel; readonly unconfirmed: MatchLabel }>> = {
  "recorded": { confirmed: "verified", unconfirmed: "verified" },
  "named-tag": { confirmed: "verified", unconfirmed: "tag" },
  "plain-tag": { confirmed: "verified", unconfirmed: "tag" },
  "history": { confirmed: "inferred", unconfirmed: "inferred" },
  "branch": { confirmed: "approximate", unconfirmed: "approximate" },
};

export function judge(rung: Rung, candidate: Pick<Candidate, "doubt" | "directory">, word: TreeWord): Verdict {
  const isTag = rung === "named-tag" || rung === "plain-tag";
  // A fixture of the same name is weak evidence: it counts only where the ref itself names the package.
  if (word.declared?.isAside && rung !== "named-tag" && rung !== "recorded") {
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
    case "contradicts":
      if (rung === "branch") return { kind: "accept", label: "approximate", warning: reason };
      if (!isTag) return { kind: "refuse", reason };
      return { kind: isBetweenReleases(word.declared.version) ? "reserve" : "stale", reason };
    case "others":
      return { kind: rung === "named-tag" || isTag && word.declared ? "reserve" : "refuse", reason };
  }
}

/** What the tree says, as a clause. */
export function describeWord(word: TreeWord): string {
  if (word.says === "nothing") return "its tree has no manifest that names the package";
  if (word.says === "others") return `its tree declares ${word.declared?.name ?? word.example}, not this package`;
  const { manifest, name, version } = word.declared;
  return `${manifest} declares ${name} ${version ?? "without a fixed version"}`;
}

/** Whether the package is where the strategy expects it, or in a major version's folder there. */
function isAt(directory: string, expected: string | undefined): boolean {
  return expected === undefined || directory === expected || directory.replace(/(?:^|\/)v\d+$/, "") === expected;
}

/** A version that a tree carries while it is worked on, and that release tools replace. */
function isBetweenReleases(version = ""): boolean {
  return /[-.+](?:snapshot|dev(?:elop(?:ment)?)?\.?0?|pre|git|master|main|unreleased)$/i.test(version);
}
