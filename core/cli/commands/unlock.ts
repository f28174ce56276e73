import { unlock } from "../../commands/worktrees/locking.ts";
import type { Invocation } from "../command.ts";
import { showLocks } from "../locks.ts";

export async function run(invocation: Invocation): Promise<number> {
  return showLocks(invocation, await unlock(invocation.session, invocation.args));
}
