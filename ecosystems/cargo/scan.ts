import type { Dependency, Project, Scan } from "../../plugin.ts";
import { readConfigs } from "./config.ts";
import {
  dependencyFindings,
  lockFindings,
  overrideFindings,
  place,
  type Unplaced,
  workspaceFindings,
} from "./findings.ts";
import { graphOf } from "./graph.ts";
import { readLock } from "./lockfile.ts";
import { type Override, overridesIn } from "./manifest.ts";
import { ownCrate, type Resolved, resolveMember } from "./resolve.ts";
import { pinnedVersion, versionScheme } from "./versions.ts";
import { readWorkspace } from "./workspace.ts";

const LOCK = { file: "Cargo.lock", command: "cargo generate-lockfile" };
const NO_LOCK: Unplaced = {
  code: "no-lock",
  file: "Cargo.toml",
  message: "has no lockfile, so its versions are not settled",
  fix: LOCK.command,
};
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

  const overriding = [...configs, { file: "Cargo.toml", data: workspace.root }]
    .map(({ file, data }) => ({ file, overrides: overridesIn(data) }));
  const overrides = Map.groupBy(overriding.flatMap((file) => file.overrides), ({ request }) => request.name);
  const own = new Set(workspace.members.flatMap((member) => ownCrate(member, lock) ?? []));
  const resolver = { lock, namesMembers: own.size > 0, overrides, versions: versionScheme(semver) };
  const results = workspace.members.map((member) => resolveMember(member, resolver));
  const resolved = results.flatMap((result) => result.resolved);
  const dependencies = resolved.filter((each) => isExternal(each, overrides)).map((each) =>
    rowOf(each, project.wantsGraph)
  );

  // Patching a member's name to its own folder only ties the workspace together.
  const memberNames = new Set(workspace.members.map(({ name }) => name));
  const isNotable = ({ request }: Override): boolean => request.path === undefined || !memberNames.has(request.name);
  const findings = [
    ...workspaceFindings(workspace),
    ...lock ? lockFindings(lock, results.flatMap((result) => result.disagreements)) : [],
    ...!hasLock && dependencies.length > 0 ? [NO_LOCK] : [],
    ...resolved.flatMap(dependencyFindings),
    ...overriding.flatMap(({ file, overrides }) => overrideFindings(file, overrides.filter(isNotable), lock)),
  ];
  for (const finding of await place(findings, project)) project.report(finding);
  if (!project.wantsGraph) return { dependencies, locks };
  const incomplete = dependencies.length > 0 ? NO_GRAPH : undefined;
  return { dependencies, locks, graph: lock ? graphOf(lock, own) : { packages: [], incomplete } };
}

/** A crate that is locked as a folder is still external if nothing puts a folder in its place any more. */
function isExternal({ request, patch, crate }: Resolved, overrides: ReadonlyMap<string, readonly Override[]>): boolean {
  if (request.path !== undefined) return false;
  if (!crate) return patch?.path === undefined;
  return !crate.isLocal || !overrides.get(request.name)?.some((override) => override.request.path !== undefined);
}

function rowOf({ member, entry, request, patch, crate }: Resolved, wantsGraph: boolean): Dependency {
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
