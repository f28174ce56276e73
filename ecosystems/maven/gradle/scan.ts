import { posix } from "node:path";
import type { Dependency, Finding, Graph, LockedPackage, Project, Scan, Source } from "../../../plugin.ts";
import { listOf } from "../findings.ts";
import { isRequirement } from "../versions.ts";
import { categoriesOf } from "./configurations.ts";
import type { Declared } from "./declarations.ts";
import { lockFindings } from "./findings.ts";
import { readUserProperties } from "./home.ts";
import { lockedVersion } from "./lockfile.ts";
import { VersionManager } from "./managed.ts";
import { isUse, type Member, readMember } from "./member.ts";
import { type Build, readBuild, unresolved } from "./model/build.ts";
import type { Module } from "./notation.ts";
import { pluginVersions } from "./plugin_versions.ts";
import { knownText, type Site, textOf, UNKNOWN } from "./script/values.ts";
import { parseSelector } from "./selector.ts";
import { readVersionFiles } from "./version_files.ts";

/** A declaration's rows, and why they have no version if that is not the build's own choice. */
interface Resolved {
  readonly rows: Dependency[];
  readonly site: Site;
  readonly reason?: string;
}

/** The dependencies of a Gradle build and all its projects. */
export async function scanGradle(project: Project): Promise<Scan> {
  const userProperties = await readUserProperties(project.host);
  const build = await readBuild(project, { folder: "", name: posix.basename(project.folder), userProperties });
  const members = await Promise.all(build.root.family().map((member) => readMember(member, build, project)));
  const manager = new VersionManager(
    new Map(members.map((member) => [member.project, member])),
    pluginVersions(build),
    await readVersionFiles(project),
    project,
  );
  const internal = await includedModules(build, project);
  const isExternal = (use: Declared<Module>): boolean => isUse(use) && !internal.has(use.notation.name);
  const resolved = await Promise.all(
    members.flatMap((member) =>
      [...member.modules.values()].flat().filter(isExternal).map((use) => resolve(use, member, manager))
    ),
  );
  const findings = [...build.findings, ...members.flatMap(memberFindings), ...missingVersions(resolved)];
  // A block under `subprojects` says the same thing once for each project.
  for (const finding of new Map(findings.map((each) => [`${each.file}:${each.line} ${each.message}`, each])).values()) {
    project.report(finding);
  }
  const dependencies = resolved.flatMap(({ rows }) => rows);
  const locks = members.flatMap(({ lock }) => lock?.files.map((file) => ({ file, command: lock.command })) ?? []);
  if (!project.wantsGraph) return { dependencies, locks };
  const linked = dependencies.map((row) => row.version ? { ...row, node: `${row.name}:${row.version}` } : row);
  return { dependencies: linked, locks, graph: graphOf(members, dependencies) };
}

/** The modules that Gradle takes from an included build instead of a repository. */
async function includedModules({ settings }: Build, project: Project): Promise<Set<string>> {
  const builds = await Promise.all(settings.includedBuilds().map((folder) => readBuild(project, { folder })));
  return new Set(
    builds.flatMap(({ root }) => root.family()).map((member) => `${textOf(member.property("group"))}:${member.name}`),
  );
}

async function resolve(use: Declared<Module>, member: Member, manager: VersionManager): Promise<Resolved> {
  const { notation: { name, version: written }, configuration, site } = use;
  const settled = (member.lock && lockedVersion(member.lock, name, configuration)) ?? member.overrides.forced.get(name);
  const managed = settled || written ? undefined : await manager.versionOf(member, use);
  const asked = knownText(written ?? managed?.version);
  const selector = asked ? parseSelector(asked) : undefined;
  const isReadable = selector && isRequirement(selector.constraint);
  const row = {
    name,
    version: settled ?? selector?.pin ?? null,
    constraint: selector?.constraint ?? null,
    manifest: site.file,
    source: sourceOf(member),
  };
  const reason = managed && "reason" in managed
    ? managed.reason
    : asked
    ? `${asked.slice(0, 100)} is no version or range`
    : "it is computed when the build runs";
  const rows = categoriesOf(configuration, member.extenders).map((category) => ({ ...row, category }));
  return { rows, site, reason: settled || isReadable ? undefined : reason };
}

function sourceOf({ repositories: { urls } }: Member): Source | undefined {
  return urls.length > 0 ? { kind: "registry", registry: urls.join(" ") } : undefined;
}

function memberFindings(member: Member): Finding[] {
  const unknown = member.declared.flatMap(({ notation, configuration, site, isConstraint }) => {
    if (notation.kind !== "unknown" || isConstraint) return [];
    const known = notation.text === UNKNOWN ? "" : ` "${notation.text.slice(0, 200).replaceAll(UNKNOWN, "…")}"`;
    return unresolved(site, `cannot work out the ${configuration} dependency${known}`);
  });
  const repositories = member.repositories.unknown.map((site) => ({
    ...unresolved(
      site,
      "cannot work out this repository's address, so it is not asked and the packages count as private",
    ),
    fix: "set STUDY_DEPS_REGISTRY_MAVEN to its address",
  }));
  return [...unknown, ...repositories, ...member.overrides.findings, ...lockFindings(member)];
}

/** One finding for each file and cause, since one unread BOM leaves dozens without a version. */
function missingVersions(resolved: readonly Resolved[]): Finding[] {
  const groups = Map.groupBy(resolved.filter(({ reason }) => reason), ({ site, reason }) => `${site.file} ${reason}`);
  return [...groups.values()].map((group) => {
    const names = [...new Set(group.map(({ rows }) => rows[0].name))];

    return unresolved(group[0].site, `no version for ${listOf(names)}: ${group[0].reason}`);
  });
}

function graphOf(members: readonly Member[], dependencies: readonly Dependency[]): Graph {
  const packages = new Map<string, LockedPackage>();
  const add = (name: string, version: string, source: Source | undefined): void => {
    const id = `${name}:${version}`;
    if (!packages.has(id)) packages.set(id, { id, name, version, source, dependencies: [] });
  };
  for (const { name, version, source } of dependencies) if (version) add(name, version, source);
  for (const member of members) {
    const source = sourceOf(member);
    for (const entries of member.lock?.entries.values() ?? []) {
      for (const { name, version } of entries) add(name, version, source);
    }
  }
  const lacks = members.some(({ lock }) => lock)
    ? "Gradle's locks do not say which package needs which"
    : "a Gradle build without locks names only its direct dependencies";
  return { packages: [...packages.values()], incomplete: `${lacks}; \`./gradlew dependencies\` shows the whole tree` };
}
