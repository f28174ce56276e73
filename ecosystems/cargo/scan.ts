import type { Dependency, Fact, FileLocation, LockMismatch, Project, Reportable, Scan } from "../../plugin.ts";
import { buildGraph, type Lock, NEWEST_FORMAT, readLock } from "./lockfile.ts";
import { type Override, overridesIn, patchedCopies, type Requirement } from "./manifest.ts";
import { describeSource, ownCrate, type Resolved, resolveMember } from "./resolve.ts";
import { readConfigs } from "./settings.ts";
import { pinnedVersion, versionScheme } from "./versions.ts";
import { readWorkspace, type Workspace } from "./workspace.ts";

const LOCK = { file: "Cargo.lock", command: "cargo generate-lockfile" };
const UPDATE = "cargo update --workspace";
const NO_GRAPH = `without a readable Cargo.lock only direct dependencies are known; \`${LOCK.command}\` writes one`;

/** Reads the workspace's manifests and Cargo.lock. */
export async function scan(project: Project): Promise<Scan> {
  const [workspace, hasLock, lockData, configs, semver] = await Promise.all([
    readWorkspace(project),
    project.exists(LOCK.file),
    project.toml(LOCK.file),
    readConfigs(project, project.folder, project.host),
    project.host.semver(),
  ]);
  const locks = hasLock ? [LOCK] : [];
  if (!workspace) return { dependencies: [], locks };

  const overrides = [...configs, { file: "Cargo.toml", data: workspace.root }].flatMap(overridesIn);
  const lock = lockData && readLock(lockData, patchedCopies(overrides));
  const overridesByName = Map.groupBy(overrides, ({ request }) => request.name);
  const own = new Set(workspace.members.flatMap((member) => ownCrate(member, lock) ?? []));
  const resolver = { lock, listsMembers: own.size > 0, overridesByName, versions: versionScheme(semver) };
  const mismatches: LockMismatch[] = [];
  const resolved = workspace.members.flatMap((member) => resolveMember(member, resolver, mismatches));
  const dependencies = resolved.filter(isExternal).map((each) => toDependency(each, project));

  reportOnce(project, workspaceFindings(workspace));
  // A lockfile in a newer format may be misread, so its mismatches are not reported.
  if (lock && lock.format > NEWEST_FORMAT) {
    project.report({ code: "newer-format", file: LOCK.file, format: lock.format, newestKnown: NEWEST_FORMAT });
  } else project.report({ code: "out-of-step", file: LOCK.file, mismatches, command: UPDATE });
  if (!hasLock && dependencies.length > 0) {
    project.report({ code: "no-lock", file: "Cargo.toml", command: LOCK.command });
  }
  reportOnce(project, resolved.flatMap(dependencyFindings));
  // A patch that points a member's name at its own folder only links the workspace's crates, so it is not reported.
  const memberNames = new Set(workspace.members.map(({ name }) => name));
  const notable = overrides.filter(({ request }) => request.path === undefined || !memberNames.has(request.name));
  reportOnce(project, notable.flatMap((override) => overrideFindings(override, lock)));

  if (!project.wantsGraph) return { dependencies, locks };
  const incomplete = dependencies.length > 0 ? NO_GRAPH : undefined;
  return { dependencies, locks, graph: lock ? buildGraph(lock, own) : { packages: [], incomplete } };
}

/** A crate that is locked as a local folder is external again once the override that made it local is gone. */
function isExternal({ request, overrides, patch, crate }: Resolved): boolean {
  if (request.path !== undefined) return false;
  if (!crate) return patch?.path === undefined;
  return !crate.isLocal || !overrides.some((override) => override.request.path !== undefined);
}

function toDependency({ member, entry, request, patch, crate }: Resolved, { wantsGraph }: Project): Dependency {
  const published = crate?.isLocal ? undefined : crate;
  const { source } = published ?? patch ?? request;
  const pinned = source?.kind === "git" ? undefined : pinnedVersion(request.requirement ?? "");
  return {
    name: request.name,
    version: crate?.version ?? pinned ?? null,
    constraint: request.requirement ?? null,
    category: entry.category,
    manifest: member.file,
    alias: entry.key === request.name ? undefined : entry.key,
    source,
    checksums: crate?.checksums,
    node: wantsGraph ? published?.id : undefined,
  };
}

/** A crate may be declared alike in several tables of one file. Its finding is then reported for the first alone. */
function reportOnce(project: Project, findings: readonly Reportable[]): void {
  const groups = Map.groupBy(findings, (finding) => JSON.stringify({ ...finding, keys: finding.keys?.at(-1) }));
  for (const [first] of groups.values()) project.report(first);
}

/** Members that are missing, and dependencies that cannot be read. */
function workspaceFindings({ root, members, missing }: Workspace): Reportable[] {
  const file = "Cargo.toml";
  if (root.entries().length === 0) {
    return [{ code: "unreadable", file, message: "is empty", fix: "restore it from git" }];
  }
  const absent = missing.map((folder): Reportable => {
    const message = `the member ${folder} has no Cargo.toml`;
    return { code: "unresolved", file, message, fix: "restore it, or remove it from `members`" };
  });
  const unreadable = members.flatMap(({ file, entries }) =>
    entries.flatMap(({ key, keys, request }): Reportable[] => {
      if (typeof request !== "string") return [];
      const message = `the dependency ${key} cannot be worked out: ${request}`;
      return [{ code: "unresolved", file, keys, message, fix: "correct the entry" }];
    })
  );
  return [...absent, ...unreadable];
}

/** The finding for a dependency that allows any version, or follows a branch. */
function dependencyFindings({ member: { file }, entry: { keys }, request, patch }: Resolved): Fact[] {
  if (request.path !== undefined || patch) return [];
  const { name, source, requirement = "*" } = request;
  if (source?.kind === "git") return movingBranch(request, { file, keys });
  return requirement === "*" ? [{ code: "unpinned", file, keys, name, fix: `cargo add ${name}@<version>` }] : [];
}

function overrideFindings({ file, keys, request }: Override, lock: Lock | undefined): Fact[] {
  const { name } = request;
  const note = lock?.unusedPatches.has(name) ? "nothing uses it" : undefined;
  const change = { effect: "replaced", to: describeSource(request), setting: `[${keys[0]}]`, note } as const;
  return [{ code: "override", file, keys, name, ...change, command: UPDATE }, ...movingBranch(request, { file, keys })];
}

function movingBranch({ name, source, followsBranch }: Requirement, location: FileLocation): Fact[] {
  if (!followsBranch || source?.kind !== "git") return [];
  const fix = `cargo add ${name} --git <url> --rev <commit>`;
  return [{ code: "moving-branch", ...location, name, branch: source.ref, fix }];
}
