import type { Session } from "../../../context/mod.ts";
import { readGraph } from "./project.ts";
import { breadthFirst, findComponents, reachCounts, unlinkedStarts } from "./traversal.ts";
import type { DirectDeclaration, GraphReport, UsedPackage } from "./types.ts";

/** An edge from a package to one of its dependencies. */
export interface TreeEdge {
  /** The dependency's {@linkcode TreePackage.id}. */
  readonly id: number;
  /** The range asked for; `null` if the lockfile does not record it. */
  readonly constraint: string | null;
  /** Whether that package leads back to this one. */
  readonly cycle: boolean;
}

/** A package in the tree. A release is listed more than once only if its copies have different dependencies. */
export interface TreePackage extends UsedPackage {
  /** Its index in {@linkcode TreeReport.packages}. */
  readonly id: number;
  /** Where it comes from. */
  readonly source: "registry" | "git" | "url";
  /** Its declarations in the manifests; none for an indirect dependency. */
  readonly declarations: readonly DirectDeclaration[];
  /** The id of its parent on the shortest path from the top; `null` at the top. */
  readonly parent: number | null;
  /** For a package at the top, how many other releases it depends on at any depth; otherwise `null`. */
  readonly brings: number | null;
  /** Its own dependencies. */
  readonly dependencies: readonly TreeEdge[];
  /** How many of its dependencies the depth limit left out. */
  readonly hidden: number;
}

/** The dependency tree. It is a flat list, so that JSON nesting does not limit its depth. */
export interface TreeReport extends GraphReport {
  /** The packages. Each comes after its parent. */
  readonly packages: readonly TreePackage[];
  /** The ids at the top: the direct dependencies, or the packages asked for. */
  readonly roots: readonly number[];
  /** Further ids at the top, for locked packages that the files link to no direct dependency. */
  readonly unlinked: readonly number[];
  /** How many distinct releases the tree has at any depth. */
  readonly total: number;
}

/** How much of the tree to return. */
export interface TreeOptions {
  /** How many levels below the top; by default all. */
  readonly depth?: number;
}

/** The tree under the direct dependencies, or under the packages that match the filters. It makes no request. */
export async function dependencyTree(
  session: Session,
  filters: readonly string[] = [],
  { depth: maxDepth = Infinity }: TreeOptions = {},
): Promise<TreeReport> {
  const project = await readGraph(session);
  const { nodes, links, direct } = project.graph;
  const roots = filters.length ? await project.pickNodes(filters) : direct;
  const unlinked = filters.length && !filters.includes("all") ? [] : unlinkedStarts(links, roots);

  const tops = [...roots, ...unlinked];
  // A package that a direct dependency reaches is shown under that one, even if an unlinked package is nearer.
  const linked = breadthFirst(links, roots);
  const fromUnlinked = breadthFirst(links.map((next) => next.filter((node) => linked.depth[node] < 0)), unlinked);
  const traversalFor = (node: number): typeof linked => linked.depth[node] < 0 ? fromUnlinked : linked;
  const reached = [...linked.order, ...fromUnlinked.order];
  const shown = reached.filter((node) => traversalFor(node).depth[node] <= maxDepth);
  const ids = new Int32Array(nodes.length).fill(-1);
  shown.forEach((node, id) => ids[node] = id);
  const components = findComponents(links);
  const counts = reachCounts(links, components, nodes.map(({ key }) => key), tops);
  const brings = new Map(tops.map((node, index) => [node, counts[index]]));

  const packages = shown.map((node, id): TreePackage => {
    const { ecosystem, name, version, source, declarations, needs } = nodes[node];
    const { depth, from } = traversalFor(node);
    const dependencies = (depth[node] < maxDepth ? links[node] : []).filter((next) => ids[next] >= 0).map((next) => ({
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
    ...project.warnAboutGaps(),
    packages,
    roots: roots.map((node) => ids[node]),
    unlinked: unlinked.map((node) => ids[node]),
    total: new Set(reached.map((node) => nodes[node].key)).size,
  };
}
