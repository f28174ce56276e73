import type { Session } from "../../../context/session.ts";
import { findDependents, toChain, usedPackage } from "./model.ts";
import { pathsTo } from "./paths.ts";
import { pickNodes, readGraph, warnAboutGaps } from "./project.ts";
import { reversed } from "./traversal.ts";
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
  const { graph, graph: { nodes }, summary } = project;
  const releases = [...Map.groupBy(await pickNodes(session, project, [spec]), (node) => nodes[node].key).values()];
  const back = reversed(graph.links);
  const packages = releases.slice(0, MAX_RELEASES).map((copies): ExplainedPackage => {
    const { paths, starts, truncated } = pathsTo(graph, back, copies, limit);
    return {
      ...usedPackage(nodes[copies[0]]),
      chains: paths.map((path) => ({ declarations: nodes[path[0]].declarations, steps: toChain(graph, path) })),
      truncated,
      broughtBy: [...new Map(starts.map((node) => [nodes[node].key, usedPackage(nodes[node])])).values()],
      dependents: findDependents(graph, back, copies),
    };
  });
  warnAboutGaps(session, summary);
  return { ...summary, packages, omitted: releases.length - packages.length };
}
