import { findOutdated, type OutdatedRow } from "../../commands/project/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { type Cell, table } from "../terminal/layout.ts";
import { note, print, printError, printJson, type Style } from "../terminal/output.ts";
import { distinctList, formatPackage, noDependencies, paragraph } from "../views/dependencies.ts";

const CHANGE_STYLES: Readonly<Record<string, Style>> = { major: "red", minor: "yellow", patch: "green" };
const STATUS_WORDS: Readonly<Record<OutdatedRow["status"], string>> = {
  outdated: "outdated",
  current: "up to date",
  unlocked: "not locked",
  skipped: "not from a registry",
  failed: "could not be checked",
};

export async function runOutdated({ args, flags, session }: Invocation): Promise<number> {
  const report = await findOutdated(session, args, { transitive: flags.has("transitive") });
  const rows = report.dependencies;
  const shown = rows.filter((row) => flags.has("all") || row.status !== "current" || row.withdrawn || row.stale);
  if (flags.has("json")) printJson(report);
  else if (shown.length) print([outdatedTable(shown), ...withdrawalLines(shown)].join("\n"));

  const failed = rows.filter(({ status }) => status === "failed");
  for (const [reason, same] of Map.groupBy(failed, ({ reason }) => reason)) {
    printError(`${distinctList(same.map(({ name }) => name))}: ${reason}`, same[0].hint);
  }
  if (!rows.length) note(noDependencies(report, args));
  else if (!flags.has("json")) note(formatSummary(rows));
  return failed.length || !report.complete ? 1 : 0;
}

function outdatedTable(rows: readonly OutdatedRow[]): string {
  const isMixed = rows.some(({ ecosystem }) => ecosystem !== rows[0].ecosystem);
  return table(
    ["Package", "Locked", "In range", "Newest", "Change", "Last release"],
    rows.map((row) => [
      isMixed ? `${row.ecosystem}:${row.name}` : row.name,
      row.withdrawn && row.version ? { text: `${row.version} !`, style: "red" } : row.version ?? "-",
      row.wanted ?? "-",
      row.latest ?? "-",
      changeCell(row),
      ageCell(row),
    ]),
  );
}

function changeCell({ status, change, reason }: OutdatedRow): Cell {
  if (change) return { text: change, style: CHANGE_STYLES[change] };
  if (status === "failed") return { text: "failed", style: "red" };
  return { text: reason ?? STATUS_WORDS[status], style: "dim" };
}

function ageCell({ ageDays, stale, latest }: OutdatedRow): Cell {
  if (ageDays === null) return latest ? "unknown" : "-";
  if (stale) return { text: `${count(Math.floor(ageDays / 365), "year")}, stale`, style: "yellow" };
  return ageDays > 60 ? count(Math.floor(ageDays * 12 / 365), "month") : count(ageDays, "day");
}

function withdrawalLines(rows: readonly OutdatedRow[]): string[] {
  const lines = rows.flatMap(({ name, version, wanted, withdrawn }) => {
    if (!withdrawn) return [];
    const what = withdrawn.kind === "unlisted" ? "not listed by its registry" : withdrawn.kind;
    const why = withdrawn.reason ? `: ${withdrawn.reason.replace(/\s+/g, " ")}` : "";
    return paragraph("! ", `${formatPackage({ name, version: version ?? wanted })} is ${printable(what + why)}`);
  });
  return lines.length ? ["", ...lines] : [];
}

function formatSummary(rows: readonly OutdatedRow[]): string {
  const counts = Object.entries(STATUS_WORDS).flatMap(([status, words]) => {
    const total = rows.filter((row) => row.status === status).length;
    return total ? `${total} ${words}` : [];
  });
  return `${count(rows.length, "dependency", "dependencies")}: ${counts.join(", ")}`;
}
