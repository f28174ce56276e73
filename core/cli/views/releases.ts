import { shortId } from "../../io/mod.ts";
import {
  type AddResult,
  describeProof,
  type Evidence,
  type MatchLabel,
  type Proof,
  type Refusal,
} from "../../model/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Cell } from "../terminal/layout.ts";
import { printError, printWarning, styled } from "../terminal/output.ts";

/** An error that more packages share gives their number, not their names, to keep it on one line. */
const MAX_NAMES_IN_ERROR = 3;

/** `react 19.1.0`. A git dependency without a version gets its commit. */
export function formatRelease({ name, version, commit }: Pick<AddResult, "name" | "version" | "commit">): string {
  return `${name} ${version ?? shortId(commit ?? "")}`.trim();
}

/** Whether the label says that this is the release's own commit. */
export function isExactMatch(match: MatchLabel | null): boolean {
  return match === "verified" || match === "tag";
}

/** Match labels for a table, highlighted unless all are exact. */
export function matchCell(...labels: (MatchLabel | null)[]): Cell {
  const text = [...new Set(labels)].map((label) => label ?? "-").join(", ");
  return { text, style: labels.every(isExactMatch) ? undefined : "yellow" };
}

/** A proof for a table. The number of files shows how much `identical` is worth. */
export function proofCell(proof: Proof | null): Cell {
  if (proof?.status === "differs") return { text: "differs", style: "red" };
  return proof ? `identical (${count(proof.compared, "file")})` : "-";
}

/** The lines of `-v`: the repository, what was accepted, what confirmed it, the proof, and the rejected candidates. */
export function evidenceLines(
  release: Pick<AddResult, "repository" | "commit" | "proof"> & { foundBy?: AddResult["foundBy"] },
  evidence: Omit<Evidence, "refused"> | null,
  rejected: readonly Refusal[],
): string[] {
  const { repository, commit, foundBy } = release;
  const lines = repository ? [`repository: ${repository}${foundBy ? ` (from: ${foundBy})` : ""}`] : [];
  if (evidence) {
    lines.push(`accepted: ${evidence.reason}${commit ? `, at ${commit}` : ""} (evidence: ${evidence.rung})`);
    lines.push(`confirmed by: ${evidence.confirmedBy ?? "nothing"}`);
    if (commit) lines.push(`proof: ${describeProof(release.proof)}`);
  }
  return [
    ...lines,
    ...rejected.map((each) => `rejected: ${each.candidate}, at ${shortId(each.commit)}: ${each.reason}`),
  ];
}

/** A result's {@linkcode evidenceLines}, under its name. */
export function formatEvidence(result: AddResult, stream: typeof Deno.stdout): string {
  const lines = evidenceLines(result, result.evidence, result.refused).map(printable);
  return [styled("bold", printable(formatRelease(result)), stream), ...lines].join("\n  ");
}

/** A release's warnings, each with its name in front. */
export function releaseWarnings(release: Pick<AddResult, "name" | "version" | "commit" | "warnings">): string[] {
  return release.warnings.map((warning) => `${formatRelease(release)}: ${warning}`);
}

/** Prints every warning and error. An error that several packages share is printed once. */
export function printProblems(results: readonly AddResult[]): void {
  for (const warning of results.flatMap(releaseWarnings)) printWarning(warning);
  for (const [error, failed] of Map.groupBy(results, ({ error }) => error)) {
    if (!error) continue;
    const names = failed.length > MAX_NAMES_IN_ERROR
      ? count(failed.length, "package")
      : failed.map(formatRelease).join(", ");
    const isNamedAlready = failed.length === 1 && error.split("\n")[0].includes(names);
    printError(isNamedAlready ? error : `${names}: ${error}`, failed[0].hint);
  }
}

/** 1 if any result has failed, else 0. */
export function exitStatus(results: readonly { readonly status: string }[]): number {
  return results.some(({ status }) => status === "failed") ? 1 : 0;
}
