import type { Dependency, Project, Reportable, Scan } from "../../plugin.ts";
import { dependencyFindings, lockFinding, overrideFindings, workspaceFindings } from "./findings.ts";
import { buildGraph, readLock } from "./lockfile.ts";
import { type Override, overridesIn } from "./manifest.ts";
import { ownCrate, type Resolved, resolveMember } from "./resolve.ts";
import { readConfigs } from "./settings.ts";
import { pinnedVersion, versionScheme } from "./versions.ts";
import { readWorkspace } from "./workspace.ts";

const LOCK = { file: "Cargo.lock", command: "cargo generate-lockfile" };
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
  const lock = lockData && readLock(lockData);

  const overrideFiles = [...configs, { file: "Cargo.toml", data: workspace.root }]
    .map(({ file, data }) => ({ file, overrides: overridesIn(data) }));
  const overrides = Map.groupBy(overrideFiles.flatMap((file) => file.overrides), ({ request }) => request.name);
  const own = new Set(workspace.members.flatMap((member) => ownCrate(member, lock) ?? []));
  const resolver = { lock, listsMembers: own.size > 0, overrides, versions: versionScheme(semver) };
  const results = workspace.members.map((member) => resolveMember(member, resolver));
  const resolved = results.flatMap((result) => result.resolved);
  const dependencies = resolved.filter((each) => isExternal(each, overrides)).map((each) =>
    toDependency(each, project.wantsGraph)
  );

  // A patch that points a member's name at its own folder only links the workspace's crates, so it is not reported.
  const memberNames = new Set(workspace.members.map(({ name }) => name));
  const isNotable = ({ request }: Override): boolean => request.path === undefined || !memberNames.has(request.name);
  const findings: Reportable[] = [
    ...workspaceFindings(workspace),
    ...lock ? [lockFinding(lock, results.flatMap((result) => result.mismatches))] : [],
    ...!hasLock && dependencies.length > 0
      ? [{ code: "no-lock", file: "Cargo.toml", command: LOCK.command } as const]
      : [],
    ...resolved.flatMap(dependencyFindings),
    ...overrideFiles.flatMap(({ file, overrides }) => overrideFindings(file, overrides.filter(isNotable), lock)),
  ];
  for (const finding of withoutRepeats(findings)) project.report(finding);
  if (!project.wantsGraph) return { dependencies, locks };
  const incomplete = dependencies.length > 0 ? NO_GRAPH : undefined;
  return { dependencies, locks, graph: lock ? buildGraph(lock, own) : { packages: [], incomplete } };
}

/** A crate may be declared alike in several tables of one file. Its finding is then given once. */
function withoutRepeats(findings: readonly Reportable[]): Iterable<Reportable> {
  const unique = new Map<string, Reportable>();
  for (const finding of findings) {
    unique.getOrInsert(JSON.stringify({ ...finding, keys: finding.keys?.at(-1) }), finding);
  }
  return unique.values();
}

/** A crate that is locked as a local folder is external again once the override that made it local is gone. */
function isExternal({ request, patch, crate }: Resolved, overrides: ReadonlyMap<string, readonly Override[]>): boolean {
  if (request.path !== undefined) return false;
  if (!crate) return patch?.path === undefined;
  return !crate.isLocal || !overrides.get(request.name)?.some((override) => override.request.path !== undefined);
}

function toDependency({ member, entry, request, patch, crate }: Resolved, wantsGraph: boolean): Dependency {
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
