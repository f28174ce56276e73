import {
  auditDependencies,
  type AuditReport,
  type UncoveredPackage,
  type Vulnerability,
} from "../../commands/project/health/audit.ts";
import { count, printable } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { note, print, printError, printJson, styled } from "../terminal/output.ts";
import { chainText, label, noDependencies, paragraph, someOf } from "../views/dependencies.ts";

const REASONS: Readonly<Record<UncoveredPackage["reason"], string>> = {
  "no-version": "no locked version",
  "git": "from git",
  "url": "from a URL",
  "ecosystem": "of an ecosystem that OSV lacks",
  "private": "private, so not sent",
  "maybe-private": "perhaps private, so not sent",
};
const MIRROR_HINT = "if your registry only mirrors the public one, add `--include-private`";
const MOST_NAMES = 10;

export async function runAudit({ args, flags, session }: Invocation): Promise<number> {
  const report = await auditDependencies(session, args, { includePrivate: flags.has("include-private") });
  const { vulnerabilities, audited, uncovered } = report;
  const verbose = flags.has("verbose");
  const blocks = [...vulnerabilities.map((each) => vulnerabilityText(each, verbose)), ...gapsText(report, verbose)];
  if (flags.has("json")) printJson(report);
  else if (blocks.length) print(blocks.join("\n\n"));

  const hint = uncovered.some(({ reason }) => reason.endsWith("private")) ? MIRROR_HINT : undefined;
  if (!audited && (uncovered.length || !report.complete)) {
    printError({ message: "no package could be audited", hint: hint ?? remedy(report) });
    return 1;
  }
  if (!flags.has("json")) {
    note(audited ? summary(report) : noDependencies(report, args));
    if (hint) note(`hint: ${hint}`);
  }
  return vulnerabilities.length || !report.complete ? 1 : 0;
}

function remedy({ uncovered, complete }: AuditReport): string {
  return complete && !uncovered.some(({ reason }) => reason === "no-version")
    ? "look for advisories in these packages' own repositories"
    : "`study-deps check` tells which file to mend or lock";
}

function vulnerabilityText(found: Vulnerability, verbose: boolean): string {
  const { id, aliases, summary, severity, score, vector, fixed, chain, diff } = found;
  const rating = printable(severity ?? "unrated") + (score === null ? "" : ` ${score.toFixed(1)}`);
  const colour = severity === "critical" || severity === "high" ? "red" : "yellow";
  const via = chain.length === 1 ? "direct" : chainText(chain, verbose) || "not told by the project's files";
  return [
    `${styled(colour, rating)}  ${styled("bold", label(found))}  ${printable(id)}`,
    summary && paragraph("  ", printable(summary)),
    aliases.length && paragraph("  also:  ", printable(aliases.join(", "))),
    verbose && vector && `  cvss:  ${printable(vector)}`,
    paragraph("  chain: ", via),
    `  fixed: ${printable(fixed ?? "no fixed version is known")}`,
    diff && `  see:   ${printable(diff)}`,
  ].filter(Boolean).join("\n");
}

function gapsText({ uncovered, gaps, unread }: AuditReport, verbose: boolean): string[] {
  const lines = [
    ...[...Map.groupBy(uncovered, ({ reason }) => reason)].map(([reason, same]) =>
      `${REASONS[reason]}: ${someOf(same.map(label), verbose ? Infinity : MOST_NAMES)}`
    ),
    ...gaps.map(({ ecosystem, message }) => printable(`the ${ecosystem} graph is not complete: ${message}`)),
    ...unread.map((file) => `${printable(file)} could not be read`),
  ];
  return lines.length ? [["Not covered:", ...lines.map((line) => paragraph("  ", line, "    "))].join("\n")] : [];
}

function summary({ vulnerabilities: { length }, audited, uncovered, gaps, warnings }: AuditReport): string {
  const found = length ? count(length, "vulnerability", "vulnerabilities") : "no known vulnerabilities";
  const outcome = `${found} in ${count(audited, "audited package")}`;
  if (uncovered.length) return `${outcome}; ${uncovered.length} not covered`;
  return gaps.length || warnings.length ? `${outcome}; others may be missing` : outcome;
}
