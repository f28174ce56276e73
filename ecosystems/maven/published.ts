import type { Project, Source } from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageName, toRelease } from "./coordinates.ts";
import { readCachedPom } from "./installed.ts";
import { loadManagement } from "./management.ts";
import type { Pom } from "./manifest.ts";
import { Models } from "./models.ts";
import { firstReference } from "./properties.ts";

/** Loads the published POMs that a project inherits from: from a cache, or from a repository if the scan is online. */
export class PublishedPoms {
  readonly #failures = new Map<string, string>();

  constructor(readonly project: Project) {}

  async load(coordinates: Coordinates, source: Source | undefined): Promise<Pom | undefined> {
    const { host, registry } = this.project;
    const cached = await readCachedPom(coordinates, host);
    if (cached || !registry) return cached;
    const { findRelease } = await import("./requests.ts");
    try {
      return (await findRelease(toRelease(coordinates, source), registry))?.pom;
    } catch (error) {
      this.#failures.set(formatCoordinates(coordinates), error instanceof Error ? error.message : String(error));
      return undefined;
    }
  }

  /** Why `load` found nothing, worded to follow the POM's name in a sentence. */
  whyMissing(coordinates: Coordinates): string {
    const failure = this.#failures.get(formatCoordinates(coordinates));
    if (failure !== undefined) return `could not be fetched (${failure})`;
    return this.project.registry ? "is in none of the repositories" : "is not in Maven's or Gradle's cache";
  }
}

/** The versions that a published BOM manages, with its parents' and imports', by name; `undefined` if it is missing. */
export async function loadBomVersions(
  bom: Coordinates,
  project: Project,
  source?: Source,
): Promise<ReadonlyMap<string, string> | undefined> {
  const published = new PublishedPoms(project);
  const models = new Models((coordinates) => published.load(coordinates, source));
  const model = await models.find(bom, []);
  if (!model) return undefined;
  const versions = new Map<string, string>();
  for (const { lineage, expand } of (await loadManagement(model, models)).sources) {
    for (const entry of lineage.flatMap((pom) => [...pom.managed.values()].flat())) {
      const version = expand(entry.version);
      if (version && !firstReference(version)) versions.getOrInsert(expand(packageName(entry)), version);
    }
  }
  return versions;
}
