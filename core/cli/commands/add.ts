import type { PackageRequest } from "../../model/release.ts";
import type { AddResult } from "../../model/result.ts";
import { isOnDisk } from "../../pipeline/locate/locate.ts";
import { addDefaultBranch, hasNoMatch, type PipelineOutput, runPipeline } from "../../pipeline/pipeline.ts";
import { Run } from "../../pipeline/run.ts";
import { isUnread } from "../../pipeline/scan/findings.ts";
import type { Snapshot } from "../../pipeline/scan/snapshot.ts";
import { noProject, UnknownName } from "../../pipeline/select/not_found.ts";
import { requestFromRow } from "../../pipeline/select/select.ts";
import { UsageError } from "../../util/errors.ts";
import { nearNames } from "../../util/suggest.ts";
import type { Invocation } from "../command.ts";
import { addOptionsFrom } from "../options.ts";
import { rememberPaths } from "../path_cache_writer.ts";
import { COMMANDS } from "../specs/mod.ts";
import { canPrompt, note, print, printError, printJson, write } from "../terminal/output.ts";
import { describeEvidence, exitStatus, labelOf, planTable, printProblems, reportTable } from "../views/releases.ts";

export async function runAdd(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const run = new Run(session, "add", addOptionsFrom(flags));
  const dryRun = flags.has("dry-run");
  let declinedStatus: number | undefined;
  const approve = async (plan: readonly AddResult[]): Promise<readonly AddResult[]> => {
    const answer = await askForApproval(invocation, plan);
    if (typeof answer !== "number") return answer;
    declinedStatus = answer;
    return [];
  };
  const output = await runPipeline(run, args, {
    pick: args.length ? undefined : (project) => pick(run, project),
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
  if (dryRun) return show(invocation, results, () => planTable(session, results, true, Deno.stdout));
  rememberPaths(invocation, run, output);
  const status = show(invocation, results, () => reportTable(results));
  return flags.has("yes") || flags.has("json") ? status : offerDefaultBranches(invocation, run, output);
}

function show({ flags }: Invocation, results: readonly AddResult[], summary: () => string): number {
  const evidence = flags.has("verbose") ? results.map((each) => describeEvidence(each, Deno.stdout)) : [];
  if (flags.has("json")) printJson({ results });
  else print([summary(), ...evidence].join("\n\n"));
  printProblems(results);
  return exitStatus(results);
}

/** The rows of the plan to go ahead with, or the exit status. */
async function askForApproval(
  invocation: Invocation,
  plan: readonly AddResult[],
): Promise<readonly AddResult[] | number> {
  const { flags, session } = invocation;
  const showPlan = (): number => show(invocation, plan, () => planTable(session, plan, false, Deno.stdout));
  if (!canPrompt()) {
    showPlan();
    printError({
      message: "nothing was changed: there is no terminal to ask for approval",
      hint: "run this again with `--yes`",
    });
    return 2;
  }
  if (plan.every(({ status }) => status === "failed")) return showPlan();
  write(Deno.stderr, `${planTable(session, plan, false, Deno.stderr)}\n`);
  printProblems(plan);

  const { chooseOne, chooseSome } = await import("../terminal/prompts.ts");
  const answer = await chooseOne("Go ahead?", [
    { value: "proceed", label: "Proceed" },
    { value: "some", label: "Select some" },
    { value: "cancel", label: "Cancel" },
  ], session.signal);
  const choices = plan.map((row) => ({ value: row, label: labelOf(row), hint: row.action }));
  const chosen = answer === "proceed"
    ? plan
    : answer === "some"
    ? await chooseSome("Which ones?", choices, session.signal)
    : [];
  if (chosen.length) return chosen;
  note("cancelled; nothing was changed");
  if (flags.has("json")) printJson({ results: [] });
  return 0;
}

async function pick(run: Run, project: Snapshot): Promise<PackageRequest[]> {
  if (project.folder === undefined) throw noProject(run.session);
  run.scans.warn();
  if (!project.rows.length) return [];
  if (!canPrompt()) {
    throw new UsageError("nothing was named, and there is no terminal for the picker", {
      hint: "name a package, a category or `all`, and add `--yes`; `study-deps scan` lists the dependencies",
    });
  }
  const isMixed = new Set(project.rows.map(({ ecosystem }) => ecosystem)).size > 1;
  const choices = project.rows.map((row) => {
    const value = requestFromRow(row, project);
    const label = `${isMixed ? `${row.ecosystem}:` : ""}${row.name} ${row.version ?? row.constraint ?? ""}`.trim();
    return { value, label: isOnDisk(run, value) ? `${label} (on disk)` : label, hint: row.categories.join(", ") };
  });
  return await (await import("../terminal/prompts.ts")).searchAndChoose(
    "Which dependencies?",
    choices,
    run.session.signal,
  );
}

async function offerDefaultBranches(invocation: Invocation, run: Run, { byFilter }: PipelineOutput): Promise<number> {
  const settled: AddResult[] = [];
  for (const [result, request] of new Map(byFilter.flat().map(({ result, request }) => [result, request]))) {
    const question = `Use the default branch for ${labelOf(result)}? It is not that release.`;
    const isAccepted = await hasNoMatch(run, request) &&
      await (await import("../terminal/prompts.ts")).askYesNo(question, run.session.signal);
    const final = isAccepted ? await addDefaultBranch(run, request) : result;
    if (isAccepted) show(invocation, [final], () => reportTable([final]));
    settled.push(final);
  }
  return exitStatus(settled);
}

/** As `add` may be left out, a mistyped command arrives here as a package's name. */
function suggestCommand(error: unknown): never {
  const [command] = error instanceof UnknownName ? nearNames(error.word, COMMANDS.map(({ name }) => name), 1) : [];
  if (!(error instanceof UnknownName) || !command) throw error;
  throw new UsageError(error.message, { hint: `did you mean the command \`${command}\`?\n${error.hint}` });
}
