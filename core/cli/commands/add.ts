import { dirname, relative } from "node:path";
import type { Session } from "../../context/mod.ts";
import { isFullId, shortId } from "../../io/mod.ts";
import type { AddResult, PackageRequest } from "../../model/mod.ts";
import {
  addDefaultBranch,
  hasNoMatch,
  isOnDisk,
  isUnread,
  noProject,
  type PipelineOutput,
  requestFromRow,
  Run,
  runPipeline,
  type Snapshot,
  UnknownName,
} from "../../pipeline/mod.ts";
import { count, nearNames, UsageError } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { addOptions } from "../options.ts";
import { writePathCache } from "../path_cache_writer.ts";
import { COMMANDS } from "../specs/mod.ts";
import { type Cell, table, tilde } from "../terminal/layout.ts";
import { canPrompt, note, print, printJson, type Style, write } from "../terminal/output.ts";
import { exitStatus, formatEvidence, formatRelease, matchCell, printProblems, proofCell } from "../views/releases.ts";
import { reportNoTerminal } from "../views/store.ts";

const STATUS_STYLES: Record<AddResult["status"], Style> = {
  planned: "cyan",
  created: "green",
  exists: "dim",
  failed: "red",
};

export async function runAdd(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const run = new Run(session, "add", addOptions(flags));
  const dryRun = flags.has("dry-run");
  let declinedStatus: number | undefined;
  const approve = async (plan: readonly AddResult[]): Promise<readonly AddResult[]> => {
    const answer = await askForApproval(invocation, plan);
    if (typeof answer !== "number") return answer;
    declinedStatus = answer;
    return [];
  };
  const output = await runPipeline(run, args, {
    pick: args.length ? undefined : (project) => pickDependencies(run, project),
    approve: dryRun || flags.has("yes") ? undefined : approve,
    dryRun,
  }).catch(suggestCommand);
  if (declinedStatus !== undefined) return declinedStatus;

  const { results } = output;
  if (!results.length) {
    note("nothing to do: no dependency was selected");
    if (flags.has("json")) printJson({ results });
    return run.scans.findingsAbout().some(isUnread) ? 1 : 0;
  }
  if (dryRun) return printResults(invocation, results, planTable(session, results, { withRefs: true }));
  writePathCache(invocation, run, output);
  const status = printResults(invocation, results, reportTable(results));
  return flags.has("yes") || flags.has("json") ? status : offerDefaultBranches(invocation, run, output);
}

/** `add` may be left out, so a mistyped command arrives here as an unknown package. */
function suggestCommand(error: unknown): never {
  if (!(error instanceof UnknownName)) throw error;
  const [command] = nearNames(error.word, COMMANDS.map(({ name }) => name), 1);
  if (!command) throw error;
  throw new UsageError(error.message, { hint: `did you mean the command \`${command}\`?\n${error.hint}` });
}

async function pickDependencies(run: Run, project: Snapshot): Promise<PackageRequest[]> {
  if (project.folder === undefined) throw noProject(run.session);
  run.scans.warn();
  if (!project.rows.length) return [];
  if (!canPrompt()) {
    throw new UsageError("no package was named, and there is no terminal for the picker", {
      hint: "name a package, a category or `all`, and add `--yes`; `study-deps scan` lists the dependencies",
    });
  }
  const isMixed = new Set(project.rows.map(({ ecosystem }) => ecosystem)).size > 1;
  const choices = project.rows.map((row) => {
    const value = requestFromRow(row, project);
    const label = `${isMixed ? `${row.ecosystem}:` : ""}${row.name} ${row.version ?? row.constraint ?? ""}`.trim();
    return { value, label: isOnDisk(run, value) ? `${label} (on disk)` : label, hint: row.categories.join(", ") };
  });
  const { searchAndChoose } = await import("../terminal/prompts.ts");
  return searchAndChoose("Which dependencies?", choices, run.session.signal);
}

