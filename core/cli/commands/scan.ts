import { affectsRows, describeFinding } from "../../scan/findings.ts";
import { publicRow } from "../../scan/rows.ts";
import { scanProject } from "../../scan/scan.ts";
import type { Invocation } from "../command.ts";
import { printJson } from "../output.ts";

export async function run({ flags, session }: Invocation): Promise<number> {
  const scan = await scanProject(session, { graph: flags.has("transitive") });
  for (const f of scan.findings.filter(affectsRows)) session.warn(describeFinding(f), f.fix);
  printJson({
    dependencies: scan.rows.map(publicRow),
    warnings: scan.findings.filter(affectsRows).map(describeFinding),
  });
  return 0;
}
