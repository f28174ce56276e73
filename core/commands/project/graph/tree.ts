import type { Session } from "../../../context/session.ts";
import { componentsOf } from "./components.ts";
import type { PackageGraph } from "./model.ts";
import { pickNodes, readGraph, warnOfGaps } from "./project.ts";
import { reachCounts } from "./reach.ts";
import { search, strayStarts } from "./search.ts";
import type { DirectDeclaration, GraphReport, UsedPackage } from "./types.ts";

/** One package's need for another. */
export interface TreeEdge {
  /** The {@linkcode TreePackage.id} that meets the need. */
  readonly id: number;
  /** The range asked for; `null` where the lock does not keep it. */
  readonly constraint: string | null;
  /** Whether that package leads back to this one. */
  readonly cycle: boolean;
}

/** A package in the tree. A release is listed more than once only where its copies need different things. */
export interface TreePackage extends UsedPackage {
  /** Its place in {@linkcode TreeReport.packages}. */
  readonly id: number;
  /** Where it comes from. */
  readonly source: "registry" | "git" | "url";
  /** The manifests' requests for it; none for an indirect dependency. */
  readonly declarations: readonly DirectDeclaration[];
  /** The package under which it is nearest to the top; `null` at the top. */
  readonly parent: number | null;
  /** At the top, how many other releases it leads to at any depth, as far as the files tell; else `null`. */
  readonly brings: number | null;
  /** What it needs. */
  readonly dependencies: readonly TreeEdge[];
  /** How many of its dependencies the depth limit left out. */
  readonly hidden: number;
}

/** The dependency tree, as a flat list so that no chain is too deep for it. */
export interface TreeReport extends GraphReport {
  /** The packages. Each comes after its parent. */
  readonly packages: readonly TreePackage[];
  /** The ids at the top: the direct dependencies, or the packages asked for. */
  readonly roots: readonly number[];
  /** Further ids at the top, for locked packages that the files link to no direct dependency. */
  readonly unlinked: readonly number[];
  /** How many distinct releases the tree holds at any depth. */
  readonly total: number;
}

/** How much of the tree to give. */
export interface TreeOptions {
  /** How many levels below the top; by default all. */
  readonly depth?: number;
}

/** The tree under the direct dependencies, or under what the filters take. It makes no request and writes nothing. */
export async function dependencyTree(
  session: Session,
  filters: readonly string[] = [],
  { depth = Infinity }: TreeOptions = {},
): Promise<TreeReport> {
  const project = await readGraph(session);
  const { graph, footing } = project;
  const roots = filters.length ? await pickNodes(session, project, filters) : graph.direct;
  const unlinked = filters.length && !filters.includes("all") ? [] : strayStarts(graph.links, roots);
  warnOfGaps(session, footing);
  return { ...footing, ...treeOf(graph, roots, unlinked, depth) };
}

function treeOf(
  { nodes, links }: PackageGraph,
  roots: readonly number[],
  unlinked: readonly number[],
  deepest: number,
): Omit<TreeReport, keyof GraphReport> {
  const tops = [...roots, ...unlinked];
  // What a direct dependency reaches is laid out under it, even where a stray package is nearer.
  const linked = search(links, roots);
  const stray = search(links.map((next) => next.filter((node) => linked.depth[node] < 0)), unlinked);
  const searchOf = (node: number): typeof linked => linked.depth[node] < 0 ? stray : linked;
  const reached = [...linked.order, ...stray.order];
  const shown = reached.filter((node) => searchOf(node).depth[node] <= deepest);
  const ids = new Int32Array(nodes.length).fill(-1);
  shown.forEach((node, id) => ids[node] = id);
  const components = componentsOf(links);
  const counts = reachCounts(links, components, nodes.map(({ key }) => key), tops);
  const brings = new Map(tops.map((node, index) => [node, counts[index]]));

  const packages = shown.map((node, id): TreePackage => {
    const { ecosystem, name, version, source, declarations, needs } = nodes[node];
    const { depth, from } = searchOf(node);
    const dependencies = (depth[node] < deepest ? links[node] : []).filter((next) => ids[next] >= 0).map((next) => ({
      id: ids[next],
      constraint: needs.get(next) ?? null,
      cycle: components.of[next] === components.of[node],
    }));
    return {
      id,
      ecosystem,
      name,
      version,
      source: source?.kind ?? "registry",
      declarations,
      parent: from[node] < 0 ? null : ids[from[node]],
      brings: brings.get(node) ?? null,
      dependencies,
      hidden: needs.size - dependencies.length,
    };
  });
  return {
    packages,
    roots: roots.map((node) => ids[node]),
    unlinked: unlinked.map((node) => ids[node]),
    total: new Set(reached.map((node) => nodes[node].key)).size,
  };
}
