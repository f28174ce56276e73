import type { Project } from "../../plugin.ts";
import { type Coordinates, nameOf } from "./coordinates.ts";
import { managementOf } from "./management.ts";
import { Models } from "./models.ts";
import { firstReference } from "./properties.ts";
import { PublishedPoms } from "./published.ts";

/**
 * The versions that a published BOM manages, with its parents' and its imports', by `group:artifact`; `undefined` if
 * it cannot be had. `repositories` are the addresses that the build declares, if it declares any.
 */
export async function managedVersions(
  bom: Coordinates,
  project: Project,
  repositories: readonly string[] = [],
): Promise<ReadonlyMap<string, string> | undefined> {
  const source = repositories.length ? { kind: "registry", registry: repositories.join(" ") } as const : undefined;
  const published = new PublishedPoms(project);
  const models = new Models((coordinates) => published.get(coordinates, source));
  const model = await models.named(bom, []);
  if (!model) return undefined;
  const versions = new Map<string, string>();
  for (const { lineage, expand } of (await managementOf(model, models)).sources) {
    for (const entry of lineage.flatMap((pom) => [...pom.managed.values()].flat())) {
      const version = expand(entry.version ?? "");
      if (version && !firstReference(version)) versions.getOrInsert(expand(nameOf(entry)), version);
    }
  }
  return versions;
}
