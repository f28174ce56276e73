import type { Lock, LockEntry } from "./locks/entry.ts";
import type { Declared } from "./manifests/declared.ts";
import type { Layout, Unit } from "./units.ts";
import { excludes, pinnedVersion } from "./versions.ts";

/** A declaration, with what settles it: a lock's entries, a pin, or nothing. */
export interface Resolved {
  readonly declared: Declared;
  readonly unit: Unit;
  readonly entries: readonly LockEntry[];
  /** Whether the entries are a lock's. */
  readonly isLocked: boolean;
}

function admitted(entries: readonly LockEntry[] | undefined, range: string | null | undefined): LockEntry[] {
  return entries?.filter(({ version }) => !excludes(range, version)) ?? [];
}

/** The forks of a package that a range admits; all of them if it admits none, as a lock beats a range. */
export function forksFor(entries: readonly LockEntry[], range: string | null | undefined): readonly LockEntry[] {
  const within = entries.length > 1 ? admitted(entries, range) : entries;
  return within.length > 0 ? within : entries;
}

function asEntry({ name, range, place, checksums = [] }: Declared): LockEntry {
  return { name, version: place?.kind === "git" ? null : pinnedVersion(range) ?? null, place, checksums, needs: [] };
}

function pinsIn(declared: readonly Declared[]): Map<string, LockEntry[]> {
  const settled = declared.map(asEntry).filter(({ version, place }) => version !== null || place?.kind === "git");
  return Map.groupBy(settled, ({ name }) => name);
}

export function locksIn({ units }: Layout): Lock[] {
  return [...new Set(units.flatMap((unit) => unit.locks))];
}

/** Settles each external requirement: by its own locks, its own pin, a constraint, then any other lock or pin in range. */
export function resolve(layout: Layout): Resolved[] {
  const all = layout.units.flatMap((unit) => unit.declared);
  const internal = new Set(layout.members.map(({ name }) => name));
  for (const { name, place } of all) if (place?.kind === "local") internal.add(name);
  const locks = locksIn(layout);
  // An extra or a build has an environment of its own, so its pins say nothing of the rest.
  const pins = pinsIn(all.filter(({ category }) => category === "runtime" || category === "dev"));

  return layout.units.flatMap((unit) => {
    const constraints = pinsIn(unit.constraints ?? []);
    return unit.declared.flatMap((declared): Resolved[] => {
      const { name, range, place, category } = declared;
      const settled = (entries: readonly LockEntry[], isLocked: boolean): Resolved[] => {
        const external = entries.filter((entry) => entry.place?.kind !== "local");
        return external.length > 0 ? [{ declared, unit, entries: external, isLocked }] : [];
      };
      if (place?.kind === "local") return [];
      const locked = unit.locks.flatMap((lock) => forksFor(lock.byName.get(name) ?? [], range)).filter((entry) =>
        entry.version !== null || (entry.place?.kind ?? "registry") !== "registry"
      );
      if (locked.length > 0) return settled(locked, true);
      if (internal.has(name) && (place?.kind ?? "registry") === "registry") return [];
      const own = asEntry(declared);
      if (own.version !== null || (place && place.kind !== "registry")) return settled([own], false);
      const constrained = admitted(constraints.get(name), range);
      if (constrained.length > 0) return settled(constrained, false);
      const borrowed = locks.map((lock) => admitted(lock.byName.get(name), range)).find((found) => found.length > 0);
      if (borrowed) return settled(borrowed, true);
      const pinned = category === "build" ? [] : admitted(pins.get(name), range);
      return settled(pinned.length > 0 ? pinned : [own], false);
    });
  });
}
