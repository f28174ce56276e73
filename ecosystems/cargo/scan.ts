import type { Dependency, Graph, Project, Scan } from "../../mod.ts";
import { readConfigs } from "./config.ts";
import {
  dependencyFindings,
  lockFindings,
  overrideFindings,
  place,
  type Unplaced,
  workspaceFindings,
} from "./findings.ts";
import { type Crate, type Lock, readLock } from "./lockfile.ts";
import { type Override, overridesIn } from "./manifest.ts";
import { ownCrate, type Resolved, resolveMember } from "./resolve.ts";
import { pinnedVersion, versionScheme } from "./versions.ts";
import { type Member, readWorkspace } from "./workspace.ts";

const LOCK = { file: "Cargo.lock", command: "cargo generate-lockfile" };
const NO_LOCK: Unplaced = {
  code: "no-lock",
  file: "Cargo.toml",
  message: "there is no Cargo.lock, so versions are not settled",
  fix: LOCK.command,
};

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
  const resolver = { lock, overrides, versions: versionScheme(semver) };
  const results = workspace.members.map((member) => resolveMember(member, resolver));
  const resolved = results.flatMap((result) => result.resolved);
  const dependencies = resolved.filter(isExternal).map((each) => toDependency(each, project.wantsGraph));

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
  return {
    dependencies,
    locks,
    graph: project.wantsGraph ? toGraph(lock, workspace.members, dependencies) : undefined,
  };
}

function isExternal({ request, patch, crate }: Resolved): boolean {
  return request.path === undefined && (crate ? !crate.isLocal : patch?.path === undefined);
}

function toDependency({ member, entry, request, patch, crate }: Resolved, wantsGraph: boolean): Dependency {
  const { source } = crate ?? patch ?? request;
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
    node: wantsGraph ? crate?.id : undefined,
  };
}

function toGraph(lock: Lock | undefined, members: readonly Member[], direct: readonly Dependency[]): Graph {
  if (!lock) {
    const incomplete =
      `without a readable Cargo.lock only direct dependencies are known; \`${LOCK.command}\` writes one`;
    return { packages: [], incomplete: direct.length > 0 ? incomplete : undefined };
  }
  const isPublished = (crate: Crate): boolean => !crate.isLocal;
  const packages = lock.crates.filter(isPublished).map(({ id, name, version, source, checksums, dependencies }) => (
    {
      id,
      name,
      version,
      source,
      checksums,
      dependencies: dependencies.filter(isPublished).map((to) => ({ node: to.id })),
    }
  ));
  const own = new Set(members.map((member) => ownCrate(member, lock)));
  const outsider = lock.crates.find((crate) =>
    crate.isLocal && !own.has(crate) && crate.dependencies.some(isPublished)
  );
  const incomplete = outsider &&
    `chains through local crates that are not members, such as ${outsider.name}, are left out; \`cargo tree\` shows them`;
  return { packages, incomplete };
}
