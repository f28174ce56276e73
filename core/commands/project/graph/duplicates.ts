import type { VersionScheme } from "../../../api/mod.ts";
import type { Session } from "../../../context/mod.ts";
import { findDependents } from "./model.ts";
import { readGraph } from "./project.ts";
import type { Dependent, DirectDeclaration, GraphReport } from "./types.ts";

/** One of a package's locked versions, and who asks for it. */
export interface DuplicateVersion {
  /** The locked version. */
  readonly version: string;
  /** The manifests that ask for it. */
  readonly declarations: readonly DirectDeclaration[];
  /** The locked packages that ask for it. */
  readonly dependents: readonly Dependent[];
}

/** A package that is locked at several versions. */
export interface Duplicate {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** Its versions, lowest first. */
  readonly versions: readonly DuplicateVersion[];
  /** Whether one version would satisfy every range; `null` if the files do not record enough ranges to tell. */
  readonly unifiable: boolean | null;
  /** That version: the newest locked one that fits, or else a range's lower bound, which may not be published. */
  readonly unified: string | null;
}

/** The packages that a project locks at several versions. */
export interface DuplicatesReport extends GraphReport {
  /** The packages, by ecosystem and name. */
  readonly duplicates: readonly Duplicate[];
}

/** Finds the packages that are locked at several versions, among those that match the filters. It makes no request. */
export async function findDuplicates(session: Session, filters: readonly string[] = []): Promise<DuplicatesReport> {
  const project = await readGraph(session);
  const { graph, graph: { nodes } } = project;
  const packageOf = (node: number): string => `${nodes[node].ecosystem}\0${nodes[node].name}`;
  const wanted = filters.length ? new Set((await project.pickNodes(filters)).map(packageOf)) : undefined;
  const duplicates: Duplicate[] = [];
  for (const [id, copies] of Map.groupBy([...nodes.keys()].filter((node) => nodes[node].version), packageOf)) {
    const byVersion = Map.groupBy(copies, (node) => nodes[node].version ?? "");
    if (byVersion.size < 2 || wanted?.has(id) === false) continue;
    const { ecosystem, name } = nodes[copies[0]];
    const scheme = await session.versionScheme(ecosystem);
    const versions = [...byVersion].sort((a, b) => scheme.compare(a[0], b[0])).map(([version, same]) => ({
      version,
      declarations: same.flatMap((node) => nodes[node].declarations),
      dependents: findDependents(graph, same),
    }));
    duplicates.push({ ecosystem, name, versions, ...unify(versions, scheme) });
  }
  return { ...project.warnAboutGaps(), duplicates };
}

/** If the ranges overlap, one of their lower bounds is in the overlap, so there is no need to ask a registry. */
function unify(versions: readonly DuplicateVersion[], scheme: VersionScheme): Pick<Duplicate, "unifiable" | "unified"> {
  const validRanges = new Set<string>();
  let allRangesKnown = true;
  for (const { version, declarations, dependents } of versions) {
    if (!declarations.length && !dependents.length) allRangesKnown = false;
    for (const { constraint } of [...declarations, ...dependents]) {
      if (constraint && (validRanges.has(constraint) || scheme.satisfies(version, constraint) !== undefined)) {
        validRanges.add(constraint);
      } else allRangesKnown = false;
    }
  }
  const ranges = [...validRanges];
  const candidates = [
    ...versions.map(({ version }) => version).reverse(),
    ...ranges.flatMap((range) => scheme.lowest(range) ?? []),
  ];
  const unified = candidates.find((version) => ranges.every((range) => scheme.satisfies(version, range)));
  if (unified === undefined) return { unifiable: false, unified: null };
  return allRangesKnown ? { unifiable: true, unified } : { unifiable: null, unified: null };
}
