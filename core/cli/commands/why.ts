import { explainDependency, type ExplainedPackage } from "../../commands/project/graph/why.ts";
import { count, printable } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { numberFlag } from "../options.ts";
import { note, print, printJson, styled } from "../terminal/output.ts";
import { categoriesOf, chainText, label, noDependencies, paragraph, someOf } from "../views/dependencies.ts";

export async function runWhy({ args: [spec], flags, session }: Invocation): Promise<number> {
  const report = await explainDependency(session, spec, { limit: numberFlag(flags, "limit", 1) });
  if (flags.has("json")) printJson(report);
  else if (!report.packages.length) note(noDependencies(report, [spec]));
  else print(report.packages.map((each) => explanation(each, flags.has("verbose"))).join("\n\n"));
  if (report.omitted) {
    session.warn(`${count(report.omitted, "more match", "more matches")} left out`, "name one package and version");
  }
  return report.complete ? 0 : 1;
}

function explanation(explained: ExplainedPackage, verbose: boolean): string {
  const { ecosystem, chains, truncated, broughtBy, dependents } = explained;
  const most = verbose ? Infinity : 3;
  const lines = [`${styled("bold", label(explained))} (${printable(ecosystem)})`];
  const byOrigin = Map.groupBy(
    chains,
    ({ declarations }) =>
      `${someOf(declarations.map(({ manifest }) => printable(manifest)), most)} (${categoriesOf(declarations)})`,
  );
  for (const [origin, same] of byOrigin) {
    lines.push(paragraph("  ", `from ${origin}`, "       "));
    for (const { steps } of same) {
      lines.push(paragraph("    ", chainText(steps, verbose) + (steps.length > 1 ? "" : " (direct)"), "      "));
    }
  }
  if (!chains.length) {
    lines.push("  it is locked, but the files link it to no direct dependency");
    if (dependents.length) lines.push(paragraph("  ", `needed by ${someOf(dependents.map(label), most)}`));
  }
  if (truncated) {
    const total = count(broughtBy.length, "direct dependency leads", "direct dependencies lead");
    lines.push(paragraph("  ", `cut after ${count(chains.length, "chain")} (see \`--limit\`); ${total} to it`));
  }
  return lines.join("\n");
}
