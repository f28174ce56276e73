import type { ApprovalOptions, RemovalReport, RemovalResult } from "../commands/worktrees/removal.ts";
import type { Session } from "../context/session.ts";
import { count } from "../util/text.ts";
import type { Invocation } from "./command.ts";
import { table, tilde } from "./layout.ts";
import { canPrompt, note, print, printError, printJson, printWarning, write } from "./output.ts";
import { pathHeading, releaseInWords, shortPath, sizeInWords } from "./shelf_words.ts";

/** How a command shows what goes and what stays. */
interface Manner {
  /** Whether something that is kept makes the command fail. */
  readonly isKeepingAnError: boolean;
  /** Whether to give the reason for something that is kept. */
  showsKept(result: RemovalResult): boolean;
  /** What to say when nothing goes. */
  readonly idle: string;
}

/** Runs `remove` or `prune`: shows the plan, asks, reports, and gives the exit status. */
export async function runRemoval(
  { flags, session }: Invocation,
  manner: Manner,
  verb: (approval: ApprovalOptions) => Promise<RemovalReport>,
): Promise<number> {
  let answer: "yes" | "no" | "nobody" | undefined;
  let asked: RemovalReport | undefined;
  const approve = async (plan: RemovalReport): Promise<boolean> => {
    asked = plan;
    answer = canPrompt() ? await ask(session, plan, manner) : "nobody";
    return answer === "yes";
  };
  const report = await verb({ dryRun: flags.has("dry-run"), approve: flags.has("yes") ? undefined : approve });
  if (flags.has("json")) printJson(report);
  if (answer === "no") {
    note("cancelled; nothing was changed");
    return 0;
  }
  const going = report.results.filter(goes);
  if (going.length && !flags.has("json") && answer !== "yes") print(removalTable(session, going, Deno.stdout));
  const told = new Set(answer === "yes" ? asked?.results.filter((each) => !goes(each)).map(({ path }) => path) : []);
  printStaying(session, report.results.filter(({ path }) => !told.has(path)), manner);
  note(going.length ? summary(going, report.freed) : manner.idle);
  if (answer === "nobody") {
    printError({
      message: "nothing was changed: there is no terminal to ask for approval",
      hint: "run this again with `--yes`",
    });
    return 2;
  }
  return report.results.some((result) => isError(result, manner)) ? 1 : 0;
}

async function ask(session: Session, plan: RemovalReport, manner: Manner): Promise<"yes" | "no"> {
  const going = plan.results.filter(goes);
  write(Deno.stderr, `${removalTable(session, going, Deno.stderr)}\n`);
  printStaying(session, plan.results, manner);
  const question = `Remove ${tally(going)}, and free ${sizeInWords(plan.freed)}?`;
  return await (await import("./prompts.ts")).askYesNo(question, session.signal) ? "yes" : "no";
}

function goes({ status }: RemovalResult): boolean {
  return status === "planned" || status === "removed";
}

function isError({ status }: RemovalResult, { isKeepingAnError }: Manner): boolean {
  return status === "failed" || status === "kept" && isKeepingAnError;
}

function removalTable(session: Session, going: readonly RemovalResult[], stream: typeof Deno.stdout): string {
  const rows = going.map(({ kind, packages, size, path, reasons }) => [
    kind,
    firstPackages(packages),
    size ? sizeInWords(size) : "-",
    shortPath(session, path),
    { text: reasons.join("; "), style: "yellow" as const },
  ]);
  const notes = going.some(({ reasons }) => reasons.length) ? ["Note"] : [];
  const action = going[0].status === "planned" ? "To remove" : "Removed";
  return table([action, "Packages", "Size", pathHeading(session), ...notes], rows, stream);
}

/** `ant 1.0.0, bee 1.0.0, +3`. */
function firstPackages(packages: RemovalResult["packages"]): string {
  const more = packages.length > 2 ? [`+${packages.length - 2}`] : [];
  return [...packages.slice(0, 2).map(releaseInWords), ...more].join(", ") || "-";
}

function printStaying({ home }: Session, results: readonly RemovalResult[], manner: Manner): void {
  for (const result of results.filter((each) => !goes(each))) {
    const heading = `${tilde(result.path, home)} ${result.status === "kept" ? "is kept" : "could not be removed"}:`;
    const [message, hint] = [[heading, ...result.reasons].join("\n"), result.hint ?? undefined];
    if (isError(result, manner)) printError({ message, hint });
    else if (manner.showsKept(result)) printWarning(message, hint);
  }
}

function summary(going: readonly RemovalResult[], freed: number): string {
  const [verb, frees] = going[0].status === "planned" ? ["would remove", "free"] : ["removed", "freed"];
  return `${verb} ${tally(going)}${freed ? `, and ${frees} ${sizeInWords(freed)}` : ""}`;
}

function tally(results: readonly RemovalResult[]): string {
  return [...Map.groupBy(results, ({ kind }) => kind)].map(([kind, group]) => count(group.length, kind)).join(", ");
}
