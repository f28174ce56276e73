import {
  type ApprovalOptions,
  prune,
  type RemovalReport,
  type RemovalResult,
  remove,
} from "../../commands/worktrees/mod.ts";
import type { Session } from "../../context/mod.ts";
import { count } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { table, tilde } from "../terminal/layout.ts";
import { canPrompt, note, print, printError, printJson, printWarning, write } from "../terminal/output.ts";
import { formatRelease } from "../views/releases.ts";
import { formatSize, pathHeading, reportNoTerminal, shortPath } from "../views/store.ts";

/** How `remove` and `prune` differ in what they report. */
interface Reporting {
  /** Whether the command fails if something is kept. */
  readonly failsIfKept: boolean;
  /** Whether to print why this is kept. */
  explainsKept(result: RemovalResult): boolean;
  /** What to print if nothing is removed. */
  readonly emptyMessage: string;
}

/** A monorepo's worktree may serve dozens of packages, too many for a cell of the table. */
const MAX_PACKAGES_SHOWN = 2;

export function runRemove(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { force: flags.count("force"), clone: flags.has("clone") };
  const reporting = { failsIfKept: true, explainsKept: () => true, emptyMessage: "nothing was removed" };
  return runRemoval(invocation, reporting, (approval) => remove(session, args, { ...options, ...approval }));
}

export function runPrune(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { expire: flags.text("expire"), unused: flags.has("unused") };
  // What a lock or `--expire` keeps is kept at the user's own request, so only `-v` explains it.
  const explainsKept = ({ hint, reasons }: RemovalResult): boolean =>
    flags.has("verbose") || hint !== null && !reasons[0].startsWith("locked");
  const reporting = { failsIfKept: false, explainsKept, emptyMessage: "nothing to prune" };
  return runRemoval(invocation, reporting, (approval) => prune(session, args, { ...options, ...approval }));
}

/** Shows the plan, asks for approval, and reports the results. Returns the exit status. */
async function runRemoval(
  { flags, session }: Invocation,
  reporting: Reporting,
  execute: (approval: ApprovalOptions) => Promise<RemovalReport>,
): Promise<number> {
  let answer: "yes" | "no" | "no terminal" | undefined;
  const explainedPaths = new Set<string>();
  const approve = async (plan: RemovalReport): Promise<boolean> => {
    answer = canPrompt() ? await askForApproval(session, plan, reporting) : "no terminal";
    if (answer !== "yes") return false;
    for (const result of plan.results) if (!isRemoval(result)) explainedPaths.add(result.path);
    return true;
  };
  const report = await execute({ dryRun: flags.has("dry-run"), approve: flags.has("yes") ? undefined : approve });
  if (flags.has("json")) printJson(report);
  if (answer === "no") {
    note("cancelled; nothing was changed");
    return 0;
  }
  const removals = report.results.filter(isRemoval);
  if (removals.length && !flags.has("json") && answer !== "yes") print(removalTable(session, removals, Deno.stdout));
  printNotRemoved(session, report.results.filter(({ path }) => !explainedPaths.has(path)), reporting);
  note(removals.length ? formatSummary(removals, report.freed) : reporting.emptyMessage);
  if (answer === "no terminal") return reportNoTerminal();
  return report.results.some((result) => isError(result, reporting)) ? 1 : 0;
}

async function askForApproval(session: Session, plan: RemovalReport, reporting: Reporting): Promise<"yes" | "no"> {
  const removals = plan.results.filter(isRemoval);
  write(Deno.stderr, `${removalTable(session, removals, Deno.stderr)}\n`);
  printNotRemoved(session, plan.results, reporting);
  const question = `Remove ${countByKind(removals)}, and free ${formatSize(plan.freed)}?`;
  return await (await import("../terminal/prompts.ts")).askYesNo(question, session.signal) ? "yes" : "no";
}

function isRemoval({ status }: RemovalResult): boolean {
  return status === "planned" || status === "removed";
}

function isError({ status }: RemovalResult, { failsIfKept }: Reporting): boolean {
  return status === "failed" || status === "kept" && failsIfKept;
}

function removalTable(session: Session, removals: readonly RemovalResult[], stream: typeof Deno.stdout): string {
  const rows = removals.map(({ kind, packages, size, path, reasons }) => [
    kind,
    formatPackages(packages),
    size ? formatSize(size) : "-",
    shortPath(session, path),
    { text: reasons.join("; "), style: "yellow" as const },
  ]);
  const notes = removals.some(({ reasons }) => reasons.length) ? ["Note"] : [];
  const action = removals[0].status === "planned" ? "To remove" : "Removed";
  return table([action, "Packages", "Size", pathHeading(session), ...notes], rows, stream);
}

/** `ant 1.0.0, bee 1.0.0, +3`. */
function formatPackages(packages: RemovalResult["packages"]): string {
  const more = packages.length > MAX_PACKAGES_SHOWN ? [`+${packages.length - MAX_PACKAGES_SHOWN}`] : [];
  return [...packages.slice(0, MAX_PACKAGES_SHOWN).map(formatRelease), ...more].join(", ") || "-";
}

function printNotRemoved({ home }: Session, results: readonly RemovalResult[], reporting: Reporting): void {
  for (const result of results.filter((each) => !isRemoval(each))) {
    const heading = `${tilde(result.path, home)} ${result.status === "kept" ? "is kept" : "could not be removed"}:`;
    const message = [heading, ...result.reasons].join("\n");
    if (isError(result, reporting)) printError(message, result.hint);
    else if (reporting.explainsKept(result)) printWarning(message, result.hint);
  }
}

function formatSummary(removals: readonly RemovalResult[], freed: number): string {
  const [verb, frees] = removals[0].status === "planned" ? ["would remove", "free"] : ["removed", "freed"];
  return `${verb} ${countByKind(removals)}${freed ? `, and ${frees} ${formatSize(freed)}` : ""}`;
}

function countByKind(results: readonly RemovalResult[]): string {
  return [...Map.groupBy(results, ({ kind }) => kind)].map(([kind, group]) => count(group.length, kind)).join(", ");
}
