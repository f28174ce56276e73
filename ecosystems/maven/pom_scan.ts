import { shortList } from "../../kit.ts";
import type { Category, Dependency, Fact, FileLocation, Project, Reportable, Scan, XmlElement } from "../../plugin.ts";
import { formatCoordinates, isPublishable, packageName } from "./coordinates.ts";
import { loadManagement, type Management, type MissingPom, type Requirement } from "./management.ts";
import { LocalPoms, type Pom } from "./manifest.ts";
import { type Model, modelCoordinates, modelRepositories, Models } from "./models.ts";
import { nameProblem } from "./names.ts";
import { firstReference, pomExpander, readMavenConfig } from "./properties.ts";
import { PublishedPoms } from "./published.ts";
import { registrySource } from "./repositories.ts";
import { isRequirement, isSnapshot, mavenVersions, pinnedVersion } from "./versions.ts";
import { readReactor } from "./workspace.ts";

/** One module of the build, with its external dependencies. */
interface ScannedModule {
  readonly model: Model;
  readonly management: Management;
  readonly requirements: readonly Requirement[];
}

const NEWEST_KNOWN_MODEL = "4.1.0";
const OVERRIDE_FIX =
  "remove it once it is no longer needed; `mvn help:effective-pom -Dverbose` shows where each version is set";

const CATEGORIES = new Map<string, Category>([
  ["test", "dev"],
  ["test-only", "dev"],
  ["test-runtime", "dev"],
  ["provided", "build"],
  ["compile-only", "build"],
]);

/** The direct dependencies of `pom.xml` and its modules. */
export async function scanPoms(project: Project): Promise<Scan> {
  const local = new LocalPoms(project);
  const root = await local.read("pom.xml");
  if (!root) {
    if (await project.xml("pom.xml")) {
      const message = "is not a POM: its top element is not <project>";
      const fix = "fix the file, or restore it from git";
      project.report({ code: "unreadable", file: "pom.xml", line: 1, message, fix });
    }
    return { dependencies: [] };
  }

  const published = new PublishedPoms(project);
  const reactor = await readReactor(root, project, local);
  for (const finding of reactor.findings) project.report(finding);
  checkModelVersions(reactor.members, project);
  const poms = [...reactor.members, ...reactor.profileModules];
  const models = new Models(
    (coordinates, repositories) => published.load(coordinates, registrySource(repositories, coordinates.version)),
    { local, poms, defined: await readMavenConfig(project, "") },
  );
  const own = Map.groupBy((await Promise.all(poms.map((pom) => models.load(pom)))).map(modelCoordinates), packageName);
  // A dependency on another version of one of the build's modules is external: it comes from a repository.
  const isInternal = ({ name, version }: Requirement): boolean | undefined =>
    own.get(name)?.some((built) => version === undefined || mavenVersions.satisfies(built.version, version) !== false);

  const modules = await Promise.all(reactor.members.map(async (pom) => {
    const model = await models.load(pom);
    const management = await loadManagement(model, models);
    // A `system` dependency is a local jar, not a published package.
    const requirements = management.requirements().filter((found) => found.scope !== "system" && !isInternal(found));
    return { model, management, requirements };
  }));
  checkModules(modules, published, project);
  const dependencies = modules.flatMap(toDependencies);
  return project.wantsGraph ? withGraph(dependencies) : { dependencies };
}

function toDependencies({ model, requirements }: ScannedModule): Dependency[] {
  const repositories = modelRepositories(model);
  return requirements.filter(({ name }) => !nameProblem(name)).map(({ name, version: asked, scope, pom }) => {
    const constraint = asked === undefined || firstReference(asked) ? null : asked;
    const version = pinnedVersion(constraint ?? "") ?? null;
    const source = registrySource(repositories, version);
    const manifest = pom.file ?? model.lineage[0].file ?? "pom.xml";
    const category = CATEGORIES.get(scope) ?? "runtime";
    return { name, version, constraint, category, manifest, ...(source && { source }) };
  });
}

function withGraph(direct: readonly Dependency[]): Scan {
  const dependencies = direct.map((row) => ({ ...row, node: `pom.xml ${row.name}@${row.version}` }));
  const packages = new Map(
    dependencies.map(({ node: id, name, version, source }) => [id, { id, name, version, source, dependencies: [] }]),
  );
  const incomplete = "a pom.xml names only direct dependencies; `mvn dependency:tree` shows the rest";
  return { dependencies, graph: { packages: [...packages.values()], incomplete } };
}

/** Reports POMs of a newer model version, which may be misread. */
function checkModelVersions(members: readonly Pom[], project: Project): void {
  for (const pom of members) {
    const element = pom.root.at("modelVersion");
    if (!element || mavenVersions.compare(element.text, NEWEST_KNOWN_MODEL) <= 0) continue;
    const format = element.text;
    project.report({ code: "newer-format", ...position(pom, element), format, newestKnown: NEWEST_KNOWN_MODEL });
  }
}

/**
 * Reports each dependency's problem at its line. If a missing parent or BOM may define its version, it is listed in
 * that POM's finding instead, which all the modules share.
 */
