import type { Category, Checksum, Dependency, LockedPackage, Scan, Source } from "../../api/mod.ts";
import { byText, redact } from "../../util/mod.ts";

/** A dependency as `scan` reports it: one for each distinct ecosystem, name and version. */
export interface DependencyRow {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The locked or pinned version, else `null`. */
  readonly version: string | null;
  /** The range that the first declaration asks for. */
  readonly constraint: string | null;
  /** What it is needed for, over all its declarations. */
  readonly categories: readonly Category[];
  /** Whether a manifest of the project declares it. */
  readonly direct: boolean;
  /** The declaring files, relative to the project. */
  readonly manifests: readonly string[];
}

/** A row with what the engine needs to fetch it. */
export interface Row extends DependencyRow {
  /** The folder whose settings apply to it. */
  readonly folder: string;
  readonly aliases: readonly string[];
  readonly source?: Source;
  readonly checksums?: readonly Checksum[];
  readonly installed?: string;
}

/** One ecosystem's scan, with its paths relative to the project's top folder. */
export interface ScannedPart extends Scan {
  readonly ecosystem: string;
  readonly folder: string;
}

export const CATEGORIES: readonly Category[] = ["runtime", "dev", "build", "peer", "optional"];

export function publicRow(row: Row): DependencyRow {
  const { ecosystem, name, version, constraint, categories, direct, manifests } = row;
  return { ecosystem, name, version, constraint, categories, direct, manifests };
}

/** Merges the declarations, and any graph's packages, into sorted rows. */
export function mergeRows(parts: readonly ScannedPart[]): Row[] {
  type Member = { part: ScannedPart; item: Dependency | LockedPackage; categories: readonly Category[] };
  const groups = new Map<string, Member[]>();
  const add = (member: Member): void => {
    const { ecosystem = member.part.ecosystem, name, version } = member.item;
    groups.getOrInsert(`${ecosystem}\0${name}\0${version ?? ""}`, []).push(member);
  };
  for (const part of parts) for (const item of part.dependencies) add({ part, item, categories: [item.category] });
  for (const part of parts) {
    const reached = categoriesByNode(part);
    for (const item of part.graph?.packages ?? []) add({ part, item, categories: reached.get(item.id) ?? [] });
  }

  return [...groups].sort((a, b) => byText(a[0], b[0])).map(([, members]): Row => {
    const declared = members.map(({ item }) => item).filter((item) => "manifest" in item);
    const counted = declared.length ? members.slice(0, declared.length) : members;
    const [{ part, item }] = members;
    const constraint = declared.find((each) => each.constraint)?.constraint;
    return {
      ecosystem: item.ecosystem ?? part.ecosystem,
      name: item.name,
      version: item.version,
      constraint: constraint ? redact(constraint) : null,
      categories: CATEGORIES.filter((category) => counted.some((member) => member.categories.includes(category))),
      direct: declared.length > 0,
      manifests: [...new Set(declared.map((each) => each.manifest))],
      folder: part.folder,
      aliases: [...new Set(declared.flatMap((each) => each.alias ?? []))],
      source: redactSource(counted.find((member) => member.item.source)?.item.source),
      checksums: counted.find((member) => member.item.checksums?.length)?.item.checksums,
      installed: declared.find((each) => each.installed)?.installed,
    };
  });
}

/** Gives each package of the graph the categories of the direct dependencies that lead to it. */
function categoriesByNode({ dependencies, graph }: Scan): Map<string, Category[]> {
  const packages = new Map(graph?.packages.map((locked) => [locked.id, locked]));
  const found = new Map<string, Category[]>();
  for (const category of graph ? CATEGORIES : []) {
    const reached = new Set(dependencies.flatMap((each) => each.category === category && each.node ? each.node : []));
    for (const id of reached) {
      found.getOrInsert(id, []).push(category);
      for (const edge of packages.get(id)?.dependencies ?? []) reached.add(edge.node);
    }
  }
  return found;
}

function redactSource(source: Source | undefined): Source | undefined {
  if (!source) return undefined;
  if (source.kind === "registry") return { ...source, registry: redact(source.registry) };
  return { ...source, url: redact(source.url) };
}
