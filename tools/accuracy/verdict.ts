import type { Release } from "./releases.ts";

/** What study-deps checked out, or why it gave up. */
export type Answer =
  | { readonly commit: string; readonly folder: string; readonly match: string }
  | { readonly error: string };

export const VERDICTS = ["right", "right commit only", "missed", "wrong"] as const;
export type Verdict = typeof VERDICTS[number];

/** The labels that present a commit as the release. Any other is shown as a guess. */
const TRUSTED = ["verified", "tag"];

export function verdictOf({ commits, folders }: Release, answer: Answer): Verdict {
  if ("commit" in answer) {
    if (commits.some((commit) => answer.commit.startsWith(commit))) {
      return folders.includes(answer.folder) ? "right" : "right commit only";
    }
    if (TRUSTED.includes(answer.match)) return "wrong";
  }
  return commits.length ? "missed" : "right";
}
