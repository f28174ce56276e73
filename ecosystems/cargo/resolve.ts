import type { Source, VersionScheme } from "../../plugin.ts";
import type { Crate, Lock } from "./lockfile.ts";
import type { Entry, Override, Requirement } from "./manifest.ts";
import { indexId, isSameRepository, registrySource } from "./sources.ts";
import type { Member } from "./workspace.ts";

/** A member's dependency, with its override and its crate in the lockfile. */
export interface Resolved {
  readonly member: Member;
  readonly entry: Entry;
  readonly request: Requirement;
  /** The requirement that `[patch]` or `[replace]` uses instead. */
  readonly patch?: Requirement;
  readonly crate?: Crate;
}

/** What a workspace's dependencies are resolved against. */
interface Resolver {
  readonly lock: Lock | undefined;
  /** Whether the lockfile has an entry for any member. */
  readonly listsMembers: boolean;
  readonly overrides: ReadonlyMap<string, readonly Override[]>;
  readonly versions: VersionScheme;
}

/** Finds each of a member's dependencies in the lock, and says how the two disagree. */
export function resolveMember(member: Member, resolver: Resolver): { resolved: Resolved[]; disagreements: string[] } {
  const { lock } = resolver;
  const own = ownCrate(member, lock);
  const lockedForMember = Map.groupBy(own?.dependencies ?? [], (crate) => crate.name);
  const disagreements: string[] = [];
  const resolved: Resolved[] = [];
  for (const entry of member.entries) {
    const { request } = entry;
    if (typeof request === "string") continue;
    const patch = patchFor(request, resolver);
    // A lockfile without members has no edges from them, so any of its crates may be this member's.
    const listed = (resolver.listsMembers ? lockedForMember : lock?.byName)?.get(request.name);
    const crate = choose(listed ?? lock?.byName.get(request.name) ?? [], request, resolver.versions);
    // A crate that is locked for another package is used only if it meets this requirement too.
    const problem = crate && mismatch(crate, request, patch, resolver);
    resolved.push({ member, entry, request, patch, crate: listed || !problem ? crate : undefined });
    if (lock && !listed) disagreements.push(`${request.name}, which ${member.file} asks for, is not locked for it`);
    else if (problem) disagreements.push(`${problem}, but ${member.file} asks for ${describe(request, patch)}`);
  }
  if (resolved.length === member.entries.length) {
    const declared = new Set(resolved.map(({ request }) => request.name));
    for (const name of lockedForMember.keys()) {
      if (!declared.has(name)) disagreements.push(`${name} is locked for ${member.file}, which no longer asks for it`);
    }
  }
  return { resolved, disagreements };
}

/** The lockfile's entry for the member itself. */
export function ownCrate({ name, version }: Member, lock: Lock | undefined): Crate | undefined {
  const local = lock?.byName.get(name ?? "")?.filter((crate) => crate.isLocal) ?? [];
  return local.find((crate) => crate.version === version) ?? local[0];
}

function patchFor(request: Requirement, { overrides, versions }: Resolver): Requirement | undefined {
  if (request.path !== undefined) return undefined;
  const admits = (version: string | undefined): boolean =>
    !version || !request.requirement || versions.satisfies(version, request.requirement) !== false;
  return overrides.get(request.name)?.find(({ table, target, request: patch }) =>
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
  const meets = (crate: Crate): number => Number(meetsRequirement(crate, request, versions));
  const sameSource = (crate: Crate): number => Number(isFrom(crate, request));
  return crates.toSorted((a, b) =>
    meets(b) - meets(a) || sameSource(b) - sameSource(a) || versions.compare(b.version, a.version)
  )[0];
}

function meetsRequirement({ version }: Crate, { requirement }: Requirement, versions: VersionScheme): boolean {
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

function mismatch(
  crate: Crate,
  request: Requirement,
  patch: Requirement | undefined,
  resolver: Resolver,
): string | undefined {
  if (!meetsRequirement(crate, request, resolver.versions)) return `${crate.name} is locked at ${crate.version}`;
  // A patch applies only if its version meets the requirement. That version is unknown here, so accept either source.
  if (isFrom(crate, request) || (patch && isFrom(crate, patch))) return undefined;
  if (resolver.overrides.get(crate.name)?.some((override) => isFrom(crate, override.request))) return undefined;
  return `${crate.name} is locked from ${crate.isLocal ? "a folder" : describeSource(crate.source)}`;
}

function describe(request: Requirement, patch: Requirement | undefined): string {
  const { path, source } = patch ?? request;
  return `${request.requirement ?? "it"} from ${path === undefined ? describeSource(source) : `the folder ${path}`}`;
}

/** Describes a source for a message. */
export function describeSource(source: Source | undefined): string {
  if (source?.kind === "registry") return `the registry ${source.registry}`;
  if (source?.kind !== "git") return "crates.io";
  const at = source.ref ?? source.commit?.slice(0, 12);
  return at ? `${source.url} at ${at}` : source.url;
}
