import { posix } from "node:path";
import { GAP, shortList } from "../../../kit.ts";
import type { Dependency, Graph, LockedPackage, Project, Reportable, Scan } from "../../../plugin.ts";
import { isRequirement, mavenVersions } from "../versions.ts";
import { configurationCategories, type Declared, lockedClasspaths } from "./declarations.ts";
import { lockedVersion, writeLocksCommand } from "./lockfile.ts";
import { readVersionFiles, VersionManager } from "./managed.ts";
import { type Member, readMember } from "./member.ts";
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
  const manager = new VersionManager(project, build, members, await readVersionFiles(project));
  const internal = await readIncludedModules(build, project);
  const isExternal = ({ notation }: Declared<Module>): boolean => !internal.has(notation.name);
  const resolved = await Promise.all(
    members.flatMap((member) => member.uses.filter(isExternal).map((use) => resolve(use, member, manager))),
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
  const included = builds.flatMap(({ root }) => root.allProjects());
  return new Set(included.map((member) => `${toText(member.property("group"))}:${member.name}`));
}

async function resolve(use: Declared<Module>, member: Member, manager: VersionManager): Promise<Resolved> {
  const { notation: { name, version: written }, configuration, site } = use;
  const fixed = (member.lock && lockedVersion(member.lock, name, configuration)) ?? member.forced.get(name);
  const managed = fixed || written ? undefined : await manager.findVersion(member, use);
  const asked = knownText(written ?? managed?.version);
  const selector = asked ? parseSelector(asked) : undefined;
  const [version, constraint] = [fixed ?? selector?.pin ?? null, selector?.constraint ?? null];
  const rows = configurationCategories(configuration, member.extenders)
    .map((category) => ({ name, version, constraint, manifest: site.file, source: member.source, category }));
  if (fixed || (selector && isRequirement(selector.constraint))) return { rows, site };
  const reason = asked ? `${asked.slice(0, MAX_QUOTED_VERSION)} is no version or range` : COMPUTED;
  return { rows, site, reason: managed?.reason ?? reason };
}

function memberFindings(member: Member): Reportable[] {
  const unknown = member.declared.flatMap(({ notation, configuration, site, isConstraint }) => {
    if (notation.kind !== "unknown" || isConstraint) return [];
    const known = notation.text === GAP ? "" : ` "${notation.text.slice(0, MAX_QUOTED_NOTATION).replaceAll(GAP, "…")}"`;
    return unresolved(site, `cannot work out the ${configuration} dependency${known}`);
  });
  const message = "cannot work out this repository's address, so it is not used and the packages count as private";
  const fix = "set STUDY_DEPS_REGISTRY_MAVEN to its address";
  const repositories = member.unknownRepositories.map((site) => ({ ...unresolved(site, message), fix }));
  return [...unknown, ...repositories, ...member.overrides, ...lockFindings(member)];
}

/** One finding for each file and cause, since one unreadable BOM can leave dozens of dependencies without a version. */
function missingVersions(resolved: readonly Resolved[]): Reportable[] {
  const groups = Map.groupBy(resolved.filter(({ reason }) => reason), ({ site, reason }) => `${site.file} ${reason}`);
  return [...groups.values()].map((group) => {
    const [{ site, reason }] = group;
    const names = shortList([...new Set(group.map(({ rows }) => rows[0].name))]);
    if (reason !== COMPUTED) return unresolved(site, `no version for ${names}: ${reason}`);
    const { file, line } = site;
    return { code: "unresolved", file, line, name: names, computed: "version", fix: UNRESOLVED_FIX };
  });
}

function buildGraph(members: readonly Member[], dependencies: readonly Dependency[]): Graph {
  const packages = new Map<string, LockedPackage>();
  const locked = members.flatMap(({ lock, source }) =>
    [...lock?.entries.values() ?? []].flat().map((entry) => ({ ...entry, source }))
  );
  for (const { name, version, source } of [...dependencies, ...locked]) {
    const id = `${name}:${version}`;
    if (version) packages.getOrInsert(id, { id, name, version, source, dependencies: [] });
  }
  const limitation = members.some(({ lock }) => lock)
    ? "Gradle's locks do not say which package needs which"
    : "a Gradle build without locks names only its direct dependencies";
  const incomplete = `${limitation}; \`./gradlew dependencies\` shows the whole tree`;
  return { packages: [...packages.values()], incomplete };
}

/** Findings about a project's lockfile: dynamic versions that it does not lock, and mismatches with the scripts. */
function lockFindings(member: Member): Reportable[] {
  const { project, uses } = member;
  const unpinned = uses.flatMap((use) => unpinnedFinding(member, use) ?? []);
  if (member.lock) return [...unpinned, ...outOfStep(member)];
  // Gradle's locking is optional, and fixed versions resolve the same without it.
  const locking = project.calls.find(({ name, path }) =>
    /^(?:lockAllConfigurations|activateDependencyLocking)$/.test(name) && path[0] !== "buildscript"
  );
  const file = unpinned[0]?.file ?? (uses.length > 0 ? locking?.site.file : undefined);
  if (file === undefined) return unpinned;
  const owner = project.parent ? `the project ${project.path}` : "the root project";
  const command = writeLocksCommand(project);
  const fix = locking ? command : `add dependencyLocking { lockAllConfigurations() }, then ${command}`;
  return [...unpinned, { code: "no-lock", file, owner, lockfile: "gradle.lockfile", fix }];
}

function unpinnedFinding(
  { lock, forced, project }: Member,
  { notation: { name, version }, configuration, site: { file, line } }: Declared<Module>,
): Reportable | undefined {
  if (!version || !knownText(version) || forced.has(name)) return undefined;
  if (parseSelector(version).pin || !isRequirement(version)) return undefined;
  if (lock && lockedVersion(lock, name, configuration)) return undefined;
  return { code: "unpinned", file, line, name, range: version, command: writeLocksCommand(project) };
}

/** Reports only what Gradle would certainly reject, so nothing if a rule could drop, replace or downgrade a module. */
function outOfStep({ lock, overrides, project, declared, modules, uses }: Member): Reportable[] {
  if (!lock || overrides.length > 0) return [];
  const mayDrop = project.calls.some(({ name, path }) =>
    name === "replacedBy" || path.includes("ignoredDependencies") ||
    (name === "exclude" && path[0] === "configurations")
  );
  const mayLower = declared.some(({ notation }) =>
    notation.kind === "project" || (notation.kind === "module" && notation.platform === "enforced")
  );
  const finding = { code: "out-of-step", file: lock.files[0], command: lock.command } as const;
  return uses.flatMap(({ notation: { name, version }, configuration, site }): Reportable[] => {
    const isLocked = lockedClasspaths(configuration).some((classpath) => lock.configurations.has(classpath));
    if (!site.isCertain || !isLocked) return [];
    const manifest = `${site.file}:${site.line}`;
    const locked = lockedVersion(lock, name, configuration);
    if (locked === undefined) return mayDrop ? [] : [{ ...finding, mismatches: [{ kind: "missing", name, manifest }] }];
    const { pin } = parseSelector(knownText(version) ?? "");
    const isContested = mayLower || modules.get(name)?.some(({ notation }) => notation.version !== version);
    const isTooLow = pin && !isContested && mavenVersions.compare(locked, pin) < 0;
    return isTooLow ? [{ ...finding, mismatches: [{ kind: "version", name, locked, wanted: pin, manifest }] }] : [];
  });
}
