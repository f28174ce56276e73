import { type Coordinates, formatCoordinates, packageName } from "./coordinates.ts";
import { isParent, loadLineage, type LocalPoms } from "./lineage.ts";
import type { DeclaredRepository, Entry, Parent, Pom } from "./manifest.ts";
import { type Expand, expandCoordinates, pomExpander } from "./properties.ts";

/** A POM with what it inherits. */
export interface Model {
  /** The POM itself, then its ancestors as far as they were found. */
  readonly lineage: readonly Pom[];
  readonly expand: Expand;
}

/** Loads a published POM. `repositories` are those that the project declares. */
type PomFetcher = (
  coordinates: Coordinates,
  repositories: readonly DeclaredRepository[],
) => Promise<Pom | undefined>;

/** The POMs of the project being read. */
export interface ProjectPoms {
  readonly local: LocalPoms;
  readonly poms: readonly Pom[];
  /** What `.mvn/maven.config` defines. */
  readonly defined: ReadonlyMap<string, string>;
}

/** Builds models. Parents and BOMs are looked for in the project first, and then among published POMs. */
export class Models {
  readonly #fetchPom: PomFetcher;
  readonly #project: ProjectPoms | undefined;
  readonly #byArtifact: ReadonlyMap<string, readonly Pom[]>;
  readonly #published = new Map<string, Promise<Pom | undefined>>();
  readonly #models = new Map<Pom, Promise<Model>>();

  constructor(fetchPom: PomFetcher, project?: ProjectPoms) {
    this.#fetchPom = fetchPom;
    this.#project = project;
    this.#byArtifact = Map.groupBy(project?.poms ?? [], (pom) => pom.artifact);
  }

  /** `repositories` are those of the POM that imports this one. */
  load(pom: Pom, repositories: readonly DeclaredRepository[] = []): Promise<Model> {
    return this.#models.getOrInsertComputed(pom, async () => {
      const lineage = await loadLineage(pom, (parent, below) => this.#findParent(parent, below, repositories));
      return this.#model(lineage);
    });
  }

  /** The model of the project's own POM with these coordinates, else of the published one. */
  async find(coordinates: Coordinates, repositories: readonly DeclaredRepository[]): Promise<Model | undefined> {
    for (const pom of this.#byArtifact.get(coordinates.artifact) ?? []) {
      const model = await this.load(pom);
      if (formatCoordinates(modelCoordinates(model)) === formatCoordinates(coordinates)) return model;
    }
    const pom = await this.#loadPublished(coordinates, repositories);
    return pom && this.load(pom, repositories);
  }

  #model(lineage: readonly Pom[]): Model {
    return { lineage, expand: pomExpander(lineage, this.#project?.defined) };
  }

  async #findParent(
    parent: Parent,
    below: readonly Pom[],
    repositories: readonly DeclaredRepository[],
  ): Promise<Pom | undefined> {
    const own = await this.#project?.local.readParent(below[below.length - 1]) ??
      this.#byArtifact.get(parent.artifact)?.find((pom) => isParent(parent, pom));
    if (own) return own;
    const model = this.#model(below);
    return this.#loadPublished(expandCoordinates(parent, model.expand), [...repositories, ...modelRepositories(model)]);
  }

  #loadPublished(coordinates: Coordinates, repositories: readonly DeclaredRepository[]): Promise<Pom | undefined> {
    const key = [formatCoordinates(coordinates), ...repositories.map(({ url }) => url)].join(" ");
    return this.#published.getOrInsertComputed(key, () => this.#fetchPom(coordinates, repositories));
  }
}

export function modelCoordinates({ expand }: Model): Coordinates {
  const written = { group: "${project.groupId}", artifact: "${project.artifactId}", version: "${project.version}" };
  return expandCoordinates(written, expand);
}

/** A model's own and inherited repositories, nearest first. A child's replaces an ancestor's with the same id. */
export function modelRepositories({ lineage, expand }: Model): DeclaredRepository[] {
  const byId = Map.groupBy(lineage.flatMap((pom) => pom.repositories), ({ id, url }) => id || url);
  return [...byId.values()].map(([nearest]) => ({ ...nearest, url: expand(nearest.url) }));
}

/** Maven treats two entries with the same key as the same dependency. */
export function dependencyKey(entry: Entry, expand: Expand): string {
  return expand(`${packageName(entry)}:${entry.type}:${entry.classifier}`);
}

/** A model's own and inherited entries of one kind, each with its POM. A child's entry replaces its parent's. */
export function inherited(model: Model, kind: "dependencies" | "imports"): { entry: Entry; pom: Pom }[] {
  const found = new Map<string, { entry: Entry; pom: Pom }>();
  for (const pom of model.lineage) {
    for (const entry of pom[kind]) {
      const key = dependencyKey(entry, model.expand);
      if ((found.get(key)?.pom ?? pom) === pom) found.set(key, { entry, pom });
    }
  }
  return [...found.values()];
}
