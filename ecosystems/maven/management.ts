import type { XmlElement } from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageName } from "./coordinates.ts";
import { type Entry, MAX_ANCESTORS, type Pom } from "./manifest.ts";
import { type Model, modelRepositories, type Models } from "./models.ts";
import { type Expand, expandCoordinates } from "./properties.ts";

/** A parent or BOM that could not be loaded. */
export interface MissingPom {
  readonly role: "parent" | "BOM";
  readonly coordinates: Coordinates;
  /** Set if it was skipped on purpose: why, worded to follow its name in a sentence. */
  readonly skipReason?: string;
  /** The POM and the element that name it. */
  readonly pom: Pom;
  readonly element: XmlElement;
}

/** An entry with the POM that declares it. */
interface DeclaredEntry {
  readonly entry: Entry;
  readonly pom: Pom;
}

/** One POM's `<dependencyManagement>` entry for a dependency, with its version and scope expanded. */
type ManagedEntry = DeclaredEntry & Pick<Entry, "version" | "scope">;

/** A dependency of one module, with inheritance, management and properties applied. */
export interface Requirement extends DeclaredEntry {
  readonly name: string;
  /** The version or range, which may still contain a `${…}`. */
  readonly version: string | undefined;
  /** A different version that it has where a machine-dependent profile is active. */
  readonly profileVersion: { readonly version: string; readonly profile: string } | undefined;
  readonly scope: string;
}

/** Ends a tree of imports that a repository could extend forever. */
export const MAX_BOMS = 1000;

/** A model's `<dependencyManagement>`. */
export class Management {
  /** `sources` are the model itself, then the BOMs that it imports, directly or not. Earlier ones win. */
  constructor(readonly model: Model, readonly sources: readonly Model[], readonly missingPoms: readonly MissingPom[]) {}

  /** The entries that manage one of the model's dependencies, highest precedence first. */
  *entriesFor(dependency: Entry): Generator<ManagedEntry, undefined> {
    const key = dependencyKey(dependency, this.model.expand);
    const artifact = key.split(":", 2)[1];
    for (const { lineage, expand } of this.sources) {
      const matches = (entry: Entry): boolean => dependencyKey(entry, expand) === key;
      for (const pom of lineage) {
        const entry = pom.managed.get(artifact)?.findLast(matches) ?? pom.managed.get("")?.findLast(matches);
        if (entry) yield { version: expand(entry.version), scope: expand(entry.scope), entry, pom };
      }
    }
  }

  /** The model's own and inherited dependencies, each with its effective version and scope. */
  requirements(): Requirement[] {
    const { lineage, expand } = this.model;
    return inherited(this.model, "dependencies").map(({ entry, pom }) => {
      const managed = this.entriesFor(entry).next().value;
      const written = entry.version || (managed && lineage.includes(managed.pom) ? managed.entry.version : "");
      return {
        name: expand(packageName(entry)),
        version: expand(entry.version) || managed?.version || undefined,
        profileVersion: findProfileVersion(written, this.model),
        scope: (expand(entry.scope) || managed?.scope || "compile").toLowerCase(),
        entry,
        pom,
      };
    });
  }
}

/** Loads the BOMs that a model imports, and puts them in Maven's order. */
export async function loadManagement(model: Model, models: Models): Promise<Management> {
  const repositories = modelRepositories(model);
  const imports = new Map<Model, (Model | MissingPom)[]>();

  async function load(importer: Model): Promise<void> {
    if (imports.has(importer)) return;
    imports.set(importer, []);
    const boms = inherited(importer, "imports").map(async ({ entry, pom }): Promise<Model | MissingPom> => {
      const coordinates = expandCoordinates(entry, importer.expand);
      const skipReason = imports.size > MAX_BOMS ? `is over the limit of ${MAX_BOMS} BOMs` : undefined;
      const bom = skipReason ? undefined : await models.find(coordinates, repositories);
      if (bom) await load(bom);
      return bom ?? { role: "BOM", coordinates, skipReason, pom, element: entry.element };
    });
    imports.set(importer, await Promise.all(boms));
  }
  await load(model);

  const sources = new Set<Model>();
  const missingPoms = new Map<string, MissingPom>();
  const pending: (Model | MissingPom)[] = [model];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ("role" in next) missingPoms.getOrInsert(formatCoordinates(next.coordinates), next);
    else if (!sources.has(next)) {
      sources.add(next);
      for (const item of [...missingParent(next), ...imports.get(next) ?? []].reverse()) pending.push(item);
    }
  }
  return new Management(model, [...sources], [...missingPoms.values()]);
}

function missingParent({ lineage, expand }: Model): MissingPom[] {
  const pom = lineage[lineage.length - 1];
  if (!pom.parent) return [];
  const coordinates = expandCoordinates(pom.parent, expand);
  const isCircular = lineage.some((ancestor) => formatCoordinates(ancestor) === formatCoordinates(coordinates));
  const overLimit = lineage.length > MAX_ANCESTORS ? `is over the limit of ${MAX_ANCESTORS} ancestors` : undefined;
  const skipReason = isCircular ? "inherits from itself" : overLimit;
  return [{ role: "parent", coordinates, skipReason, pom, element: pom.parent.element }];
}

function findProfileVersion(written: string, { lineage, expand }: Model): Requirement["profileVersion"] {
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

/** Maven treats two entries with the same key as the same dependency. */
function dependencyKey(entry: Entry, expand: Expand): string {
  return expand(`${packageName(entry)}:${entry.type}:${entry.classifier}`);
}

/** A model's own and inherited entries of one kind. A child's entry replaces its parent's. */
function inherited(model: Model, kind: "dependencies" | "imports"): DeclaredEntry[] {
  const found = new Map<string, DeclaredEntry>();
  for (const pom of model.lineage) {
    for (const entry of pom[kind]) {
      const key = dependencyKey(entry, model.expand);
      if ((found.get(key)?.pom ?? pom) === pom) found.set(key, { entry, pom });
    }
  }
  return [...found.values()];
}
