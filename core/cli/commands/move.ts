import { move } from "../../commands/worktrees/move.ts";
import { escapeControls } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { print, printJson } from "../output.ts";

export async function run({ args: [filter, destination], flags, session }: Invocation): Promise<number> {
  const report = await move(session, filter, destination, { force: flags.count("force") });
  if (flags.has("json")) printJson(report);
  else print(escapeControls(report.worktree));
  return 0;
}
