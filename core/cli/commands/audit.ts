import {
  auditDependencies,
  type AuditReport,
  type UncoveredPackage,
  type Vulnerability,
} from "../../commands/project/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { note, print, printError, printJson, styled } from "../terminal/output.ts";
import { distinctList, formatChain, formatPackage, noDependencies, paragraph } from "../views/dependencies.ts";

const UNCOVERED_REASONS: Readonly<Record<UncoveredPackage["reason"], string>> = {
  "no-version": "no locked version",
  "git": "from git",
  "url": "from a URL",
  "ecosystem": "in an ecosystem that OSV does not cover",
  "private": "private, so not sent",
  "maybe-private": "perhaps private, so not sent",
};
const MIRROR_HINT = "if your registry only mirrors the public one, add `--include-private`";
/** For each reason, without `-v`. A private registry can leave every package uncovered. */
const MAX_NAMES_SHOWN = 10;

export async function runAudit({ args, flags, session }: Invocation): Promise<number> {
  const report = await auditDependencies(session, args, { includePrivate: flags.has("include-private") });
  const { vulnerabilities, audited, uncovered } = report;
  const verbose = flags.has("verbose");
  const blocks = [
    ...vulnerabilities.map((each) => formatVulnerability(each, verbose)),
    ...formatNotCovered(report, verbose),
  ];
  if (flags.has("json")) printJson(report);
  else if (blocks.length) print(blocks.join("\n\n"));

  const hint = uncovered.some(({ reason }) => reason.endsWith("private")) ? MIRROR_HINT : undefined;
  if (!audited && (uncovered.length || !report.complete)) {
    printError("no package could be audited", hint ?? nothingAuditedHint(report));
    return 1;
  }
  if (!flags.has("json")) {
    note(audited ? formatSummary(report) : noDependencies(report, args));
    if (hint) note(`hint: ${hint}`);
  }
  return vulnerabilities.length || !report.complete ? 1 : 0;
}

function nothingAuditedHint({ uncovered, complete }: AuditReport): string {
  return complete && !uncovered.some(({ reason }) => reason === "no-version")
    ? "look for advisories in these packages' own repositories"
    : "`study-deps check` shows which file to fix or lock";
}

function formatVulnerability(found: Vulnerability, verbose: boolean): string {
  const { id, aliases, summary, severity, score, vector, fixed, chain, diff } = found;
  const rating = printable(severity ?? "unrated") + (score === null ? "" : ` ${score.toFixed(1)}`);
  const colour = severity === "critical" || severity === "high" ? "red" : "yellow";
  const via = chain.length === 1 ? "direct" : formatChain(chain, verbose) || "not recorded in the project's files";
  return [
    `${styled(colour, rating)}  ${styled("bold", formatPackage(found))}  ${printable(id)}`,
    summary && paragraph("  ", printable(summary)),
    aliases.length && paragraph("  also:  ", printable(aliases.join(", "))),
    verbose && vector && `  cvss:  ${printable(vector)}`,
    paragraph("  chain: ", via),
    `  fixed: ${printable(fixed ?? "no fixed version is known")}`,
    diff && `  see:   ${printable(diff)}`,
  ].filter(Boolean).join("\n");
}

function formatNotCovered({ uncovered, gaps, unread }: AuditReport, verbose: boolean): string[] {
  const lines = [
    ...[...Map.groupBy(uncovered, ({ reason }) => reason)].map(([reason, same]) =>
      `${UNCOVERED_REASONS[reason]}: ${distinctList(same.map(formatPackage), verbose ? Infinity : MAX_NAMES_SHOWN)}`
    ),
    ...gaps.map(({ ecosystem, message }) => printable(`the ${ecosystem} graph is not complete: ${message}`)),
    ...unread.map((file) => `${printable(file)} could not be read`),
  ];
  return lines.length ? [["Not covered:", ...lines.map((line) => paragraph("  ", line, "    "))].join("\n")] : [];
}

function formatSummary({ vulnerabilities: { length }, audited, uncovered, gaps, warnings }: AuditReport): string {
  const found = length ? count(length, "vulnerability", "vulnerabilities") : "no known vulnerabilities";
  const outcome = `${found} in ${count(audited, "audited package")}`;
  if (uncovered.length) return `${outcome}; ${uncovered.length} not covered`;
  return gaps.length || warnings.length ? `${outcome}; others may be missing` : outcome;
}
