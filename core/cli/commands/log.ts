import { logReleases, openLog, type ReleaseLog } from "../../commands/compare/mod.ts";
import type { Flags, Invocation } from "../command.ts";
import { rangeOptions } from "../options.ts";
import { note, printJson } from "../terminal/output.ts";
import { showGitOutput } from "../terminal/pager.ts";
import { printRange } from "../views/comparison.ts";

export async function runLog(invocation: Invocation): Promise<number> {
  const { args: [spec], flags, session } = invocation;
  const options = rangeOptions(invocation);
  if (flags.has("json")) {
    const log = await logReleases(session, spec, options);
    printHeader(log, flags);
    printJson(log);
    return 0;
  }
  const { log, command } = await openLog(session, spec, options);
  printHeader(log, flags);
  if (command) await showGitOutput(invocation, command, flags.has("oneline") ? ["--oneline"] : []);
  else note(`no commit between them touches ${options.paths?.length ? "those paths of " : ""}the package`);
  return 0;
}

function printHeader(log: Omit<ReleaseLog, "commits">, flags: Flags): void {
  printRange(log.name, log, flags);
  if (log.reversed) note("the first release is the newer one, so these are the commits that a downgrade would lose");
}