function checkModules(modules: readonly ScannedModule[], published: PublishedPoms, project: Project): void {
  const affected = new Map<string, { missing: MissingPom; module: Pom; names: Set<string> }>();
  for (const { model, management, requirements } of modules) {
    const [module] = model.lineage;
    for (const missing of management.missingPoms) {
      affected.getOrInsert(formatCoordinates(missing.coordinates), { missing, module, names: new Set() });
    }
    for (const requirement of requirements) {
      const problem = findProblem(requirement, position(requirement.pom, requirement.entry.element, module));
      if (!problem) continue;
      const causes = likelyCauses(requirement, management.missingPoms);
      for (const { coordinates } of causes) affected.get(formatCoordinates(coordinates))?.names.add(requirement.name);
      if (!causes.length) project.report(problem);
    }
    if (!project.wantsGraph) continue;
    for (const fact of [...entryOverrides(model, management), ...propertyOverrides(model)]) project.report(fact);
  }
  for (const [name, { missing: { role, coordinates, skipReason, pom, element }, module, names }] of affected) {
    const wasLookedUp = isPublishable(coordinates) && !skipReason;
    const why = wasLookedUp ? published.whyMissing(coordinates) : skipReason ?? "does not name an exact release";
    const effect = names.size
      ? `so no version is known for ${shortList([...names])}`
      : "so any versions or dependencies that it sets are missing";
    const message = `the ${role} ${name} ${why}, ${effect}`;
    const fix = wasLookedUp && !project.registry
      ? "run `mvn validate` to download it; `study-deps add` fetches it by itself"
      : "check its coordinates and the repositories with `mvn validate`";
    project.report({ code: "unresolved", ...position(pom, element, module), message, fix });
  }
}

/** The file and line of an element of `pom`. A published POM has no file, so its `module`'s `<parent>` is used. */
function position(pom: Pom, element: XmlElement, module: Pom = pom): FileLocation {
  if (pom.file !== undefined) return { file: pom.file, line: element.line };
  return { file: module.file ?? "pom.xml", line: (module.parent?.element ?? module.root).line };
}

function findProblem({ name, version, profileVersion }: Requirement, at: FileLocation): Reportable | undefined {
  const unresolved = (message: string, fix: string): Reportable => ({ code: "unresolved", ...at, message, fix });
  const reference = firstReference(`${name} ${version}`);
  if (reference) {
    const fix = "define it in <properties> or in .mvn/maven.config";
    return unresolved(`the dependency ${name} uses ${reference}, which has no value here`, fix);
  }
  if (nameProblem(name)) {
    return unresolved(`the dependency "${name}" has an invalid name`, "fix its groupId and artifactId");
  }
  if (version === undefined) {
    return unresolved(`no version is set for ${name}`, "add a <version>, or an entry in <dependencyManagement>");
  }
  if (!isRequirement(version)) {
    return unresolved(`${name} asks for "${version}", which is no version or range`, "fix its <version>");
  }
  if (profileVersion) {
    const { version: other, profile } = profileVersion;
    const fix = "see `mvn help:active-profiles`, and ask for the other version if that profile is active";
    return unresolved(`${name} is listed at ${version}, but is ${other} where the profile ${profile} is active`, fix);
  }
  const pinned = pinnedVersion(version);
  if (pinned && !isSnapshot(pinned)) return undefined;
  const goal = pinned ? "lock-snapshots" : /^[[(]/.test(version) ? "resolve-ranges" : "use-latest-releases";
  return { code: "unpinned", ...at, name, range: version, command: `mvn versions:${goal}` };
}

/** The missing POMs that could explain why a dependency has no version. Those of its own group are preferred. */
function likelyCauses({ name, version }: Requirement, missing: readonly MissingPom[]): readonly MissingPom[] {
  if (nameProblem(name)) return [];
  // Properties are inherited from parents, but not imported from BOMs.
  if (version !== undefined) return firstReference(version) ? missing.filter(({ role }) => role === "parent") : [];
  const related = missing.filter(({ coordinates }) => name.replace(":", ".").startsWith(`${coordinates.group}.`));
  return related.length ? related : missing;
}

/** Where a module's own entries replace a version that a published parent or BOM manages. */
function entryOverrides({ lineage: [own], expand }: Model, management: Management): Fact[] {
  return [...own.dependencies, ...[...own.managed.values()].flat()].flatMap((entry) => {
    const version = expand(entry.version);
    const replaced = version && management.entriesFor(entry).find(({ pom }) => isPublished(pom));
    if (!replaced || !replaced.version || replaced.version === version) return [];
    const name = expand(packageName(entry));
    const note = `${packageName(replaced.pom)} sets ${replaced.version}`;
    return { code: "override", ...position(own, entry.element), name, to: version, note, fix: OVERRIDE_FIX };
  });
}

/** Where a module's own properties replace one that a published parent uses as a version. */
function propertyOverrides({ lineage, expand }: Model): Fact[] {
  const [own] = lineage;
  const published = lineage.filter(isPublished);
  const inherited = pomExpander(published);
  return [...own.properties].flatMap(([name, element]) => {
    const reference = `\${${name}}`;
    const definer = published.find((pom) => pom.properties.has(name));
    if (!definer || inherited(reference) === expand(reference) || !setsVersion(published, reference)) return [];
    const note = `${packageName(definer)} sets ${inherited(reference)}`;
    return { code: "override", ...position(own, element), name, to: expand(reference), note, fix: OVERRIDE_FIX };
  });
}

function setsVersion(poms: readonly Pom[], reference: string): boolean {
  return poms.some((pom) => [pom.imports, ...pom.managed.values()].flat().some(({ version }) => version === reference));
}

function isPublished(pom: Pom): boolean {
  return pom.file === undefined;
}
