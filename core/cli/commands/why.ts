import { explainDependency, type ExplainedPackage } from "../../commands/project/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { numberFlag } from "../options.ts";
import { note, print, printJson, styled } from "../terminal/output.ts";
import {
  distinctList,
  formatCategories,
  formatChain,
  formatPackage,
  noDependencies,
  paragraph,
} from "../views/dependencies.ts";

export async function runWhy({ args: [spec], flags, session }: Invocation): Promise<number> {
  const report = await explainDependency(session, spec, { limit: numberFlag(flags, "limit", 1) });
  if (flags.has("json")) printJson(report);
  else if (!report.packages.length) note(noDependencies(report, [spec]));
  else print(report.packages.map((each) => formatExplanation(each, flags.has("verbose"))).join("\n\n"));
  if (report.omitted) {
    session.warn(`${count(report.omitted, "more match", "more matches")} left out`, "name one package and version");
  }
  return report.complete ? 0 : 1;
}

function formatExplanation(explained: ExplainedPackage, verbose: boolean): string {
  const { ecosystem, chains, truncated, broughtBy, dependents } = explained;
  const limit = verbose ? Infinity : undefined;
  const lines = [`${styled("bold", formatPackage(explained))} (${printable(ecosystem)})`];
  const byManifest = Map.groupBy(chains, ({ declarations }) => {
    const manifests = declarations.map(({ manifest }) => printable(manifest));
    return `${distinctList(manifests, limit)} (${formatCategories(declarations)})`;
  });
  for (const [manifests, same] of byManifest) {
    lines.push(paragraph("  ", `from ${manifests}`, "       "));
    for (const { steps } of same) {
      lines.push(paragraph("    ", formatChain(steps, verbose) + (steps.length > 1 ? "" : " (direct)"), "      "));
    }
  }
  if (!chains.length) {
    lines.push("  it is locked, but the project's files link it to no direct dependency");
    if (dependents.length) {
      lines.push(paragraph("  ", `needed by ${distinctList(dependents.map(formatPackage), limit)}`));
    }
  }
  if (truncated) {
    const total = count(broughtBy.length, "direct dependency leads", "direct dependencies lead");
    lines.push(paragraph("  ", `stopped after ${count(chains.length, "chain")} (see \`--limit\`); ${total} to it`));
  }
  return lines.join("\n");
}
