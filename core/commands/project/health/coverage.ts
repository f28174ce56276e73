import type { Session } from "../../../context/session.ts";
import { type GraphNode, usedPackage } from "../graph/model.ts";
import type { UsedPackage } from "../graph/types.ts";
import type { Subject } from "./advisories.ts";
import type { OsvQuery } from "./osv.ts";

/** A package that OSV was not asked about. */
export interface UncoveredPackage extends UsedPackage {
  /** Why not. `ecosystem` is one that OSV lacks; `maybe-private` is a package whose registry could not be told. */
  readonly reason: "no-version" | "git" | "url" | "ecosystem" | "private" | "maybe-private";
}

/** A release to ask about. */
interface Covered {
  /** The first of its nodes. */
  readonly node: number;
  readonly query: OsvQuery;
  readonly subject: Subject;
}

/** Parts the nodes' releases into those that OSV can and may be asked about, and the rest. It makes no request. */
export async function coverageOf(
  session: Session,
  nodes: readonly GraphNode[],
  chosen: readonly number[],
  includePrivate: boolean,
): Promise<{ covered: Covered[]; uncovered: UncoveredPackage[] }> {
  const covered = new Map<string, Covered>(), uncovered = new Map<string, UncoveredPackage>();
  for (const node of chosen) {
    const item = nodes[node];
    const reason = obstacle(session, item) ?? (includePrivate ? undefined : await privacyOf(session, item));
    if (reason) uncovered.set(`${item.key}\0${reason}`, { ...usedPackage(item), reason });
    else if (!covered.has(item.key)) covered.set(item.key, { node, ...await questionAbout(session, item) });
  }
  return {
    covered: [...covered.values()],
    uncovered: [...uncovered.keys()].sort().flatMap((key) => uncovered.get(key) ?? []),
  };
}

function obstacle(session: Session, { ecosystem, version, source }: GraphNode): UncoveredPackage["reason"] | undefined {
  if (source && source.kind !== "registry") return source.kind;
  if (!session.plugins.ecosystems.get(ecosystem)?.external?.osv) return "ecosystem";
  return version === null ? "no-version" : undefined;
}

/** Only a plain "no" from the plugin lets a name out. */
async function privacyOf(session: Session, item: GraphNode): Promise<UncoveredPackage["reason"] | undefined> {
  const ecosystem = session.ecosystem(item.ecosystem);
  const isPrivate = await Promise.try(() =>
    ecosystem.nameProblem?.(item.name)
      ? undefined
      : ecosystem.isPrivate?.(item, session.registry(ecosystem.id, item.folder))
  ).catch(() => undefined);
  session.signal.throwIfAborted();
  return isPrivate === false ? undefined : isPrivate ? "private" : "maybe-private";
}

async function questionAbout(session: Session, item: GraphNode): Promise<Omit<Covered, "node">> {
  const ecosystem = session.ecosystem(item.ecosystem);
  const scheme = await session.versionScheme(ecosystem.id);
  const [version, osvName] = [item.version ?? "", ecosystem.external?.osv ?? ""];
  // OSV leaves out a `v` that is a scheme's fixed prefix, as opposed to part of one version's own text.
  const hasPrefix = /^v\d/.test(version) && !scheme.isExact(version.slice(1));
  const plain = (name: string): string => (ecosystem.normalizeName?.(name) ?? name).toLowerCase();
  return {
    query: { package: { ecosystem: osvName, name: item.name }, version: hasPrefix ? version.slice(1) : version },
    subject: {
      version,
      scheme,
      isNamed: (theirs, name) => theirs.split(":")[0] === osvName && plain(name) === plain(item.name),
      spell: (text) => hasPrefix && !text.startsWith("v") ? `v${text}` : text,
    },
  };
}
