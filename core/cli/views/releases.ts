import { basename, dirname, relative } from "node:path";
import type { Session } from "../../context/session.ts";
import { isFullId, shortId } from "../../io/git/refs.ts";
import type { AddResult } from "../../model/result.ts";
import { count, printable } from "../../util/text.ts";
import { type Cell, table, tilde } from "../terminal/layout.ts";
import { printError, printWarning, type Style, styled } from "../terminal/output.ts";

const STATUS_STYLES: Record<AddResult["status"], Style> = {
  planned: "cyan",
  created: "green",
  exists: "dim",
  failed: "red",
};

/** `name version`, with the commit standing in for a git dependency's version. */
export function labelOf({ name, version, commit }: Pick<AddResult, "name" | "version" | "commit">): string {
  return `${name} ${version ?? shortId(commit ?? "")}`.trim();
}

/** The plan as a table; `withRefs` for a dry run. */
export function planTable(
  { root, home }: Session,
  plan: readonly AddResult[],
  withRefs: boolean,
  stream: typeof Deno.stdout,
): string {
  const targets = plan.map(({ worktree, path }) => worktree ?? path);
  const parents = new Set(targets.flatMap((target) => target ? dirname(target) : []));
  const base = parents.size === 1 ? [...parents][0] : root;
  const rows = plan.map((result, index): Cell[] => {
    const { name, version, repository, foundBy, status, action, ref } = result;
    const target = targets[index];
    return [
      name,
      version ?? "-",
      repository ? shortRepository(repository) + (foundBy === "search" ? " (found by search)" : "") : "-",
      status === "failed"
        ? { text: "cannot", style: "red" }
        : { text: action, style: action === "exists" ? "dim" : undefined },
      ...withRefs ? [ref && isFullId(ref) ? shortId(ref) : ref ?? "-"] : [],
      !target ? "-" : parents.size === 1 ? basename(target) : target.startsWith(root) ? relative(root, target) : target,
    ];
  });
  return table(
    ["Package", "Version", "Repository", "Action", ...withRefs ? ["Ref"] : [], `In ${tilde(base, home)}/`],
    rows,
    stream,
  );
}

/** What became of each package, with its full path, and a total when there are several. */
export function reportTable(results: readonly AddResult[]): string {
  const rows = results.map(({ status, match, path, ...result }): Cell[] => [
    { text: status, style: STATUS_STYLES[status] },
    labelOf(result),
    { text: match ?? "-", style: match === "verified" || match === "tag" ? undefined : "yellow" },
    path ?? "-",
  ]);
  const totals = Object.entries(Object.groupBy(results, ({ status }) => status)).map(([status, some]) =>
    `${some.length} ${status}`
  );
  const summary = results.length > 1 ? `\n\n${count(results.length, "package")}: ${totals.join(", ")}` : "";
  return table(["Result", "Package", "Match", "Path"], rows) + summary;
}

/** Which rung answered, what confirmed it, and what was refused. */
export function describeEvidence(result: AddResult, stream: typeof Deno.stdout): string {
  const { evidence, refused, commit, repository, foundBy } = result;
  const lines = [
    repository && `repository: ${repository}${foundBy ? ` (from: ${foundBy})` : ""}`,
    evidence && `taken: ${evidence.reason}${commit ? `, at ${commit}` : ""} (rung: ${evidence.rung})`,
    evidence && `confirmed by: ${evidence.confirmedBy ?? "nothing"}`,
    ...refused.map((each) => `refused: ${each.candidate}, at ${shortId(each.commit)}: ${each.reason}`),
  ];
  return [
    styled("bold", printable(labelOf(result)), stream),
    ...lines.flatMap((line) => line ? `  ${printable(line)}` : []),
  ].join("\n");
}

/** The doubts about a result, as they are shown. */
export function warningsOf(result: AddResult): string[] {
  return result.warnings.map((warning) => `${labelOf(result)}: ${warning}`);
}

/** Every doubt and failure, on stderr. A cause that many packages share is told once. */
export function printProblems(results: readonly AddResult[]): void {
  for (const warning of results.flatMap(warningsOf)) printWarning(warning);
  for (const [error, alike] of Map.groupBy(results.filter(({ error }) => error), ({ error }) => error ?? "")) {
    const who = alike.length > 3 ? count(alike.length, "package") : alike.map(labelOf).join(", ");
    printError({
      message: alike.length === 1 && error.split("\n")[0].includes(who) ? error : `${who}: ${error}`,
      hint: alike[0].hint ?? undefined,
    });
  }
}

export function exitStatus(results: readonly AddResult[]): number {
  return results.some(({ status }) => status === "failed") ? 1 : 0;
}

function shortRepository(url: string): string {
  return url.replace(/^https:\/\/(?:github\.com\/)?/, "");
}
