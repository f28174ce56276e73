import { Run, runPipeline } from "../../pipeline/mod.ts";
import { escapeControls, UsageError } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { addOptions } from "../options.ts";
import { writePathCache } from "../path_cache_writer.ts";
import { print, printJson, write } from "../terminal/output.ts";
import { exitStatus, formatEvidence, printProblems } from "../views/releases.ts";

export async function runPath(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const run = new Run(session, "path", addOptions(flags));
  const output = await runPipeline(run, args);
  const { results, byFilter } = output;
  // Printing nothing with status 0 would give `cd` or `rg` an empty path.
  if (!results.length) {
    throw new UsageError(`no dependency matches \`${args.join(" ")}\``, { hint: "`study-deps scan` lists them" });
  }
  writePathCache(invocation, run, output);

  if (flags.has("json")) printJson({ results });
  else for (const { result: { path } } of byFilter.flat()) if (path) print(escapeControls(path));
  if (flags.has("verbose")) {
    for (const result of results) write(Deno.stderr, `${formatEvidence(result, Deno.stderr)}\n`);
  }
  printProblems(results);
  return exitStatus(results);
}
