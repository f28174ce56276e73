import { prune } from "../../commands/worktrees/prune.ts";
import type { ApprovalOptions, RemovalReport, RemovalResult } from "../../commands/worktrees/removal.ts";
import { remove } from "../../commands/worktrees/remove.ts";
import type { Session } from "../../context/session.ts";
import { count } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { table, tilde } from "../terminal/layout.ts";
import { canPrompt, note, print, printError, printJson, printWarning, write } from "../terminal/output.ts";
import { pathHeading, releaseInWords, shortPath, sizeInWords } from "../views/store.ts";

export function runRemove(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { force: flags.count("force"), clone: flags.has("clone") };
  const manner = { isKeepingAnError: true, showsKept: () => true, idle: "nothing was removed" };
  return runRemoval(invocation, manner, (approval) => remove(session, args, { ...options, ...approval }));
}

export function runPrune(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { expire: flags.text("expire"), unused: flags.has("unused") };
  // A lock and `--expire` are the user's own word, and need no telling.
  const showsKept = ({ hint, reasons }: RemovalResult): boolean =>
    flags.has("verbose") || hint !== null && !reasons[0].startsWith("locked");
  const manner = { isKeepingAnError: false, showsKept, idle: "nothing to prune" };
  return runRemoval(invocation, manner, (approval) => prune(session, args, { ...options, ...approval }));
}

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
  return await (await import("../terminal/prompts.ts")).askYesNo(question, session.signal) ? "yes" : "no";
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
