import type { Session } from "../../../context/mod.ts";
import { findDependents, type PackageGraph, toChain, usedPackage } from "./model.ts";
import { readGraph } from "./project.ts";
import { breadthFirst, pathBack } from "./traversal.ts";
import type { ChainStep, Dependent, DirectDeclaration, GraphReport, UsedPackage } from "./types.ts";

/** One path from the project to a package. */
export interface Chain {
  /** The declarations of the first step in the manifests. */
  readonly declarations: readonly DirectDeclaration[];
  /** From a direct dependency to the package, both included. */
  readonly steps: readonly ChainStep[];
}

/** Why the project depends on one release. */
export interface ExplainedPackage extends UsedPackage {
  /** The chains, shortest first; none if the files link it to no direct dependency. */
  readonly chains: readonly Chain[];
  /** Whether chains were, or may have been, left out. */
  readonly truncated: boolean;
  /** Every direct dependency that leads to it, or is it. This list is never truncated. */
  readonly broughtBy: readonly UsedPackage[];
  /** Every locked package that needs it. This list is never truncated. */
  readonly dependents: readonly Dependent[];
}

/** Why a package is among a project's dependencies. */
export interface WhyReport extends GraphReport {
  /** Each release that the name matches. */
  readonly packages: readonly ExplainedPackage[];
  /** How many further matching releases were left out. */
  readonly omitted: number;
}

/** How much to explain. */
export interface WhyOptions {
  /** The most chains for each release; by default 20. */
  readonly limit?: number;
}

/** Each release takes a search of the whole graph, and a glob may match thousands. */
const MAX_RELEASES = 50;

/** The chains from direct dependencies to a package, named by a spec or a glob. It makes no request. */
export async function explainDependency(
  session: Session,
  spec: string,
  { limit = 20 }: WhyOptions = {},
): Promise<WhyReport> {
  const project = await readGraph(session);
  const { graph, graph: { nodes } } = project;
  const releases = [...Map.groupBy(await project.pickNodes([spec]), (node) => nodes[node].key).values()];
  const packages = releases.slice(0, MAX_RELEASES).map((copies): ExplainedPackage => {
    const { paths, starts, truncated } = pathsTo(graph, copies, limit);
    return {
      ...usedPackage(nodes[copies[0]]),
      chains: paths.map((path) => ({ declarations: nodes[path[0]].declarations, steps: toChain(graph, path) })),
      truncated,
      broughtBy: [...new Map(starts.map((node) => [nodes[node].key, usedPackage(nodes[node])])).values()],
      dependents: findDependents(graph, copies),
    };
  });
  return { ...project.warnAboutGaps(), packages, omitted: releases.length - packages.length };
}

/** Bounds the search for longer paths. In a graph with cycles it could otherwise take exponential time. */
const MAX_TRIES = 1_000_000;
/** Stop collecting paths once their total length exceeds `limit` times this, so that huge chains do not fill memory. */
const MAX_AVERAGE_LENGTH = 1000;

interface PathSearch {
  /** Each runs from a direct dependency to a target, and visits no node twice. Shortest first. */
  readonly paths: readonly (readonly number[])[];
  /** The direct dependencies that lead to a target, or are one. */
  readonly starts: readonly number[];
  /** Whether there are, or may be, more paths. */
  readonly truncated: boolean;
}

/**
 * Finds up to `limit` paths to the targets. Each direct dependency's shortest path is collected first, so that as many
 * of them as possible appear.
 */
export function pathsTo(graph: PackageGraph, targets: readonly number[], limit: number): PathSearch {
  const toTarget = breadthFirst(graph.back, targets);
  const { depth } = toTarget;
  const starts = graph.direct.filter((node) => depth[node] >= 0).sort((a, b) => depth[a] - depth[b]);
  const found = new Map<string, number[]>();
  let steps = 0, tries = 0;
  /** Returns false if the path is over the limit. Paths through different copies of the same releases count as one. */
  const collect = (path: readonly number[]): boolean => {
    tries += path.length;
    const key = path.map((node) => graph.nodes[node].key).join("\n");
    if (found.has(key)) return true;
    if (found.size >= limit || steps > limit * MAX_AVERAGE_LENGTH) return false;
    found.set(key, [...path]);
    steps += path.length;
    return true;
  };
  const collectAllFrom = (start: number): boolean => {
    const path = [start], tried = [0], onPath = new Set(path);
    while (path.length) {
      if (++tries > MAX_TRIES) return false;
      const last = path.length - 1, node = path[last];
      if (depth[node] === 0 && !collect(path)) return false;
      const next = depth[node] === 0 ? undefined : graph.links[node][tried[last]++];
      if (next === undefined) {
        onPath.delete(node);
        path.length = tried.length = last;
      } else if (depth[next] >= 0 && !onPath.has(next)) {
        onPath.add(next);
        path.push(next);
        tried.push(0);
      }
    }
    return true;
  };
  const isComplete = starts.every((start) => collect(pathBack(toTarget, start))) && starts.every(collectAllFrom);
  return { paths: [...found.values()].sort((a, b) => a.length - b.length), starts, truncated: !isComplete };
}
