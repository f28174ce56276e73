import type { Source, VersionScheme } from "../../plugin.ts";
import type { Crate, Lock } from "./lockfile.ts";
import type { Entry, Override, Request } from "./manifest.ts";
import { indexId, isSameRepository, registrySource } from "./sources.ts";
import type { Member } from "./workspace.ts";

/** A member's dependency, and what the lock and the overrides make of it. */
export interface Resolved {
  readonly member: Member;
  readonly entry: Entry;
  readonly request: Request;
  /** What an override puts in its place. */
  readonly patch?: Request;
  readonly crate?: Crate;
}

/** What a workspace's dependencies are resolved against. */
interface Resolver {
  readonly lock: Lock | undefined;
  /** Whether the lock has an entry for any member. */
  readonly namesMembers: boolean;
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
    // A lock that names no member does not say who needs what, so any of its crates may be this member's.
    const listed = (resolver.namesMembers ? lockedForMember : lock?.byName)?.get(request.name);
    const crate = choose(listed ?? lock?.byName.get(request.name) ?? [], request, resolver.versions);
    // Another package's copy of the crate stands in only if this one could use it too.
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

/** The lock's entry for the member itself. */
export function ownCrate({ name, version }: Member, lock: Lock | undefined): Crate | undefined {
  const local = lock?.byName.get(name ?? "")?.filter((crate) => crate.isLocal) ?? [];
  return local.find((crate) => crate.version === version) ?? local[0];
}

function patchFor(request: Request, { overrides, versions }: Resolver): Request | undefined {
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

/** Among crates of one name: one that the requirement admits, then one from the source asked for, then the highest. */
function choose(crates: readonly Crate[], request: Request, versions: VersionScheme): Crate | undefined {
  const fit = (crate: Crate): number =>
    (isAdmitted(crate, request, versions) ? 2 : 0) + (isFrom(crate, request) ? 1 : 0);
  return crates.toSorted((a, b) => fit(b) - fit(a) || versions.compare(b.version, a.version))[0];
}

function isAdmitted({ version }: Crate, { requirement }: Request, versions: VersionScheme): boolean {
  return requirement === undefined || versions.satisfies(version, requirement) !== false;
}

function isFrom({ isLocal, source }: Crate, request: Request): boolean {
  const wanted = request.source;
  if (isLocal || request.path !== undefined) return isLocal && request.path !== undefined;
  if (wanted?.kind !== "git" || source?.kind !== "git") return wanted?.kind === source?.kind;
  // The first formats do not record `branch = "master"`, and some do not escape a `+`.
  const ref = ({ ref = "master" }: { ref?: string }): string => ref.replaceAll("+", " ");
  const isAtCommit = !wanted.commit || (source.commit ?? "").startsWith(wanted.commit);
  return isSameRepository(wanted.url, source.url) && isAtCommit && ref(wanted) === ref(source);
}

function mismatch(crate: Crate, request: Request, patch: Request | undefined, resolver: Resolver): string | undefined {
  if (!isAdmitted(crate, request, resolver.versions)) return `${crate.name} is locked at ${crate.version}`;
  // A patch applies only where its version fits, which cannot be told from here.
  if (isFrom(crate, request) || (patch && isFrom(crate, patch))) return undefined;
  if (resolver.overrides.get(crate.name)?.some((override) => isFrom(crate, override.request))) return undefined;
  return `${crate.name} is locked from ${crate.isLocal ? "a folder" : describeSource(crate.source)}`;
}

function describe(request: Request, patch: Request | undefined): string {
  const { path, source } = patch ?? request;
  return `${request.requirement ?? "it"} from ${path === undefined ? describeSource(source) : `the folder ${path}`}`;
}

/** A source in words. */
export function describeSource(source: Source | undefined): string {
  if (source?.kind === "registry") return `the registry ${source.registry}`;
  if (source?.kind !== "git") return "crates.io";
  const at = source.ref ?? source.commit?.slice(0, 12);
  return at ? `${source.url} at ${at}` : source.url;
}
