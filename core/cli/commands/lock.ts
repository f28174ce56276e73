import { lock, type LockReport, unlock } from "../../commands/worktrees/locking.ts";
import { printable } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { tilde } from "../terminal/layout.ts";
import { print, printError, printJson } from "../terminal/output.ts";

export async function runLock(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  return showLocks(invocation, await lock(session, args, { reason: flags.text("reason") }));
}

export async function runUnlock(invocation: Invocation): Promise<number> {
  return showLocks(invocation, await unlock(invocation.session, invocation.args));
}

/** Shows what `lock` or `unlock` did, and gives the exit status. */
export function showLocks({ flags, session }: Invocation, report: LockReport): number {
  if (flags.has("json")) printJson(report);
  for (const { worktree, status, locked, error, hint } of report.results) {
    const word = status !== "unchanged" ? status : locked === null ? "not locked" : "already locked";
    if (error !== null) printError({ message: error, hint: hint ?? undefined });
    else if (!flags.has("json")) {
      print(printable(`${word}: ${tilde(worktree, session.home)}${locked ? ` (${locked})` : ""}`));
    }
  }
  return report.results.some(({ status }) => status === "failed") ? 1 : 0;
}
