import type { Finding } from "../../plugin.ts";
import { nameOf } from "./coordinates.ts";
import { placeOf } from "./findings.ts";
import { managedEntries, type Management } from "./management.ts";
import type { Pom } from "./manifest.ts";
import { keyOf, type Model } from "./models.ts";
import { pomExpander } from "./properties.ts";

const FIX = "remove it once it is no longer needed; `mvn help:effective-pom -Dverbose` shows where each version is set";

/** Where a module's own POM replaces a version that a published parent or BOM sets. */
export function overridesIn(model: Model, management: Management): Finding[] {
  return [...entryOverrides(model, management), ...propertyOverrides(model)];
}

function entryOverrides({ lineage: [own], expand }: Model, management: Management): Finding[] {
  return [...own.dependencies, ...[...own.managed.values()].flat()].flatMap((entry) => {
    const version = expand(entry.version ?? "");
    const replaced = version && managedEntries(management, keyOf(entry, expand)).find(({ pom }) => isPublished(pom));
    if (!replaced || !replaced.version || replaced.version === version) return [];
    const name = expand(nameOf(entry));
    const message = `${name} is set to ${version} over ${replaced.version} from ${nameOf(replaced.pom)}`;
    return { code: "override", ...placeOf(own, entry.element, own), message, fix: FIX };
  });
}

function propertyOverrides({ lineage, expand }: Model): Finding[] {
  const [own] = lineage;
  const published = lineage.filter(isPublished);
  const inherited = pomExpander(published);
  return [...own.properties].flatMap(([name, element]) => {
    const reference = `\${${name}}`;
    const definer = published.find((pom) => pom.properties.has(name));
    if (!definer || inherited(reference) === expand(reference) || !setsVersion(published, reference)) return [];
    const message = `${name} is set to ${expand(reference)} over ${inherited(reference)} from ${nameOf(definer)}`;
    return { code: "override", ...placeOf(own, element, own), message, fix: FIX };
  });
}

function setsVersion(poms: readonly Pom[], reference: string): boolean {
  return poms.some((pom) => [pom.imports, ...pom.managed.values()].flat().some(({ version }) => version === reference));
}

function isPublished(pom: Pom): boolean {
  return pom.file === undefined;
}
