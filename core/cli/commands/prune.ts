import { prune } from "../../commands/worktrees/prune.ts";
import type { RemovalResult } from "../../commands/worktrees/removal.ts";
import type { Invocation } from "../command.ts";
import { runRemoval } from "../removals.ts";

export function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const options = { expire: flags.text("expire"), unused: flags.has("unused") };
  // A lock and `--expire` are the user's own word, and need no telling.
  const showsKept = ({ hint, reasons }: RemovalResult): boolean =>
    flags.has("verbose") || hint !== null && !reasons[0].startsWith("locked");
  const manner = { isKeepingAnError: false, showsKept, idle: "nothing to prune" };
  return runRemoval(invocation, manner, (approval) => prune(session, args, { ...options, ...approval }));
}
