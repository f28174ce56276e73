import type { GitSource, Project } from "../../plugin.ts";
import { type Declared, NAMELESS } from "./manifests/declared.ts";
import type { Unit } from "./units.ts";

/** Gives each bare git address the name that a lock has for that repository and folder, or else reports it. */
export function withLockedNames(units: readonly Unit[], project: Project): readonly Unit[] {
  if (units.every(({ declared }) => declared.every(({ name }) => name))) return units;
  const keyOf = ({ url, directory = "" }: GitSource): string =>
    `${project.host.repository(url)?.id ?? url} ${directory}`;
  const names = new Map<string, string>();
  for (const lock of new Set(units.flatMap(({ locks }) => locks))) {
    for (const { name, place } of lock.entries) if (place?.kind === "git") names.set(keyOf(place), name);
  }
  const named = (declared: Declared): Declared[] => {
    const name = declared.name || (declared.place?.kind === "git" && names.get(keyOf(declared.place)));
    if (name) return [{ ...declared, name }];
    project.report({ code: "unresolved", file: declared.manifest, line: declared.line, ...NAMELESS });
    return [];
  };
  return units.map((unit) => ({ ...unit, declared: unit.declared.flatMap(named) }));
}
