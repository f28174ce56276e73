import { findDuplicates } from "../../commands/project/graph/duplicates.ts";
import { dependencyTree } from "../../commands/project/graph/tree.ts";
import { UsageError } from "../../util/errors.ts";
import { count } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { numberFlag } from "../number_flag.ts";
import { note, print, printJson } from "../output.ts";
import { duplicateText } from "../views/duplicates.ts";
import { noDependencies } from "../views/phrases.ts";
import { treeLines } from "../views/tree.ts";

export async function run(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  if (flags.has("duplicates")) return showDuplicates(invocation);
  const report = await dependencyTree(session, args, { depth: numberFlag(flags, "depth", 0) });
  if (flags.has("json")) printJson(report);
  else if (!report.total) note(noDependencies(report, args));
  else {
    print(treeLines(report, flags.has("verbose")).join("\n"));
    if (!flags.has("quiet")) note(`${count(report.total, "package")} in all`);
  }
  return report.complete ? 0 : 1;
}

async function showDuplicates({ args, flags, session }: Invocation): Promise<number> {
  if (flags.has("depth")) {
    throw new UsageError("`--duplicates` shows no tree for `--depth` to cut", { hint: "leave out one of them" });
  }
  const report = await findDuplicates(session, args);
  if (flags.has("json")) printJson(report);
  else if (!report.duplicates.length) note(`no ${args.length ? "such " : ""}package is locked at several versions`);
  else print(report.duplicates.map((each) => duplicateText(each, flags.has("verbose"))).join("\n\n"));
  return report.complete ? 0 : 1;
}
