import { remove } from "../../commands/worktrees/remove.ts";
import type { Invocation } from "../command.ts";
import { runRemoval } from "../removals.ts";

export function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { force: flags.count("force"), clone: flags.has("clone") };
  const manner = { isKeepingAnError: true, showsKept: () => true, idle: "nothing was removed" };
  return runRemoval(invocation, manner, (approval) => remove(session, args, { ...options, ...approval }));
}
