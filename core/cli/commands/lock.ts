import { lock } from "../../commands/worktrees/locking.ts";
import type { Invocation } from "../command.ts";
import { showLocks } from "../locks.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  return showLocks(invocation, await lock(session, args, { reason: flags.text("reason") }));
}
