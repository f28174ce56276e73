import { move, repair } from "../../commands/worktrees/mod.ts";
import { escapeControls, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { tilde } from "../terminal/layout.ts";
import { note, print, printError, printJson, printWarning } from "../terminal/output.ts";
import { exitStatus } from "../views/releases.ts";

export async function runMove({ args: [filter, destination], flags, session }: Invocation): Promise<number> {
  const report = await move(session, filter, destination, { force: flags.count("force") });
  if (flags.has("json")) printJson(report);
  else print(escapeControls(report.worktree));
  return 0;
}

export async function runRepair({ args, flags, session }: Invocation): Promise<number> {
  const report = await repair(session, args);
  if (flags.has("json")) printJson(report);
  for (const { worktree, status, problem, hint } of report.results) {
    const folder = tilde(worktree, session.home);
    if (status === "failed") printError(`${folder}: ${problem}`, hint);
    else if (status !== "repaired") printWarning(`${folder}: ${problem}`, hint);
    else if (!flags.has("json")) print(printable(`repaired: ${folder}${flags.has("verbose") ? ` (${problem})` : ""}`));
  }
  if (report.index === "rebuilt") note("rebuilt the index");
  else if (!report.results.length) note("nothing to repair");
  return exitStatus(report.results);
}
