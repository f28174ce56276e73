import { scanDependencies } from "../../commands/project/mod.ts";
import type { DependencyRow } from "../../pipeline/mod.ts";
import type { Invocation } from "../command.ts";
import { type Cell, table } from "../terminal/layout.ts";
import { note, print, printJson } from "../terminal/output.ts";
import { noDependencies } from "../views/dependencies.ts";

export async function runScan({ args, flags, session }: Invocation): Promise<number> {
  const report = await scanDependencies(session, args, { transitive: flags.has("transitive") });
  const verbose = flags.has("verbose");
  const rows = report.dependencies.map((row) => tableRow(row, verbose));
  if (flags.has("json")) printJson(report);
  else if (rows.length) {
    print(table(["Ecosystem", "Package", "Version", "For", ...verbose ? ["Range", "Declared in"] : []], rows));
  } else note(noDependencies(report, args));
  return report.complete ? 0 : 1;
}

function tableRow(row: DependencyRow, verbose: boolean): Cell[] {
  const { ecosystem, name, version, constraint, categories, direct, manifests } = row;
  return [
    ecosystem,
    name,
    version ?? { text: `not locked: ${constraint ?? "any"}`, style: "yellow" },
    [...categories, ...direct ? [] : ["indirect"]].join(", "),
    ...verbose ? [constraint ?? "-", manifests.join(", ") || "-"] : [],
  ];
}
