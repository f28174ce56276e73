import { ecosystemOf, KINDS } from "./releases.ts";
import type { Outcome } from "./run.ts";
import { seconds, table } from "./support.js";
import { VERDICTS } from "./verdict.ts";

/** A Markdown table by ecosystem, and one by kind, each with the total. */
export function tables(outcomes: readonly Outcome[]): string[] {
  const byKind = outcomes.toSorted((a, b) => KINDS.indexOf(a.release.kind) - KINDS.indexOf(b.release.kind));
  return [
    tableOf("Ecosystem", Map.groupBy(outcomes, ({ release }) => ecosystemOf(release))),
    tableOf("Kind", Map.groupBy(byKind, ({ release }) => release.kind)),
  ];
}

function tableOf(title: string, groups: ReadonlyMap<string, Outcome[]>): string {
  const row = (name: string, outcomes: Outcome[]) => [
    name,
    outcomes.length,
    ...VERDICTS.map((verdict) => outcomes.filter((outcome) => outcome.verdict === verdict).length),
    seconds(slowest(outcomes).ms),
  ];
  const rows = [...groups].map(([name, outcomes]) => row(name, outcomes));
  const header = [title, "Releases", ...VERDICTS.map((word) => word[0].toUpperCase() + word.slice(1)), "Slowest"];
  return table(header, [...rows, row("all", [...groups.values()].flat())]);
}

export function summary(outcomes: readonly Outcome[]): string {
  const right = outcomes.filter(({ verdict }) => verdict === "right").length;
  const { release, ms } = slowest(outcomes);
  return `${right} of ${outcomes.length} are right in commit and folder (${
    (100 * right / outcomes.length).toFixed(1)
  }%). ` +
    `The slowest is ${release.spec}, at ${seconds(ms)}.`;
}

function slowest(outcomes: readonly Outcome[]): Outcome {
  return outcomes.reduce((a, b) => b.ms > a.ms ? b : a);
}

/** A list item that sets the answer beside the label. */
export function disagreement({ release, answer, verdict }: Outcome): string {
  const label = release.commits.length
    ? `${release.commits.join(" or ")} in ${release.folders.join(" or ")}`
    : "nothing";
  const got = "error" in answer
    ? answer.error.split("\n")[0]
    : `${answer.commit.slice(0, 12)} in ${answer.folder}, as ${answer.match}`;
  return `- ${verdict}: ${release.spec} (${release.kind})\n  - label: ${label} (${release.reason})\n  - got: ${got}`;
}
