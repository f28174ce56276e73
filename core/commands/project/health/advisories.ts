import type { Data, VersionScheme } from "../../../api/mod.ts";
import { byText } from "../../../util/mod.ts";
import { baseScore, scoreRating } from "./cvss.ts";

/** One vulnerability in one release, merged from all the advisories that describe it. */
export interface Advisory {
  /** The id of the advisory that the severity comes from. */
  readonly id: string;
  /** The vulnerability's other ids, such as its CVE. */
  readonly aliases: readonly string[];
  /** A one-line description. */
  readonly summary: string | null;
  /** The rating of `score`, else the database's own label in lower case; `null` if there is neither. */
  readonly severity: string | null;
  /** The base score of a CVSS 3 vector; `null` without one. */
  readonly score: number | null;
  /** The CVSS vector: the one scored, else any other. */
  readonly vector: string | null;
  /** The first fixed version above the locked one, as the registry writes it; `null` if none is known. */
  readonly fixed: string | null;
}

/** The release being audited. */
export interface AuditedRelease {
  readonly version: string;
  readonly scheme: VersionScheme;
  /** Whether OSV's ecosystem and name are this package's. */
  isPackage(ecosystem: string, name: string): boolean;
  /** Converts a version from OSV's form to the registry's. */
  toRegistryVersion(version: string): string;
}

const RANKS = new Map([["critical", 5], ["high", 4], ["medium", 3], ["moderate", 3], ["low", 2], ["none", 1]]);
/** A record without a summary gives the first line of its details, which can be a whole paragraph. */
const MAX_SUMMARY_LENGTH = 200;

/** Orders the most severe first, and those of unknown severity last. */
export function bySeverity(a: Advisory, b: Advisory): number {
  const rank = ({ severity }: Advisory): number => RANKS.get(severity ?? "") ?? 0;
  return rank(b) - rank(a) || (b.score ?? 0) - (a.score ?? 0);
}

/** Merges OSV's records into one advisory for each vulnerability, by shared ids. Withdrawn records are dropped. */
export function mergeAdvisories(records: readonly Data[], release: AuditedRelease): Advisory[] {
  const current = records.filter((record) => !record.at("withdrawn").text());
  return groupByAliases(current.map((record) => parseAdvisory(record, release))).map((same) => {
    same.sort((a, b) => Number(a.score === null) - Number(b.score === null) || bySeverity(a, b) || byText(a.id, b.id));
    const [primary] = same;
    const ids = new Set(same.flatMap(({ id, aliases }) => [id, ...aliases]));
    return {
      ...primary,
      aliases: [...ids].filter((id) => id !== primary.id).sort(byText),
      summary: same.find(({ summary }) => summary)?.summary ?? null,
      // Where databases disagree, only the highest fix satisfies them all.
      fixed: same.flatMap(({ fixed }) => fixed ?? []).sort((a, b) => release.scheme.compare(a, b)).at(-1) ?? null,
    };
  });
}

function groupByAliases(advisories: readonly Advisory[]): Advisory[][] {
  const mentions = Map.groupBy(
    advisories.flatMap((advisory) => [advisory.id, ...advisory.aliases].map((id) => ({ id, advisory }))),
    ({ id }) => id,
  );
  return advisories.flatMap((first) => {
    if (!mentions.has(first.id)) return [];
    const same = new Set([first]);
    for (const { id, aliases } of same) {
      for (const each of [id, ...aliases]) {
        for (const { advisory } of mentions.get(each) ?? []) same.add(advisory);
        mentions.delete(each);
      }
    }
    return [[...same]];
  });
}

function parseAdvisory(record: Data, release: AuditedRelease): Advisory {
  const affected = record.at("affected").items().filter((entry) =>
    release.isPackage(entry.at("package", "ecosystem").text() ?? "", entry.at("package", "name").text() ?? "")
  );
  const sections = [...affected, record];
  const vectors = sections.flatMap((section) => section.at("severity").items())
    .flatMap((entry) => entry.at("type").text()?.startsWith("CVSS") && entry.at("score").text() || []);
  const vector = vectors.find((each) => baseScore(each) !== undefined) ?? vectors.at(0);
  const score = baseScore(vector ?? "");
  const label = sections.flatMap((section) =>
    ["database_specific", "ecosystem_specific"].flatMap((key) => section.at(key, "severity").string()?.trim() || [])
  ).at(0);
  const summary = (record.at("summary").text() ?? record.at("details").text())?.split("\n", 1)[0].trim();
  return {
    id: record.at("id").text() ?? "",
    aliases: record.at("aliases").strings(),
    summary: summary && summary.length > MAX_SUMMARY_LENGTH
      ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}…`
      : summary ?? null,
    severity: score === undefined ? label?.toLowerCase() ?? null : scoreRating(score),
    score: score ?? null,
    vector: vector ?? null,
    fixed: firstFixed(affected, release) ?? null,
  };
}

type RangeEvent = { readonly kind: string; readonly version: string };

/** The lowest fixed version above the locked one that is not in another affected range of the same record. */
function firstFixed(affected: readonly Data[], release: AuditedRelease): string | undefined {
  const { version, scheme, toRegistryVersion } = release;
  const ranges = affected.flatMap((entry) => entry.at("ranges").items())
    .filter((range) => range.at("type").text() !== "GIT")
    .map((range) =>
      range.at("events").items().flatMap((event) => event.entries()).flatMap(([kind, value]): RangeEvent[] => {
        const text = value.text();
        return text ? [{ kind, version: text === "0" ? text : toRegistryVersion(text) }] : [];
      })
    );
  return ranges.flat()
    .flatMap((event) => event.kind === "fixed" && scheme.compare(event.version, version) > 0 ? event.version : [])
    .sort((a, b) => scheme.compare(a, b))
    .find((fix) => !ranges.some((events) => isInRange(fix, events, scheme)));
}

/** Whether the nearest event at or below the version is `introduced`. Events may come in any order. */
function isInRange(version: string, events: readonly RangeEvent[], scheme: VersionScheme): boolean {
  const order = (a: string, b: string): number => a === b ? 0 : a === "0" ? -1 : b === "0" ? 1 : scheme.compare(a, b);
  const rank = ({ kind }: RangeEvent): number => ["fixed", "introduced", "last_affected"].indexOf(kind);
  const passed = events.filter((event) =>
    rank(event) >= 0 && Math.sign(order(event.version, version)) < (event.kind === "last_affected" ? 0 : 1)
  );
  return passed.sort((a, b) => order(a.version, b.version) || rank(a) - rank(b)).at(-1)?.kind === "introduced";
}
