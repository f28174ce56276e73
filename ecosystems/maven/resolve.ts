import { nameOf } from "./coordinates.ts";
import { managedEntries, type Management } from "./management.ts";
import type { Entry, Pom } from "./manifest.ts";
import { inherited, keyOf, type Model } from "./models.ts";

/** A dependency of one module, with inheritance, management and properties applied. */
export interface Requirement {
  readonly name: string;
  /** The version or range, which may still hold a `${…}`. */
  readonly version: string | undefined;
  /** Another version that it has on some machines, and the profile that sets it. */
  readonly elsewhere: { readonly version: string; readonly profile: string } | undefined;
  readonly scope: string;
  readonly entry: Entry;
  /** The POM that declares it, which may be an ancestor. */
  readonly pom: Pom;
}

export function requirementsOf(model: Model, management: Management): Requirement[] {
  const { expand } = model;
  return inherited(model, "dependencies").map(({ entry, pom }) => {
    const managed = managedEntries(management, keyOf(entry, expand)).next().value;
    const written = entry.version ??
      (managed && model.lineage.includes(managed.pom) ? managed.entry.version : undefined);
    return {
      name: expand(nameOf(entry)),
      version: expand(entry.version ?? "") || managed?.version || undefined,
      elsewhere: versionElsewhere(written ?? "", model),
      scope: (expand(entry.scope ?? "") || managed?.scope || "compile").toLowerCase(),
      entry,
      pom,
    };
  });
}

function versionElsewhere(written: string, { lineage, expand }: Model): Requirement["elsewhere"] {
  const property = /^\$\{([^{}]+)\}$/.exec(written)?.[1];
  if (!property) return undefined;
  for (const pom of lineage) {
    for (const profile of pom.machineProfiles) {
      const version = expand(profile.textAt("properties", property) ?? written);
      if (version !== expand(written)) return { version, profile: profile.textAt("id") ?? "default" };
    }
    if (pom.properties.has(property)) break;
  }
  return undefined;
}
