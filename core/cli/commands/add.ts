import type { PackageRequest } from "../../model/release.ts";
import type { AddResult } from "../../model/result.ts";
import { AddRun } from "../../pipeline/run.ts";
import { isUnread } from "../../pipeline/scan/findings.ts";
import { noProject, UnknownName } from "../../pipeline/select/not_found.ts";
import { requestFromRow } from "../../pipeline/select/select.ts";
import { UsageError } from "../../util/errors.ts";
import { nearNames } from "../../util/suggest.ts";
import { count } from "../../util/text.ts";
import { addOptionsFrom } from "../add_options.ts";
import type { Invocation } from "../command.ts";
import { canPrompt, note, print, printError, printJson, write } from "../output.ts";
import { rememberPaths } from "../remember_paths.ts";
import { describeEvidence, exitStatus, labelOf, planTable, printProblems, reportTable } from "../results.ts";
import { COMMANDS } from "../table/mod.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const adding = new AddRun(session, addOptionsFrom(flags));
  let packages = args.length
    ? (await adding.select(args).catch(suggestCommand)).flat()
    : await pick(invocation, adding);
  if (!packages.length) {
    note("nothing to do: no dependency was selected");
    if (flags.has("json")) printJson({ results: [] });
    return adding.project.findingsAbout().some(isUnread) ? 1 : 0;
  }

  if (flags.has("dry-run")) {
    const plan = await whileLocating(
      invocation,
      packages,
      async () => adding.preview(await adding.prepareAll(packages)),
    );
    return show(invocation, plan, () => planTable(session, plan, true, Deno.stdout));
  }
  if (!flags.has("yes")) {
    const approved = await seekApproval(invocation, adding, packages);
    if (typeof approved === "number") return approved;
    packages = approved;
  }

  const fetched = await adding.fetch(packages);
  rememberPaths(invocation, adding, packages, fetched);
  const results = [...new Set(fetched)];
  const status = show(invocation, results, () => reportTable(results));
  if (flags.has("yes") || flags.has("json")) return status;
  return offerDefaultBranches(invocation, adding, results, (result) => packages[fetched.indexOf(result)]);
}

function show({ flags }: Invocation, results: readonly AddResult[], summary: () => string): number {
  const evidence = flags.has("verbose") ? results.map((each) => describeEvidence(each, Deno.stdout)) : [];
  if (flags.has("json")) printJson({ results });
  else print([summary(), ...evidence].join("\n\n"));
  printProblems(results);
  return exitStatus(results);
}

/** The packages to go ahead with, or the exit status. */
async function seekApproval(
  invocation: Invocation,
  adding: AddRun,
  packages: PackageRequest[],
): Promise<PackageRequest[] | number> {
  const { flags, session } = invocation;
  const steps = await whileLocating(invocation, packages, () => adding.prepareAll(packages));
  const plan = await whileLocating(invocation, packages, () => adding.preview(steps, { everyRef: false }));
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

  const { chooseOne, chooseSome } = await import("../prompts.ts");
  const answer = await chooseOne("Go ahead?", [
    { value: "proceed", label: "Proceed" },
    { value: "some", label: "Select some" },
    { value: "cancel", label: "Cancel" },
  ]);
  const choices = steps.map(({ wanted }, index) => ({
    value: wanted,
    label: labelOf(plan[index]),
    hint: plan[index].action,
  }));
  const chosen = answer === "proceed" ? packages : answer === "some" ? await chooseSome("Which ones?", choices) : [];
  if (chosen.length) return chosen;
  note("cancelled; nothing was changed");
  if (flags.has("json")) printJson({ results: [] });
  return 0;
}

async function whileLocating<T>(
  { session }: Invocation,
  packages: readonly PackageRequest[],
  work: () => Promise<T>,
): Promise<T> {
  session.emit({ type: "progress", task: "plan", message: `locating ${count(packages.length, "package")}` });
  try {
    return await work();
  } finally {
    session.emit({ type: "done", task: "plan" });
  }
}

async function pick({ session, flags }: Invocation, adding: AddRun): Promise<PackageRequest[]> {
  const project = await adding.project.read(flags.has("transitive"));
  if (project.folder === undefined) throw noProject(session);
  adding.project.warn();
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
    return { value, label: adding.isOnDisk(value) ? `${label} (on disk)` : label, hint: row.categories.join(", ") };
  });
  return (await import("../prompts.ts")).searchAndChoose("Which dependencies?", choices);
}

async function offerDefaultBranches(
  invocation: Invocation,
  adding: AddRun,
  results: readonly AddResult[],
  wantedOf: (result: AddResult) => PackageRequest,
): Promise<number> {
  const settled: AddResult[] = [];
  for (const result of results) {
    const question = `Use the default branch for ${labelOf(result)}? It is not that release.`;
    const isTaken = await adding.canTakeDefaultBranch(wantedOf(result)) &&
      await (await import("../prompts.ts")).askYesNo(question);
    const final = isTaken ? await adding.takeDefaultBranch(wantedOf(result)) : result;
    if (isTaken) show(invocation, [final], () => reportTable([final]));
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
