import { type CheckFinding, checkProject } from "../../commands/project/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { note, print, printJson, styled } from "../terminal/output.ts";
import { paragraph } from "../views/dependencies.ts";

export async function runProjectCheck({ flags, session }: Invocation): Promise<number> {
  const codes = (flag: string): string[] => flags.all(flag).flatMap((list) => list.split(","));
  const report = await checkProject(session, { allow: codes("allow"), deny: codes("deny") });
  if (flags.has("json")) printJson(report);
  else if (!report.findings.length) note(`no problems found in ${report.project}`);
  else {
    print(report.findings.map(formatFinding).join("\n"));
    note(`${count(report.errors, "error")}, ${count(report.notes, "note")}`);
  }
  return report.errors ? 1 : 0;
}

/** The fix is never wrapped, so that it can be pasted. */
function formatFinding({ severity, code, file, line, message, fix }: CheckFinding): string {
  const kind = styled(severity === "error" ? "red" : "cyan", severity);
  return [
    `${printable(file)}${line ? `:${line}` : ""}: ${kind} [${printable(code)}]`,
    paragraph("  ", printable(message)),
    ...fix ? [`  ${styled("dim", "fix:")} ${printable(fix)}`] : [],
  ].join("\n");
}
