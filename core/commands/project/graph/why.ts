import type { Session } from "../../../context/session.ts";
import { chainOf, dependentsOf, usedPackage } from "./model.ts";
import { pickNodes, readGraph, warnOfGaps } from "./project.ts";
import { reversed } from "./search.ts";
import type { ChainStep, Dependent, DirectDeclaration, GraphReport, UsedPackage } from "./types.ts";
import { waysTo } from "./ways.ts";

/** One way in which the project comes to need a package. */
export interface Chain {
  /** The manifests' requests for the first step. */
  readonly declarations: readonly DirectDeclaration[];
  /** From a direct dependency to the package, both included. */
  readonly steps: readonly ChainStep[];
}

/** Why one release is there. */
export interface ExplainedPackage extends UsedPackage {
  /** The chains, shortest first; none if the files link it to no direct dependency. */
  readonly chains: readonly Chain[];
  /** Whether chains were, or may have been, left out. */
  readonly truncated: boolean;
  /** Every direct dependency that leads to it, or is it. This list is never cut. */
  readonly broughtBy: readonly UsedPackage[];
  /** Every locked package that needs it. This list is never cut. */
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

/** Each release costs a walk of the graph, and a glob may match thousands. */
const MOST_RELEASES = 50;

/** The chains from direct dependencies to a package, named by a spec or a glob. It makes no request. */
export async function explainDependency(
  session: Session,
  spec: string,
  { limit = 20 }: WhyOptions = {},
): Promise<WhyReport> {
  const project = await readGraph(session);
  const { graph, graph: { nodes }, footing } = project;
  const releases = [...Map.groupBy(await pickNodes(session, project, [spec]), (node) => nodes[node].key).values()];
  const back = reversed(graph.links);
  const packages = releases.slice(0, MOST_RELEASES).map((copies): ExplainedPackage => {
    const { ways, starts, isCut } = waysTo(graph, back, copies, limit);
    return {
      ...usedPackage(nodes[copies[0]]),
      chains: ways.map((way) => ({ declarations: nodes[way[0]].declarations, steps: chainOf(graph, way) })),
      truncated: isCut,
      broughtBy: [...new Map(starts.map((node) => [nodes[node].key, usedPackage(nodes[node])])).values()],
      dependents: dependentsOf(graph, back, copies),
    };
  });
  warnOfGaps(session, footing);
  return { ...footing, packages, omitted: releases.length - packages.length };
}
