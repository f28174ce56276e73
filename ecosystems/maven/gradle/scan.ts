import { posix } from "node:path";
import { GAP, shortList } from "../../../kit.ts";
import type { Dependency, Graph, LockedPackage, Project, Reportable, Scan, Source } from "../../../plugin.ts";
import { isRequirement } from "../versions.ts";
import { configurationCategories } from "./configurations.ts";
import type { Declared } from "./declarations.ts";
import { lockFindings } from "./findings.ts";
import { lockedVersion } from "./lockfile.ts";
import { readVersionFiles, VersionManager } from "./managed.ts";
import { isCodeDependency, type Member, readMember } from "./member.ts";
import { type Build, readBuild, unresolved, UNRESOLVED_FIX } from "./model/build.ts";
import type { Module } from "./notation.ts";
import { readUserProperties } from "./properties.ts";
import { knownText, type Site, toText } from "./script/values.ts";
import { parseSelector } from "./selector.ts";

/** A declaration as one dependency for each category. `reason` says why its version is unknown, if it is. */
interface Resolved {
  readonly rows: Dependency[];
  readonly site: Site;
  readonly reason?: string;
}

/** A script can build very long strings, so a finding quotes only this many characters. */
const MAX_QUOTED_VERSION = 100;
const MAX_QUOTED_NOTATION = 200;

/** The reason for a version that only running the build would tell. */
const COMPUTED = "computed";

/** The dependencies of a Gradle build and all its projects. */
export async function scanGradle(project: Project): Promise<Scan> {
  const userProperties = await readUserProperties(project.host);
  const build = await readBuild(project, { folder: "", name: posix.basename(project.folder), userProperties });
  const members = await Promise.all(build.root.allProjects().map((member) => readMember(member, build, project)));
  const manager = new VersionManager(build, members, await readVersionFiles(project), project);
  const internal = await readIncludedModules(build, project);
  const isExternal = (use: Declared<Module>): boolean => isCodeDependency(use) && !internal.has(use.notation.name);
  const resolved = await Promise.all(
    members.flatMap((member) =>
      [...member.modules.values()].flat().filter(isExternal).map((use) => resolve(use, member, manager))
    ),
  );
  const findings = [...build.findings, ...members.flatMap(memberFindings), ...missingVersions(resolved)];
  for (const finding of findings) project.report(finding);
  const dependencies = resolved.flatMap(({ rows }) => rows);
  const locks = members.flatMap(({ lock }) => lock?.files.map((file) => ({ file, command: lock.command })) ?? []);
  if (!project.wantsGraph) return { dependencies, locks };
  const linked = dependencies.map((row) => row.version ? { ...row, node: `${row.name}:${row.version}` } : row);
  return { dependencies: linked, locks, graph: buildGraph(members, dependencies) };
}

/** The modules that Gradle takes from an included build instead of a repository. */
async function readIncludedModules({ settings }: Build, project: Project): Promise<Set<string>> {
  const builds = await Promise.all(settings.includedBuilds().map((folder) => readBuild(project, { folder })));
  return new Set(
    builds.flatMap(({ root }) => root.allProjects()).map((member) =>
      `${toText(member.property("group"))}:${member.name}`
    ),
  );
}

async function resolve(use: Declared<Module>, member: Member, manager: VersionManager): Promise<Resolved> {
  const { notation: { name, version: written }, configuration, site } = use;
  const fixed = (member.lock && lockedVersion(member.lock, name, configuration)) ?? member.overrides.forced.get(name);
  const managed = fixed || written ? undefined : await manager.findVersion(member, use);
  const asked = knownText(written ?? managed?.version);
  const selector = asked ? parseSelector(asked) : undefined;
  const isReadable = selector && isRequirement(selector.constraint);
  const row = {
    name,
    version: fixed ?? selector?.pin ?? null,
    constraint: selector?.constraint ?? null,
    manifest: site.file,
    source: member.repositories.source,
  };
  const reason = managed && "reason" in managed
    ? managed.reason
    : asked
    ? `${asked.slice(0, MAX_QUOTED_VERSION)} is no version or range`
    : COMPUTED;
  const rows = configurationCategories(configuration, member.extenders).map((category) => ({ ...row, category }));
  return { rows, site, reason: fixed || isReadable ? undefined : reason };
}

function memberFindings(member: Member): Reportable[] {
  const unknown = member.declared.flatMap(({ notation, configuration, site, isConstraint }) => {
    if (notation.kind !== "unknown" || isConstraint) return [];
    const known = notation.text === GAP ? "" : ` "${notation.text.slice(0, MAX_QUOTED_NOTATION).replaceAll(GAP, "…")}"`;
    return unresolved(site, `cannot work out the ${configuration} dependency${known}`);
  });
  const message = "cannot work out this repository's address, so it is not used and the packages count as private";
  const fix = "set STUDY_DEPS_REGISTRY_MAVEN to its address";
  const repositories = member.repositories.unknown.map((site) => ({ ...unresolved(site, message), fix }));
  return [...unknown, ...repositories, ...member.overrides.findings, ...lockFindings(member)];
}

/** One finding for each file and cause, since one unreadable BOM can leave dozens of dependencies without a version. */
function missingVersions(resolved: readonly Resolved[]): Reportable[] {
  const groups = Map.groupBy(resolved.filter(({ reason }) => reason), ({ site, reason }) => `${site.file} ${reason}`);
  return [...groups.values()].map((group) => {
    const [{ site, reason }] = group;
    const names = shortList([...new Set(group.map(({ rows }) => rows[0].name))]);
    if (reason !== COMPUTED) return unresolved(site, `no version for ${names}: ${reason}`);
    return {
      code: "unresolved",
      file: site.file,
      line: site.line,
      name: names,
      computed: "version",
      fix: UNRESOLVED_FIX,
    };
  });
}

function buildGraph(members: readonly Member[], dependencies: readonly Dependency[]): Graph {
  const packages = new Map<string, LockedPackage>();
  const add = (name: string, version: string, source: Source | undefined): void => {
    const id = `${name}:${version}`;
    packages.getOrInsert(id, { id, name, version, source, dependencies: [] });
  };
  for (const { name, version, source } of dependencies) if (version) add(name, version, source);
  for (const { lock, repositories } of members) {
    for (const { name, version } of [...lock?.entries.values() ?? []].flat()) add(name, version, repositories.source);
  }
  const limitation = members.some(({ lock }) => lock)
    ? "Gradle's locks do not say which package needs which"
    : "a Gradle build without locks names only its direct dependencies";
  return {
    packages: [...packages.values()],
    incomplete: `${limitation}; \`./gradlew dependencies\` shows the whole tree`,
  };
}
