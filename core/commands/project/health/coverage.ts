import type { Session } from "../../../context/session.ts";
import { ignore } from "../../../util/debug.ts";
import { type GraphNode, usedPackage } from "../graph/model.ts";
import type { UsedPackage } from "../graph/types.ts";
import type { AuditedRelease } from "./advisories.ts";
import type { OsvQuery } from "./osv.ts";

/** A package that OSV was not asked about. */
export interface UncoveredPackage extends UsedPackage {
  /** Why not. `ecosystem`: OSV does not cover it. `maybe-private`: the plugin could not tell whether it is private. */
  readonly reason: "no-version" | "git" | "url" | "ecosystem" | "private" | "maybe-private";
}

/** A release to ask about. */
interface Covered {
  /** The first of its nodes. */
  readonly node: number;
  readonly query: OsvQuery;
  readonly release: AuditedRelease;
}

/** Splits the chosen releases into those to send to OSV and the rest. It makes no request. */
export async function splitByCoverage(
  session: Session,
  nodes: readonly GraphNode[],
  chosen: readonly number[],
  includePrivate: boolean,
): Promise<{ covered: Covered[]; uncovered: UncoveredPackage[] }> {
  const covered = new Map<string, Covered>(), uncovered = new Map<string, UncoveredPackage>();
  for (const node of chosen) {
    const item = nodes[node];
    const reason = unsupportedReason(session, item) ?? (includePrivate ? undefined : await checkPrivacy(session, item));
    if (reason) uncovered.set(`${item.key}\0${reason}`, { ...usedPackage(item), reason });
    else if (!covered.has(item.key)) covered.set(item.key, { node, ...await buildQuery(session, item) });
  }
  return {
    covered: [...covered.values()],
    uncovered: [...uncovered.keys()].sort().flatMap((key) => uncovered.get(key) ?? []),
  };
}

function unsupportedReason(
  session: Session,
  { ecosystem, version, source }: GraphNode,
): UncoveredPackage["reason"] | undefined {
  if (source && source.kind !== "registry") return source.kind;
  if (!session.plugins.ecosystems.get(ecosystem)?.external?.osv) return "ecosystem";
  return version === null ? "no-version" : undefined;
}

/** A name is sent only if the plugin says that it is not private. No answer, or an error, counts as `maybe-private`. */
async function checkPrivacy(session: Session, item: GraphNode): Promise<UncoveredPackage["reason"] | undefined> {
  const ecosystem = session.ecosystem(item.ecosystem);
  const isPrivate = await Promise.try(() =>
    ecosystem.nameProblem?.(item.name)
      ? undefined
      : ecosystem.isPrivate?.(item, session.registry(ecosystem.id, item.folder))
  ).catch(ignore(`checking whether ${item.name} is private`));
  session.signal.throwIfAborted();
  return isPrivate === false ? undefined : isPrivate ? "private" : "maybe-private";
}

async function buildQuery(session: Session, item: GraphNode): Promise<Omit<Covered, "node">> {
  const ecosystem = session.ecosystem(item.ecosystem);
  const scheme = await session.versionScheme(ecosystem.id);
  const [version, osvName] = [item.version ?? "", ecosystem.external?.osv ?? ""];
  // OSV omits a leading `v` in ecosystems where every version has one.
  const hasPrefix = /^v\d/.test(version) && !scheme.isExact(version.slice(1));
  const plain = (name: string): string => (ecosystem.normalizeName?.(name) ?? name).toLowerCase();
  return {
    query: { package: { ecosystem: osvName, name: item.name }, version: hasPrefix ? version.slice(1) : version },
    release: {
      version,
      scheme,
      isPackage: (theirs, name) => theirs.split(":")[0] === osvName && plain(name) === plain(item.name),
      toRegistryVersion: (text) => hasPrefix && !text.startsWith("v") ? `v${text}` : text,
    },
  };
}
