import { stripCredentials } from "../../kit.ts";
import type { Checksum, Data, Graph, Source } from "../../plugin.ts";
import { lockedSource } from "./sources.ts";

/** The newest format of Cargo.lock that this reader knows. */
export const NEWEST_FORMAT = 4;

/** One `[[package]]`. */
export interface Crate {
  readonly id: string;
  readonly name: string;
  readonly version: string;
  /** Whether it is a folder on this machine: a member, a path dependency or a patch. */
  readonly isLocal: boolean;
  readonly source?: Source;
  readonly checksums?: readonly Checksum[];
  /** What it depends on, with `[replace]` applied. */
  readonly dependencies: Crate[];
}

/** A Cargo.lock of any format. */
export interface Lock {
  readonly format: number;
  /** The crates that are built. Those replaced by `[replace]` are left out. */
  readonly crates: readonly Crate[];
  readonly byName: ReadonlyMap<string, readonly Crate[]>;
  /** The names of the patches that nothing uses. */
  readonly unusedPatches: ReadonlySet<string>;
}

/** Reads a parsed Cargo.lock. `patched` has `<name>-<version>` of each local crate that is a patched copy of a release. */
export function readLock(lock: Data, patched: ReadonlySet<string> = new Set()): Lock {
  const tables = new Map<Crate, Data>();
  // A dependency is written as `<name> <version> (<source>)`, shortened as far as it stays unambiguous.
  const byReference = new Map<string, Crate>();
  for (const table of [lock.at("root"), ...lock.at("package").items()]) {
    const crate = readCrate(table, lock.at("metadata"), patched);
    if (!crate) continue;
    tables.set(crate, table);
    byReference.set(crate.id, crate);
    for (const short of [crate.name, `${crate.name} ${crate.version}`]) byReference.getOrInsert(short, crate);
  }

  const find = (reference: string | undefined): Crate | undefined =>
    reference === undefined ? undefined : byReference.get(crateId(reference));
  const replacementOf = (crate: Crate): Crate | undefined => find(tables.get(crate)?.at("replace").string());
  for (const [crate, table] of tables) {
    for (const reference of table.at("dependencies").strings()) {
      const target = find(reference);
      if (target) crate.dependencies.push(replacementOf(target) ?? target);
    }
  }

  const crates = [...tables.keys()].filter((crate) => !replacementOf(crate));
  return {
    format: lock.at("version").number() ?? 1,
    crates,
    byName: Map.groupBy(crates, (crate) => crate.name),
    unusedPatches: new Set(lock.at("patch", "unused").items().flatMap((patch) => patch.at("name").strings())),
  };
}

function readCrate(table: Data, metadata: Data, patched: ReadonlySet<string>): Crate | undefined {
  const name = table.at("name").string();
  const version = table.at("version").string();
  if (!name || !version) return undefined;
  const source = table.at("source").string();
  const fullName = source ? `${name} ${version} (${source})` : `${name} ${version}`;
  // Format 1 keeps its checksums in [metadata].
  const value = table.at("checksum").string() ?? metadata.at(`checksum ${fullName}`).string() ?? "";
  return {
    id: crateId(fullName),
    name,
    version,
    isLocal: !source && !patched.has(`${name}-${version}`),
    source: source ? lockedSource(source) : undefined,
    checksums: /^[0-9a-f]{64}$/.test(value) ? [{ algorithm: "sha256", value }] : undefined,
    dependencies: [],
  };
}

/** A crate's id. References to a git crate omit the commit. Ids are stored and shown, so credentials are removed too. */
function crateId(reference: string): string {
  const open = reference.indexOf("(") + 1;
  if (!reference.endsWith(")")) return reference;
  return `${reference.slice(0, open)}${stripCredentials(reference.slice(open, -1).split("#")[0])})`;
}

/**
 * The graph of the published crates. An edge to a local crate outside `members` is replaced by edges to that crate's
 * dependencies.
 */
export function buildGraph(lock: Lock, members: ReadonlySet<Crate>): Graph {
  const isPublished = (crate: Crate): boolean => !crate.isLocal;
  const isLocalNonMember = (crate: Crate): boolean => crate.isLocal && !members.has(crate);
  const throughLocalCrates = (crates: readonly Crate[]): Crate[] => {
    const reached = new Set(crates);
    for (const crate of reached) {
      if (isLocalNonMember(crate)) crate.dependencies.forEach((next) => reached.add(next));
    }
    return [...reached];
  };
  const packages = lock.crates.filter(isPublished).map(({ id, name, version, source, checksums, dependencies }) => {
    const edges = throughLocalCrates(dependencies).filter(isPublished).map((to) => ({ node: to.id }));
    return { id, name, version, source, checksums, dependencies: edges };
  });
  // A crate that a member reaches only through local crates has no path from a direct dependency.
  const start = throughLocalCrates([...members].flatMap((member) => member.dependencies))
    .find((crate) => isLocalNonMember(crate) && crate.dependencies.some(isPublished));
  const incomplete = start &&
    `chains that start at local crates outside the workspace, such as ${start.name}, are left out; \`cargo tree\` shows them`;
  return { packages, incomplete };
}
