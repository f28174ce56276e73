import { type Coordinates, formatCoordinates } from "./coordinates.ts";
import { type DeclaredRepository, isParent, loadLineage, type LocalPoms, type Parent, type Pom } from "./manifest.ts";
import { type Definitions, type Expand, expandCoordinates, pomExpander } from "./properties.ts";

/** A POM with what it inherits. */
export interface Model {
  /** The POM itself, then its ancestors as far as they were found. */
  readonly lineage: readonly Pom[];
  readonly expand: Expand;
}

type Repositories = readonly DeclaredRepository[];

/** Loads a published POM. `repositories` are those that the project declares. */
type PomFetcher = (coordinates: Coordinates, repositories: Repositories) => Promise<Pom | undefined>;

/** The POMs of the project being read. */
interface ProjectPoms {
  readonly local: LocalPoms;
  readonly poms: readonly Pom[];
  /** What `.mvn/maven.config` defines. */
  readonly defined: Definitions;
}

/** Builds models. Parents and BOMs are looked for in the project first, and then among published POMs. */
export class Models {
  readonly #byArtifact: ReadonlyMap<string, readonly Pom[]>;
  readonly #published = new Map<string, Promise<Pom | undefined>>();
  readonly #models = new Map<Pom, Promise<Model>>();

  constructor(readonly fetchPom: PomFetcher, readonly project?: ProjectPoms) {
    this.#byArtifact = Map.groupBy(project?.poms ?? [], (pom) => pom.artifact);
  }

  /** `repositories` are those of the POM that imports this one. */
  load(pom: Pom, repositories: Repositories = []): Promise<Model> {
    return this.#models.getOrInsertComputed(pom, async () => {
      const lineage = await loadLineage(pom, (parent, below) => this.#findParent(parent, below, repositories));
      return this.#model(lineage);
    });
  }

  /** The model of the project's own POM with these coordinates, else of the published one. */
  async find(coordinates: Coordinates, repositories: Repositories): Promise<Model | undefined> {
    for (const pom of this.#byArtifact.get(coordinates.artifact) ?? []) {
      const model = await this.load(pom);
      if (formatCoordinates(modelCoordinates(model)) === formatCoordinates(coordinates)) return model;
    }
    const pom = await this.#loadPublished(coordinates, repositories);
    return pom && this.load(pom, repositories);
  }

  #model(lineage: readonly Pom[]): Model {
    return { lineage, expand: pomExpander(lineage, this.project?.defined) };
  }

  async #findParent(parent: Parent, below: readonly Pom[], repositories: Repositories): Promise<Pom | undefined> {
    const own = await this.project?.local.readParent(below[below.length - 1]) ??
      this.#byArtifact.get(parent.artifact)?.find((pom) => isParent(parent, pom));
    if (own) return own;
    const model = this.#model(below);
    return this.#loadPublished(expandCoordinates(parent, model.expand), [...repositories, ...modelRepositories(model)]);
  }

  #loadPublished(coordinates: Coordinates, repositories: Repositories): Promise<Pom | undefined> {
    const key = [formatCoordinates(coordinates), ...repositories.map(({ url }) => url)].join(" ");
    return this.#published.getOrInsertComputed(key, () => this.fetchPom(coordinates, repositories));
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
