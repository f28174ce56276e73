import type { Dependency, LockedPackage, Source } from "../../../api/mod.ts";
import type { ScannedPart } from "../../../pipeline/mod.ts";
import { byText, redact } from "../../../util/mod.ts";
import { findComponents, type Links, reversed } from "./traversal.ts";
import type { ChainStep, Dependent, DirectDeclaration, UsedPackage } from "./types.ts";

/** A release in the graph. One release has several nodes only if its copies have different dependencies. */
export interface GraphNode extends UsedPackage {
  /** Its {@linkcode packageKey}. */
  readonly key: string;
  readonly source?: Source;
  /** The folder whose settings apply to it. */
  readonly folder: string;
  /** Empty for an indirect dependency. */
  readonly declarations: DirectDeclaration[];
  /** Its dependencies' nodes, in order, each with the requested range. */
  readonly needs: ReadonlyMap<number, string | null>;
}

/** One graph for all of a project's ecosystems. A node is identified by its index in `nodes`, which are sorted. */
export interface PackageGraph {
  readonly nodes: readonly GraphNode[];
  readonly links: Links;
  /** The links reversed: each node's dependents. */
  readonly back: Links;
  readonly direct: readonly number[];
}

/** A node before identical copies are merged and indexes assigned. */
interface Draft extends Omit<GraphNode, "needs"> {
  edges: readonly { readonly to: Draft; readonly constraint: string | null }[];
  index: number;
}

export function packageKey({ ecosystem, name, version }: UsedPackage): string {
  return `${ecosystem}\0${name}\0${version ?? ""}`;
}

export function usedPackage({ ecosystem, name, version }: UsedPackage): UsedPackage {
  return { ecosystem, name, version };
}

export function buildGraph(parts: readonly ScannedPart[]): PackageGraph {
  const drafts = parts.flatMap(draftNodes).sort((a, b) => byText(a.key, b.key));
  drafts.forEach((draft, index) => draft.index = index);
  const original = findOriginals(drafts);
  const kept = drafts.filter(({ index }) => original[index] === index);
  const newIndex = new Int32Array(drafts.length);
  kept.forEach(({ index }, at) => newIndex[index] = at);

  const nodes = kept.map(({ ecosystem, name, version, key, source, folder, edges }): GraphNode => {
    const needs = edges.map(({ to, constraint }) => [newIndex[original[to.index]], constraint] as const);
    needs.sort((a, b) => a[0] - b[0]);
    return { ecosystem, name, version, key, source, folder, declarations: [], needs: new Map(needs) };
  });
  for (const { index, declarations } of drafts) {
    for (const declaration of declarations) nodes[newIndex[original[index]]].declarations.push(declaration);
  }
  const links = nodes.map(({ needs }) => [...needs.keys()]);
  const direct = [...nodes.keys()].filter((node) => nodes[node].declarations.length);
  return { nodes, links, back: reversed(links), direct };
}

/** Converts a path of node indexes to the steps that a report shows. */
export function toChain({ nodes }: PackageGraph, path: readonly number[]): ChainStep[] {
  return path.map((node, step) => ({
    ...usedPackage(nodes[node]),
    constraint: (step ? nodes[path[step - 1]].needs.get(node) : nodes[node].declarations[0]?.constraint) ?? null,
  }));
}

/** The packages that depend on any of these nodes, with their ranges. */
export function findDependents({ nodes, back }: PackageGraph, targets: readonly number[]): Dependent[] {
  const found = new Map<string, Dependent>();
  for (const target of targets) {
    for (const { needs, key, ecosystem, name, version } of back[target].map((node) => nodes[node])) {
      const constraint = needs.get(target) ?? null;
      found.set(`${key}\0${constraint}`, { ecosystem, name, version, constraint });
    }
  }
  return [...found.values()];
}

function draftNodes(part: ScannedPart): Draft[] {
  const { folder } = part;
  const draft = ({ ecosystem = part.ecosystem, name, version, source }: Dependency | LockedPackage): Draft => {
    const key = packageKey({ ecosystem, name, version });
    return { ecosystem, name, version, key, source, folder, declarations: [], edges: [], index: -1 };
  };
  const packages = part.graph?.packages ?? [];
  const locked = new Map(packages.map((item) => [item.id, draft(item)]));
  for (const { id, dependencies } of packages) {
    const from = locked.get(id);
    if (!from) continue;
    from.edges = dependencies.flatMap(({ node, constraint }) => {
      const to = locked.get(node);
      return to ? { to, constraint: constraint ? redact(constraint) : null } : [];
    });
  }

  const drafts = [...locked.values()];
  const byRelease = new Map(drafts.map((each) => [each.key, each]));
  for (const dependency of part.dependencies) {
    const { manifest, category, constraint, node } = dependency;
    const own = draft(dependency);
    const found = (node === undefined ? undefined : locked.get(node)) ?? byRelease.getOrInsert(own.key, own);
    if (found === own) drafts.push(own);
    found.declarations.push({ manifest, category, constraint: constraint ? redact(constraint) : null });
  }
  return drafts;
}

/** For each draft, the index of the first identical one. A lockfile may contain many identical copies of a release. */
function findOriginals(drafts: readonly Draft[]): number[] {
  const original = [...drafts.keys()];
  const shapes = new Map<string, number>();
  for (const component of findComponents(drafts.map(({ edges }) => edges.map(({ to }) => to.index))).members) {
    for (const index of component) {
      const { key, source, edges } = drafts[index];
      if (drafts[index - 1]?.key !== key && drafts[index + 1]?.key !== key) continue;
      const needs = edges.map(({ to, constraint }) => `${original[to.index]} ${constraint}`).sort();
      original[index] = shapes.getOrInsert(JSON.stringify([key, source, needs]), index);
    }
  }
  return original;
}