/** Shows the plan and asks. Returns the approved rows, or the exit status if there are none. */
async function askForApproval(
  invocation: Invocation,
  plan: readonly AddResult[],
): Promise<readonly AddResult[] | number> {
  const { flags, session } = invocation;
  if (!canPrompt() || plan.every(({ status }) => status === "failed")) {
    const status = printResults(invocation, plan, planTable(session, plan));
    return canPrompt() ? status : reportNoTerminal();
  }
  write(Deno.stderr, `${planTable(session, plan, { stream: Deno.stderr })}\n`);
  printProblems(plan);

  const { chooseOne, chooseSome } = await import("../terminal/prompts.ts");
  const answer = await chooseOne("Go ahead?", [
    { value: "proceed", label: "Proceed" },
    { value: "some", label: "Select some" },
    { value: "cancel", label: "Cancel" },
  ], session.signal);
  if (answer === "proceed") return plan;
  const choices = plan.map((row) => ({ value: row, label: formatRelease(row), hint: row.action }));
  const chosen = answer === "some" ? await chooseSome("Which ones?", choices, session.signal) : [];
  if (chosen.length) return chosen;
  note("cancelled; nothing was changed");
  if (flags.has("json")) printJson({ results: [] });
  return 0;
}

/** Offers the default branch for each release that has no matching commit. Returns the exit status of the whole run. */
async function offerDefaultBranches(invocation: Invocation, run: Run, { byFilter }: PipelineOutput): Promise<number> {
  const results = new Map(byFilter.flat().map(({ result, request }) => [result, request]));
  const final: AddResult[] = [];
  for (const [result, request] of results) {
    const question = `Use the default branch for ${formatRelease(result)}? It is not that release.`;
    const isAccepted = await hasNoMatch(run, request) &&
      await (await import("../terminal/prompts.ts")).askYesNo(question, run.session.signal);
    const outcome = isAccepted ? await addDefaultBranch(run, request) : result;
    if (isAccepted) printResults(invocation, [outcome], reportTable([outcome]));
    final.push(outcome);
  }
  return exitStatus(final);
}

/** Prints the table or JSON, then the problems. Returns the exit status. */
function printResults({ flags }: Invocation, results: readonly AddResult[], summary: string): number {
  const evidence = flags.has("verbose") ? results.map((each) => formatEvidence(each, Deno.stdout)) : [];
  if (flags.has("json")) printJson({ results });
  else print([summary, ...evidence].join("\n\n"));
  printProblems(results);
  return exitStatus(results);
}

function planTable(
  { root, home }: Session,
  plan: readonly AddResult[],
  { withRefs = false, stream = Deno.stdout } = {},
): string {
  const targets = plan.map(({ worktree, path }) => worktree ?? path);
  const parents = new Set(targets.flatMap((target) => target ? dirname(target) : []));
  const base = parents.size === 1 ? [...parents][0] : root;
  const rows = plan.map(({ name, version, repository, foundBy, status, action, ref }, index): Cell[] => {
    const target = targets[index] ?? "-";
    const shortRepository = repository?.replace(/^https:\/\/(?:github\.com\/)?/, "");
    return [
      name,
      version ?? "-",
      shortRepository ? shortRepository + (foundBy === "search" ? " (found by search)" : "") : "-",
      status === "failed"
        ? { text: "cannot", style: "red" }
        : { text: action, style: action === "exists" ? "dim" : undefined },
      ...withRefs ? [ref && isFullId(ref) ? shortId(ref) : ref ?? "-"] : [],
      target.startsWith(base) ? relative(base, target) : target,
    ];
  });
  const header = ["Package", "Version", "Repository", "Action", ...withRefs ? ["Ref"] : [], `In ${tilde(base, home)}/`];
  return table(header, rows, stream);
}

/** Each package's result and full path, with totals if there are several. */
function reportTable(results: readonly AddResult[]): string {
  const hasProofs = results.some(({ proof }) => proof);
  const rows = results.map((result): Cell[] => [
    { text: result.status, style: STATUS_STYLES[result.status] },
    formatRelease(result),
    matchCell(result.match),
    ...hasProofs ? [proofCell(result.proof)] : [],
    result.path ?? "-",
  ]);
  const totals = [...Map.groupBy(results, ({ status }) => status)].map(([status, same]) => `${same.length} ${status}`);
  const summary = results.length > 1 ? `\n\n${count(results.length, "package")}: ${totals.join(", ")}` : "";
  return table(["Result", "Package", "Match", ...hasProofs ? ["Proof"] : [], "Path"], rows) + summary;
}
