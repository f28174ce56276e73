import { nameOf } from "./coordinates.ts";
import { managedEntries, type Management } from "./management.ts";
import type { Entry, Pom } from "./manifest.ts";
import { inherited, keyOf, type Model } from "./models.ts";

/** A dependency of one module, with inheritance, management and properties applied. */
export interface Requirement {
  readonly name: string;
  /** The version or range, which may still hold a `${…}`. */
  readonly version: string | undefined;
  readonly scope: string;
  readonly entry: Entry;
  /** The POM that declares it, which may be an ancestor. */
  readonly pom: Pom;
}

export function requirementsOf(model: Model, management: Management): Requirement[] {
  const { expand } = model;
  return inherited(model, "dependencies").map(({ entry, pom }) => {
    const managed = managedEntries(management, keyOf(entry, expand)).next().value;
    return {
      name: expand(nameOf(entry)),
      version: expand(entry.version ?? "") || managed?.version || undefined,
      scope: (expand(entry.scope ?? "") || managed?.scope || "compile").toLowerCase(),
      entry,
      pom,
    };
  });
}
