import type { Data, VersionScheme } from "../../../api/mod.ts";
import { byText } from "../../../util/text.ts";
import { baseScore, ratingOf } from "./cvss.ts";

/** What the advisories about one flaw say of one release. */
export interface Advisory {
  /** The id of the advisory that rates the flaw. */
  readonly id: string;
  /** The flaw's other ids, such as its CVE. */
  readonly aliases: readonly string[];
  /** The flaw in one line. */
  readonly summary: string | null;
  /** The rating of `score`, else the database's own label in lower case; `null` if there is neither. */
  readonly severity: string | null;
  /** The base score of a CVSS 3 vector; `null` without one. */
  readonly score: number | null;
  /** The CVSS vector: the one scored, else any other. */
  readonly vector: string | null;
  /** The first fixed version above the locked one, in the registry's spelling; `null` if none is known. */
  readonly fixed: string | null;
}

/** The release that advisories are read for. */
export interface Subject {
  readonly version: string;
  readonly scheme: VersionScheme;
  /** Whether OSV's ecosystem and name are this package's. */
  isNamed(ecosystem: string, name: string): boolean;
  /** One of OSV's versions in the registry's spelling. */
  spell(version: string): string;
}

const RANKS = new Map([["critical", 5], ["high", 4], ["medium", 3], ["moderate", 3], ["low", 2], ["none", 1]]);
const LONGEST_SUMMARY = 200;

/** Orders the gravest first, and those of unknown severity last. */
export function byGravity(a: Advisory, b: Advisory): number {
  const rank = ({ severity }: Advisory): number => RANKS.get(severity ?? "") ?? 0;
  return rank(b) - rank(a) || (b.score ?? 0) - (a.score ?? 0);
}

/** One advisory for each flaw among OSV's records. Withdrawn records are dropped, and those that share an id merged. */
export function advisoriesFrom(records: readonly Data[], subject: Subject): Advisory[] {
  const advisories = records.filter((record) => !record.at("withdrawn").text()).map((record) => read(record, subject));
  return byFlaw(advisories).map((same) => {
    same.sort((a, b) => Number(a.score === null) - Number(b.score === null) || byGravity(a, b) || byText(a.id, b.id));
    const [lead] = same;
    const ids = new Set(same.flatMap(({ id, aliases }) => [id, ...aliases]));
    return {
      ...lead,
      aliases: [...ids].filter((id) => id !== lead.id).sort(byText),
      summary: same.find(({ summary }) => summary)?.summary ?? null,
      // Where databases disagree, only the highest fix satisfies them all.
      fixed: same.flatMap(({ fixed }) => fixed ?? []).sort((a, b) => subject.scheme.compare(a, b)).at(-1) ?? null,
    };
  });
}

function byFlaw(advisories: readonly Advisory[]): Advisory[][] {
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

function read(record: Data, subject: Subject): Advisory {
  const affected = record.at("affected").items().filter((entry) =>
    subject.isNamed(entry.at("package", "ecosystem").text() ?? "", entry.at("package", "name").text() ?? "")
  );
  const places = [...affected, record];
  const vectors = places.flatMap((place) => place.at("severity").items())
    .flatMap((entry) => entry.at("type").text()?.startsWith("CVSS") && entry.at("score").text() || []);
  const vector = vectors.find((each) => baseScore(each) !== undefined) ?? vectors.at(0);
  const score = baseScore(vector ?? "");
  const label = places.flatMap((place) =>
    ["database_specific", "ecosystem_specific"].flatMap((key) => place.at(key, "severity").string()?.trim() || [])
  ).at(0);
  const summary = (record.at("summary").text() ?? record.at("details").text())?.split("\n", 1)[0].trim();
  return {
    id: record.at("id").text() ?? "",
    aliases: record.at("aliases").strings(),
    summary: summary && summary.length > LONGEST_SUMMARY ? `${summary.slice(0, LONGEST_SUMMARY)}…` : summary ?? null,
    severity: score === undefined ? label?.toLowerCase() ?? null : ratingOf(score),
    score: score ?? null,
    vector: vector ?? null,
    fixed: firstFixed(affected, subject) ?? null,
  };
}

type RangeEvent = { readonly kind: string; readonly version: string };

/** The lowest fix above the version that no other range of the same record takes back. */
function firstFixed(affected: readonly Data[], { version, scheme, spell }: Subject): string | undefined {
  const ranges = affected.flatMap((entry) => entry.at("ranges").items())
    .filter((range) => range.at("type").text() !== "GIT")
    .map((range) =>
      range.at("events").items().flatMap((event) => event.entries()).flatMap(([kind, value]): RangeEvent[] => {
        const text = value.text();
        return text ? [{ kind, version: text === "0" ? text : spell(text) }] : [];
      })
    );
  return ranges.flat()
    .flatMap((event) => event.kind === "fixed" && scheme.compare(event.version, version) > 0 ? event.version : [])
    .sort((a, b) => scheme.compare(a, b))
    .find((fix) => !ranges.some((events) => isInRange(fix, events, scheme)));
}

/** Whether the nearest event at or below the version opens the range. Events may come in any order. */
function isInRange(version: string, events: readonly RangeEvent[], scheme: VersionScheme): boolean {
  const order = (a: string, b: string): number => a === b ? 0 : a === "0" ? -1 : b === "0" ? 1 : scheme.compare(a, b);
  const weight = ({ kind }: RangeEvent): number => ["fixed", "introduced", "last_affected"].indexOf(kind);
  const passed = events.filter((event) =>
    weight(event) >= 0 && Math.sign(order(event.version, version)) < (event.kind === "last_affected" ? 0 : 1)
  );
  return passed.sort((a, b) => order(a.version, b.version) || weight(a) - weight(b)).at(-1)?.kind === "introduced";
}
