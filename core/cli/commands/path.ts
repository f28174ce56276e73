import { AddRun } from "../../pipeline/run.ts";
import { UsageError } from "../../util/errors.ts";
import { escapeControls } from "../../util/text.ts";
import { addOptionsFrom } from "../add_options.ts";
import type { Invocation } from "../command.ts";
import { print, printJson, write } from "../output.ts";
import { rememberPaths } from "../remember_paths.ts";
import { describeEvidence, exitStatus, printProblems } from "../results.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const adding = new AddRun(session, { ...addOptionsFrom(flags), depth: "shallow", isLookup: true });
  const groups = await adding.select(args);
  const packages = groups.flat();
  // No output with status 0 would hand `cd` or `rg` an empty path.
  if (!packages.length) {
    throw new UsageError(`no dependency matches \`${args.join(" ")}\``, { hint: "`study-deps scan` lists them" });
  }
  const results = await adding.fetch(packages);
  rememberPaths(invocation, adding, packages, results, groups);

  const distinct = [...new Set(results)];
  if (flags.has("json")) printJson({ results: distinct });
  else for (const { path } of results) if (path) print(escapeControls(path));
  if (flags.has("verbose")) {
    for (const result of distinct) write(Deno.stderr, `${describeEvidence(result, Deno.stderr)}\n`);
  }
  printProblems(distinct);
  return exitStatus(results);
}
