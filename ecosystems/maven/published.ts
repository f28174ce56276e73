import type { Project, Source } from "../../plugin.ts";
import { type Coordinates, labelOf, nameOf } from "./coordinates.ts";
import { cachedPom } from "./installed.ts";
import type { Pom } from "./manifest.ts";

/** The published POMs that a project inherits from: cached ones, and remote ones when it may use the network. */
export class PublishedPoms {
  readonly #project: Project;
  readonly #failures = new Map<string, string>();

  constructor(project: Project) {
    this.#project = project;
  }

  async get(coordinates: Coordinates, source: Source | undefined): Promise<Pom | undefined> {
    const { host, registry } = this.#project;
    const cached = await cachedPom(coordinates, host);
    if (cached || !registry) return cached;
    const { findRelease } = await import("./requests.ts");
    try {
      return (await findRelease({ name: nameOf(coordinates), version: coordinates.version, source }, registry))?.pom;
    } catch (error) {
      this.#failures.set(labelOf(coordinates), error instanceof Error ? error.message : String(error));
      return undefined;
    }
  }

  /** Why `get` gave nothing, to follow the POM's name in a sentence. */
  whyMissing(coordinates: Coordinates): string {
    const failure = this.#failures.get(labelOf(coordinates));
    if (failure) return `could not be fetched (${failure})`;
    return this.#project.registry ? "is in none of the repositories" : "is not in Maven's or Gradle's cache";
  }
}
