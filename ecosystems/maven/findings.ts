import { shortList } from "../../kit.ts";
import type { Fact, FileLocation, Project, Reportable, XmlElement } from "../../plugin.ts";
import { formatCoordinates, isPublishable, packageName } from "./coordinates.ts";
import { managedEntries, type Management, type MissingPom, type Requirement } from "./management.ts";
import type { Pom } from "./manifest.ts";
import { dependencyKey, type Model } from "./models.ts";
import { nameProblem } from "./names.ts";
import { firstReference, pomExpander } from "./properties.ts";
import type { PublishedPoms } from "./published.ts";
import { isRequirement, isSnapshot, mavenVersions, pinnedVersion } from "./versions.ts";
import type { Reactor } from "./workspace.ts";

/** One module of the build, with its external dependencies. */
export interface ScannedModule {
  readonly model: Model;
  readonly management: Management;
  readonly requirements: readonly Requirement[];
}

const NEWEST_KNOWN_MODEL = "4.1.0";
const OVERRIDE_FIX =
  "remove it once it is no longer needed; `mvn help:effective-pom -Dverbose` shows where each version is set";

/** Reports modules that could not be read, or may be misread. */
export function checkReactor({ members, missing, overLimit }: Reactor, project: Project): void {
  if (overLimit) {
    const message = `the build is over the limit of ${overLimit}, so the rest of its modules are not listed`;
    const fix = "real builds stay far below this limit: check where it came from";
    project.report({ code: "unresolved", ...position(members[0], members[0].root), message, fix });
  }
  for (const { pom, element } of missing) {
    const message = `the module ${element.text} has no POM, so its dependencies are not listed`;
    const fix = "check the module out, or remove it from <modules>";
    project.report({ code: "unresolved", ...position(pom, element), message, fix });
  }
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
export function checkModules(modules: readonly ScannedModule[], published: PublishedPoms, project: Project): void {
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
    if (project.wantsGraph) {
      for (const override of [...entryOverrides(model, management), ...propertyOverrides(model)]) {
        project.report(override);
      }
    }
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

function findProblem(
  { name, version, profileVersion }: Requirement,
  at: FileLocation,
): Reportable | undefined {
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
    const version = expand(entry.version ?? "");
    const replaced = version &&
      managedEntries(management, dependencyKey(entry, expand)).find(({ pom }) => isPublished(pom));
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
