import type { XmlElement } from "../../plugin.ts";
import { type Coordinates, labelOf } from "./coordinates.ts";
import { MAX_ANCESTORS } from "./lineage.ts";
import type { Entry, Pom } from "./manifest.ts";
import { inherited, keyOf, type Model, type Models, repositoriesIn } from "./models.ts";
import { expandCoordinates } from "./properties.ts";

/** A parent or BOM that could not be had. */
export interface Gap {
  readonly role: "parent" | "BOM";
  readonly coordinates: Coordinates;
  /** Why it was not followed, if it is not simply missing. It ends a sentence that starts with its name. */
  readonly refusal?: string;
  /** The POM and the element that name it. */
  readonly pom: Pom;
  readonly element: XmlElement;
}

/** All that manages a model's dependencies. */
export interface Management {
  /** The model itself, then the BOMs that it imports, directly or not. The first to manage a dependency wins. */
  readonly sources: readonly Model[];
  readonly gaps: readonly Gap[];
}

/** What one POM says of a dependency, expanded. */
export interface Managed {
  readonly version: string | undefined;
  readonly scope: string | undefined;
  readonly entry: Entry;
  readonly pom: Pom;
}

const MAX_BOMS = 1000;

/** Loads the BOMs that a model imports, and puts them in Maven's order. */
export async function managementOf(model: Model, models: Models): Promise<Management> {
  const repositories = repositoriesIn(model);
  const imports = new Map<Model, (Model | Gap)[]>();

  async function load(importer: Model): Promise<void> {
    if (imports.has(importer)) return;
    imports.set(importer, []);
    const boms = inherited(importer, "imports").map(async ({ entry, pom }): Promise<Model | Gap> => {
      const coordinates = expandCoordinates(entry, importer.expand);
      const refusal = imports.size > MAX_BOMS ? `is over the limit of ${MAX_BOMS} BOMs` : undefined;
      const bom = refusal ? undefined : await models.named(coordinates, repositories);
      if (bom) await load(bom);
      return bom ?? { role: "BOM", coordinates, refusal, pom, element: entry.element };
    });
    imports.set(importer, await Promise.all(boms));
  }
  await load(model);

  const sources = new Set<Model>();
  const gaps = new Map<string, Gap>();
  for (const pending: (Model | Gap)[] = [model]; pending.length;) {
    const next = pending.pop() as Model | Gap;
    if ("role" in next) gaps.getOrInsert(labelOf(next.coordinates), next);
    else if (!sources.has(next)) {
      sources.add(next);
      for (const item of [...missingParent(next), ...imports.get(next) ?? []].reverse()) pending.push(item);
    }
  }
  return { sources: [...sources], gaps: [...gaps.values()] };
}

function missingParent({ lineage, expand }: Model): Gap[] {
  const pom = lineage[lineage.length - 1];
  if (!pom.parent) return [];
  const coordinates = expandCoordinates(pom.parent, expand);
  const isCircular = lineage.some((ancestor) => labelOf(ancestor) === labelOf(coordinates));
  const tooFar = lineage.length > MAX_ANCESTORS ? `is over the limit of ${MAX_ANCESTORS} ancestors` : undefined;
  const refusal = isCircular ? "inherits from itself" : tooFar;
  return [{ role: "parent", coordinates, refusal, pom, element: pom.parent.element }];
}

/** What is said of the dependency with this {@linkcode keyOf}, strongest first. */
export function* managedEntries({ sources }: Management, key: string): Generator<Managed, undefined> {
  const artifact = key.split(":", 2)[1];
  for (const { lineage, expand } of sources) {
    const matches = (entry: Entry): boolean => keyOf(entry, expand) === key;
    for (const pom of lineage) {
      const entry = pom.managed.get(artifact)?.findLast(matches) ?? pom.managed.get("")?.findLast(matches);
      if (!entry) continue;
      yield { version: entry.version && expand(entry.version), scope: entry.scope && expand(entry.scope), entry, pom };
    }
  }
}
