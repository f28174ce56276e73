import { type Coordinates, labelOf, nameOf } from "./coordinates.ts";
import { isParent, lineageOf, type LocalPoms } from "./lineage.ts";
import type { DeclaredRepository, Entry, Parent, Pom } from "./manifest.ts";
import { type Expand, expandCoordinates, pomExpander } from "./properties.ts";

/** A POM with what it inherits. */
export interface Model {
  /** The POM itself, then its ancestors as far as they were found. */
  readonly lineage: readonly Pom[];
  readonly expand: Expand;
}

/** Gives a published POM. `repositories` are those that the project declares. */
type PomFetcher = (
  coordinates: Coordinates,
  repositories: readonly DeclaredRepository[],
) => Promise<Pom | undefined>;

/** The POMs of the project being read. */
export interface Build {
  readonly local: LocalPoms;
  readonly poms: readonly Pom[];
  /** What `.mvn/maven.config` defines. */
  readonly defined: ReadonlyMap<string, string>;
}

/** Builds models, looking for parents and BOMs in the project before asking for published ones. */
export class Models {
  readonly #findPom: PomFetcher;
  readonly #build: Build | undefined;
  readonly #byArtifact: ReadonlyMap<string, readonly Pom[]>;
  readonly #published = new Map<string, Promise<Pom | undefined>>();
  readonly #models = new Map<Pom, Promise<Model>>();

  constructor(findPom: PomFetcher, build?: Build) {
    this.#findPom = findPom;
    this.#build = build;
    this.#byArtifact = Map.groupBy(build?.poms ?? [], (pom) => pom.artifact);
  }

  /** `repositories` are those of the POM that imports this one. */
  of(pom: Pom, repositories: readonly DeclaredRepository[] = []): Promise<Model> {
    return this.#models.getOrInsertComputed(pom, async () => {
      const lineage = await lineageOf(pom, (parent, below) => this.#parent(parent, below, repositories));
      return this.#model(lineage);
    });
  }

  /** The model of the project's own POM with these coordinates, else of the published one. */
  async named(coordinates: Coordinates, repositories: readonly DeclaredRepository[]): Promise<Model | undefined> {
    for (const pom of this.#byArtifact.get(coordinates.artifact) ?? []) {
      const model = await this.of(pom);
      if (labelOf(identityOf(model)) === labelOf(coordinates)) return model;
    }
    const pom = await this.#fetched(coordinates, repositories);
    return pom && this.of(pom, repositories);
  }

  #model(lineage: readonly Pom[]): Model {
    return { lineage, expand: pomExpander(lineage, this.#build?.defined) };
  }

  async #parent(
    parent: Parent,
    below: readonly Pom[],
    repositories: readonly DeclaredRepository[],
  ): Promise<Pom | undefined> {
    const own = await this.#build?.local.parentOf(below[below.length - 1]) ??
      this.#byArtifact.get(parent.artifact)?.find((pom) => isParent(parent, pom));
    if (own) return own;
    const model = this.#model(below);
    return this.#fetched(expandCoordinates(parent, model.expand), [...repositories, ...repositoriesIn(model)]);
  }

  #fetched(coordinates: Coordinates, repositories: readonly DeclaredRepository[]): Promise<Pom | undefined> {
    const key = [labelOf(coordinates), ...repositories.map(({ url }) => url)].join(" ");
    return this.#published.getOrInsertComputed(key, () => this.#findPom(coordinates, repositories));
  }
}

export function identityOf({ expand }: Model): Coordinates {
  const written = { group: "${project.groupId}", artifact: "${project.artifactId}", version: "${project.version}" };
  return expandCoordinates(written, expand);
}

/** A model's own and inherited repositories, nearest first. An id hides the same id further up. */
export function repositoriesIn({ lineage, expand }: Model): DeclaredRepository[] {
  const byId = Map.groupBy(lineage.flatMap((pom) => pom.repositories), ({ id, url }) => id || url);
  return [...byId.values()].map(([nearest]) => ({ ...nearest, url: expand(nearest.url) }));
}

/** What makes two entries the same dependency. */
export function keyOf(entry: Entry, expand: Expand): string {
  return expand(`${nameOf(entry)}:${entry.type}:${entry.classifier}`);
}

/** A model's own and inherited entries of one kind, each with its POM. A child's hides its parent's. */
export function inherited(model: Model, kind: "dependencies" | "imports"): { entry: Entry; pom: Pom }[] {
  const found = new Map<string, { entry: Entry; pom: Pom }>();
  for (const pom of model.lineage) {
    for (const entry of pom[kind]) {
      const key = keyOf(entry, model.expand);
      if ((found.get(key)?.pom ?? pom) === pom) found.set(key, { entry, pom });
    }
  }
  return [...found.values()];
}
