import type { Lock, LockEntry } from "./locks/entry.ts";
import type { Declared } from "./manifests/declared.ts";
import type { Layout, Unit } from "./units.ts";
import { excludes, pinnedVersion } from "./versions.ts";

/** A declared requirement, with the versions chosen for it by a lockfile or a pin. */
export interface Resolved {
  readonly declared: Declared;
  readonly unit: Unit;
  readonly entries: readonly LockEntry[];
  /** Whether the entries come from a lockfile. */
  readonly isLocked: boolean;
}

function inRange(entries: readonly LockEntry[] | undefined, range: string | null | undefined): LockEntry[] {
  return entries?.filter(({ version }) => !excludes(range, version)) ?? [];
}

/** The locked versions that are in the range. If none is, all of them: the lockfile wins over the range. */
export function matchingVersions(lock: Lock, name: string, range: string | null | undefined): readonly LockEntry[] {
  const entries = lock.byName.get(name) ?? [];
  const within = entries.length > 1 ? inRange(entries, range) : entries;
  return within.length > 0 ? within : entries;
}

/** Whether the entry has a version, a git source or a URL. Only such entries are in the graph. */
export function isExact({ version, place }: LockEntry): boolean {
  return version !== null || place?.kind === "git" || place?.kind === "url";
}

/** Whether the entry leaves no version to be chosen from a registry. */
function isDecided({ version, place }: LockEntry): boolean {
  return version !== null || (place?.kind ?? "registry") !== "registry";
}

function asEntry({ name, range, place, checksums = [] }: Declared): LockEntry {
  const version = place?.kind === "git" ? null : pinnedVersion(range) ?? null;
  return { name, version, place, checksums, dependencies: [] };
}

function pinsIn(declared: readonly Declared[]): Map<string, LockEntry[]> {
  const chosen = declared.map(asEntry).filter(({ version, place }) => version !== null || place?.kind === "git");
  return Map.groupBy(chosen, ({ name }) => name);
}

export function locksIn({ units }: Layout): Lock[] {
  return [...new Set(units.flatMap((unit) => unit.locks))];
}

/**
 * Chooses versions for each external requirement, from the first of: its unit's lockfiles, its own pin, a constraints
 * file, any other lockfile, any other pin. The last three must be in its range.
 */
export function resolve(layout: Layout): Resolved[] {
  const all = layout.units.flatMap((unit) => unit.declared);
  const internal = new Set(layout.members.map(({ name }) => name));
  for (const { name, place } of all) if (place?.kind === "local") internal.add(name);
  const locks = locksIn(layout);
  // Extras and builds are installed in environments of their own, so their pins do not apply to other requirements.
  const pins = pinsIn(all.filter(({ category }) => category === "runtime" || category === "dev"));

  return layout.units.flatMap((unit) => {
    const constraints = pinsIn(unit.constraints ?? []);
    return unit.declared.flatMap((declared): Resolved[] => {
      const { name, range, place, category } = declared;
      const chosen = (entries: readonly LockEntry[], isLocked: boolean): Resolved[] => {
        const external = entries.filter((entry) => entry.place?.kind !== "local");
        return external.length > 0 ? [{ declared, unit, entries: external, isLocked }] : [];
      };
      if (place?.kind === "local") return [];
      const locked = unit.locks.flatMap((lock) => matchingVersions(lock, name, range)).filter(isDecided);
      if (locked.length > 0) return chosen(locked, true);
      if (internal.has(name) && (place?.kind ?? "registry") === "registry") return [];
      const own = asEntry(declared);
      if (isDecided(own)) return chosen([own], false);
      const constrained = inRange(constraints.get(name), range);
      if (constrained.length > 0) return chosen(constrained, false);
      const lockedElsewhere = locks.map((lock) => inRange(lock.byName.get(name), range)).find(({ length }) => length);
      if (lockedElsewhere) return chosen(lockedElsewhere, true);
      const pinned = category === "build" ? [] : inRange(pins.get(name), range);
      return chosen(pinned.length > 0 ? pinned : [own], false);
    });
  });
}
