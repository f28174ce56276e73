import type { XmlElement } from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageName } from "./coordinates.ts";
import { MAX_ANCESTORS } from "./lineage.ts";
import type { Entry, Pom } from "./manifest.ts";
import { dependencyKey, inherited, type Model, modelRepositories, type Models } from "./models.ts";
import { expandCoordinates } from "./properties.ts";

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

/** The sources of a model's `<dependencyManagement>`. */
export interface Management {
  /** The model itself, then the BOMs that it imports, directly or not. The first to manage a dependency wins. */
  readonly sources: readonly Model[];
  readonly missingPoms: readonly MissingPom[];
}

/** One POM's `<dependencyManagement>` entry for a dependency, with properties expanded. */
interface ManagedEntry {
  readonly version: string | undefined;
  readonly scope: string | undefined;
  readonly entry: Entry;
  readonly pom: Pom;
}

/** A dependency of one module, with inheritance, management and properties applied. */
export interface Requirement {
  readonly name: string;
  /** The version or range, which may still contain a `${…}`. */
  readonly version: string | undefined;
  /** A different version that it has where a machine-dependent profile is active. */
  readonly profileVersion: { readonly version: string; readonly profile: string } | undefined;
  readonly scope: string;
  readonly entry: Entry;
  /** The POM that declares it, which may be an ancestor. */
  readonly pom: Pom;
}

/** Ends a tree of imports that a repository could extend forever. */
export const MAX_BOMS = 1000;

/** Loads the BOMs that a model imports, and puts them in Maven's order. */
export async function loadManagement(model: Model, models: Models): Promise<Management> {
  const repositories = modelRepositories(model);
  const imports = new Map<Model, (Model | MissingPom)[]>();

  async function load(importer: Model): Promise<void> {
    if (imports.has(importer)) return;
    imports.set(importer, []);
    const boms = inherited(importer, "imports").map(async ({ entry, pom }): Promise<Model | MissingPom> => {
      const coordinates = expandCoordinates(entry, importer.expand);
      const refusal = imports.size > MAX_BOMS ? `is over the limit of ${MAX_BOMS} BOMs` : undefined;
      const bom = refusal ? undefined : await models.find(coordinates, repositories);
      if (bom) await load(bom);
      return bom ?? { role: "BOM", coordinates, skipReason: refusal, pom, element: entry.element };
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
  return { sources: [...sources], missingPoms: [...missingPoms.values()] };
}

function missingParent({ lineage, expand }: Model): MissingPom[] {
  const pom = lineage[lineage.length - 1];
  if (!pom.parent) return [];
  const coordinates = expandCoordinates(pom.parent, expand);
  const isCircular = lineage.some((ancestor) => formatCoordinates(ancestor) === formatCoordinates(coordinates));
  const tooFar = lineage.length > MAX_ANCESTORS ? `is over the limit of ${MAX_ANCESTORS} ancestors` : undefined;
  const refusal = isCircular ? "inherits from itself" : tooFar;
  return [{ role: "parent", coordinates, skipReason: refusal, pom, element: pom.parent.element }];
}

/** The managed entries for a {@linkcode dependencyKey}, highest precedence first. */
export function* managedEntries({ sources }: Management, key: string): Generator<ManagedEntry, undefined> {
  const artifact = key.split(":", 2)[1];
  for (const { lineage, expand } of sources) {
    const matches = (entry: Entry): boolean => dependencyKey(entry, expand) === key;
    for (const pom of lineage) {
      const entry = pom.managed.get(artifact)?.findLast(matches) ?? pom.managed.get("")?.findLast(matches);
      if (!entry) continue;
      yield { version: entry.version && expand(entry.version), scope: entry.scope && expand(entry.scope), entry, pom };
    }
  }
}

/** A module's own and inherited dependencies, each with its effective version and scope. */
export function resolveRequirements(model: Model, management: Management): Requirement[] {
  const { expand } = model;
  return inherited(model, "dependencies").map(({ entry, pom }) => {
    const managed = managedEntries(management, dependencyKey(entry, expand)).next().value;
    const written = entry.version ??
      (managed && model.lineage.includes(managed.pom) ? managed.entry.version : undefined);
    return {
      name: expand(packageName(entry)),
      version: expand(entry.version ?? "") || managed?.version || undefined,
      profileVersion: findProfileVersion(written ?? "", model),
      scope: (expand(entry.scope ?? "") || managed?.scope || "compile").toLowerCase(),
      entry,
      pom,
    };
  });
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
