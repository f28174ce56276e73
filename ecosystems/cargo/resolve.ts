import type { LockMismatch, Source, VersionScheme } from "../../plugin.ts";
import type { Crate, Lock } from "./lockfile.ts";
import type { Entry, Override, Requirement } from "./manifest.ts";
import { indexId, isSameRepository, registrySource } from "./sources.ts";
import type { Member } from "./workspace.ts";

/** A member's dependency, with its override and its crate in the lockfile. */
export interface Resolved {
  readonly member: Member;
  readonly entry: Entry;
  readonly request: Requirement;
  /** Every `[patch]` and `[replace]` entry for a crate of its name. */
  readonly overrides: readonly Override[];
  /** The requirement that `[patch]` or `[replace]` uses instead. */
  readonly patch?: Requirement;
  readonly crate?: Crate;
}

/** What a workspace's dependencies are resolved against. */
interface Resolver {
  readonly lock: Lock | undefined;
  /** Whether the lockfile has an entry for any member. */
  readonly listsMembers: boolean;
  readonly overridesByName: ReadonlyMap<string, Override[]>;
  readonly versions: VersionScheme;
}

/** Finds each of a member's dependencies in the lockfile, and adds to `mismatches` where the two disagree. */
export function resolveMember(member: Member, resolver: Resolver, mismatches: LockMismatch[]): Resolved[] {
  const { lock, versions } = resolver;
  const lockedForMember = Map.groupBy(ownCrate(member, lock)?.dependencies ?? [], (crate) => crate.name);
  const resolved: Resolved[] = [];
  for (const entry of member.entries) {
    const { request } = entry;
    if (typeof request === "string") continue;
    const overrides = resolver.overridesByName.get(request.name) ?? [];
    const declared = { member, entry, request, overrides, patch: patchFor(request, overrides, versions) };
    // A lockfile without members has no edges from them, so any of its crates may be this member's.
    const listed = (resolver.listsMembers ? lockedForMember : lock?.byName)?.get(request.name);
    const crate = choose(listed ?? lock?.byName.get(request.name) ?? [], request, versions);
    // A crate that is locked for another package is used only if it meets this requirement too.
    const problem = crate && findMismatch(crate, declared, versions);
    resolved.push({ ...declared, crate: listed || !problem ? crate : undefined });
    if (lock && !listed) mismatches.push({ kind: "missing", name: request.name, manifest: member.file });
    else if (problem) mismatches.push({ ...problem, manifest: member.file });
  }
  if (resolved.length === member.entries.length) {
    const declared = new Set(resolved.map(({ request }) => request.name));
    for (const name of lockedForMember.keys()) {
      if (!declared.has(name)) mismatches.push({ kind: "extra", name, manifest: member.file });
    }
  }
  return resolved;
}

/** The lockfile's entry for the member itself. */
export function ownCrate({ name, version }: Member, lock: Lock | undefined): Crate | undefined {
  const local = lock?.byName.get(name ?? "")?.filter((crate) => crate.isLocal) ?? [];
  return local.find((crate) => crate.version === version) ?? local[0];
}

function patchFor(request: Requirement, overrides: Override[], versions: VersionScheme): Requirement | undefined {
  if (request.path !== undefined) return undefined;
  const admits = (version: string | undefined): boolean => !version || meetsRequirement(version, request, versions);
  return overrides.find(({ keys: [table], target, request: patch }) =>
    table === "replace"
      ? admits(target)
      : patches(target, request.source) && admits(patch.requirement && versions.lowest(patch.requirement))
  )?.request;
}

function patches(target: string, source: Source | undefined): boolean {
  if (source?.kind === "git") return isSameRepository(target, source.url);
  return source?.kind === "registry" ? indexId(target) === source.registry : registrySource(target) === undefined;
}

/** The best of several crates of one name: by meeting the requirement, then by source, then by highest version. */
function choose(crates: readonly Crate[], request: Requirement, versions: VersionScheme): Crate | undefined {
  const meets = (crate: Crate): number => Number(meetsRequirement(crate.version, request, versions));
  const sameSource = (crate: Crate): number => Number(isFrom(crate, request));
  return crates.toSorted((a, b) =>
    meets(b) - meets(a) || sameSource(b) - sameSource(a) || versions.compare(b.version, a.version)
  )[0];
}

function meetsRequirement(version: string, { requirement }: Requirement, versions: VersionScheme): boolean {
  return requirement === undefined || versions.satisfies(version, requirement) !== false;
}

function isFrom({ isLocal, source }: Crate, request: Requirement): boolean {
  const wanted = request.source;
  if (isLocal || request.path !== undefined) return isLocal && request.path !== undefined;
  if (wanted?.kind !== "git" || source?.kind !== "git") return wanted?.kind === source?.kind;
  // Early lockfile formats do not record `branch = "master"`, and some do not escape `+`.
  const ref = ({ ref = "master" }: { ref?: string }): string => ref.replaceAll("+", " ");
  const isAtCommit = !wanted.commit || (source.commit ?? "").startsWith(wanted.commit);
  return isSameRepository(wanted.url, source.url) && isAtCommit && ref(wanted) === ref(source);
}

function findMismatch(crate: Crate, declared: Resolved, versions: VersionScheme): LockMismatch | undefined {
  const { name, version } = crate;
  const { request, overrides, patch } = declared;
  if (!meetsRequirement(version, request, versions)) {
    return { kind: "version", name, locked: version, wanted: request.requirement };
  }
  // A patch applies only if its version meets the requirement. That version is unknown here, so accept either source.
  if (isFrom(crate, request) || overrides.some((override) => isFrom(crate, override.request))) return undefined;
  const locked = crate.isLocal ? "a folder" : describeSource(crate);
  return { kind: "source", name, locked, wanted: describeSource(patch ?? request) };
}

/** Describes a source for a message. */
export function describeSource({ source, path }: Pick<Requirement, "source" | "path">): string {
  if (path !== undefined) return `the folder ${path}`;
  if (source?.kind === "registry") return `the registry ${source.registry}`;
  if (source?.kind !== "git") return "crates.io";
  const at = source.ref ?? source.commit?.slice(0, 12);
  return at ? `${source.url} at ${at}` : source.url;
}
