import { lock, type LockReport, unlock } from "../../commands/worktrees/mod.ts";
import { printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { tilde } from "../terminal/layout.ts";
import { print, printError, printJson } from "../terminal/output.ts";
import { exitStatus } from "../views/releases.ts";

export async function runLock(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  return printLocks(invocation, await lock(session, args, { reason: flags.text("reason") }));
}

export async function runUnlock(invocation: Invocation): Promise<number> {
  return printLocks(invocation, await unlock(invocation.session, invocation.args));
}

/** Prints what `lock` or `unlock` did, and returns the exit status. */
function printLocks({ flags, session }: Invocation, report: LockReport): number {
  if (flags.has("json")) printJson(report);
  for (const { worktree, status, locked, error, hint } of report.results) {
    const unchanged = locked === null ? "not locked" : "already locked";
    const outcome = status === "unchanged" ? unchanged : status;
    if (error !== null) printError(error, hint);
    else if (!flags.has("json")) {
      print(printable(`${outcome}: ${tilde(worktree, session.home)}${locked ? ` (${locked})` : ""}`));
    }
  }
  return exitStatus(report.results);
}
