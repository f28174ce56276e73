import type { Category } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { parseSpec, type Spec, splitSpec } from "../../model/mod.ts";
import { matchesWildcard } from "../../util/mod.ts";
import { CATEGORIES, type Row } from "../scan/rows.ts";

/** The rows that match any of the filters. */
export async function filterRows(session: Session, rows: readonly Row[], filters: readonly string[]): Promise<Row[]> {
  const matching = new Set<Row>();
  for (const filter of filters) for (const row of await rowsMatching(session, rows, filter)) matching.add(row);
  return rows.filter((row) => matching.has(row));
}

/** Whether a filter stands for any number of packages, as opposed to naming one. */
export function isGroupFilter(filter: string): boolean {
  return filter === "all" || isCategory(filter) ||
    !/^pkg:/i.test(filter) && /[*?]/.test(splitSpec(filter, (id) => !/[*?]/.test(id)).name);
}

/** Whether a spec's name, which may be a glob, is this package's, in any letter case and any spelling. */
export function namesPackage(session: Session, spec: Spec, pkg: { ecosystem: string; name: string }): boolean {
  if (spec.ecosystem && spec.ecosystem !== pkg.ecosystem) return false;
  const spelled = session.plugins.ecosystems.get(pkg.ecosystem)?.normalizeName?.(spec.name) ?? spec.name;
  const name = pkg.name.toLowerCase();
  return matchesWildcard(spelled.toLowerCase(), name) || matchesWildcard(spec.name.toLowerCase(), name);
}

/** The rows of that name; failing those, the rows that the project knows by that alias. */
export function rowsNamed(session: Session, rows: readonly Row[], spec: Spec): Row[] {
  const named = rows.filter((row) => namesPackage(session, spec, row));
  if (named.length) return named;
  return rows.filter(({ ecosystem, aliases }) =>
    aliases.some((name) => namesPackage(session, spec, { ecosystem, name }))
  );
}

async function rowsMatching(session: Session, rows: readonly Row[], filter: string): Promise<readonly Row[]> {
  if (filter === "all") return rows;
  if (isCategory(filter)) return rows.filter((row) => row.categories.includes(filter));
  const spec = await parseSpec(filter, session.plugins.ecosystems);
  return rowsNamed(session, rows, spec).filter((row) =>
    !spec.version || matchesWildcard(spec.version, row.version ?? "")
  );
}

function isCategory(filter: string): filter is Category {
  return CATEGORIES.some((category) => category === filter);
}
