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

/** A missing parent or BOM, and the dependencies whose versions it may define. */
interface MissingPomImpact {
  readonly missing: MissingPom;
  readonly position: FileLocation;
  readonly names: Set<string>;
}

const NEWEST_KNOWN_MODEL = "4.1.0";

const OVERRIDE_FIX =
  "remove it once it is no longer needed; `mvn help:effective-pom -Dverbose` shows where each version is set";

/** Reports the findings of a POM scan. */
export class PomFindings {
  readonly #project: Project;
  readonly #published: PublishedPoms;

  readonly #impacts = new Map<string, MissingPomImpact>();

  constructor(project: Project, published: PublishedPoms) {
    this.#project = project;
    this.#published = published;
  }

  checkReactor({ members, missing, overLimit }: Reactor): void {
    if (overLimit) {
      const [root] = members;
      const message = `the build is over the limit of ${overLimit}, so the rest of its modules are not listed`;
      this.#project.report({
        code: "unresolved",
        ...positionInModule(root, root.root, root),
        message,
        fix: "real builds stay far below this limit: check where it came from",
      });
    }
    for (const { pom, element } of missing) {
      const message = `the module ${element.text} has no POM, so its dependencies are not listed`;
      const fix = "check the module out, or remove it from <modules>";
      this.#project.report({ code: "unresolved", ...positionInModule(pom, element, pom), message, fix });
    }
    for (const pom of members) {
      const element = pom.root.at("modelVersion");
      if (!element || mavenVersions.compare(element.text, NEWEST_KNOWN_MODEL) <= 0) continue;
      const versions = { format: element.text, newestKnown: NEWEST_KNOWN_MODEL };
      this.#project.report({ code: "newer-format", ...positionInModule(pom, element, pom), ...versions });
    }
  }

  /**
   * Reports each dependency's problem at its line. If a missing parent or BOM may define its version, it is listed in
   * that POM's finding instead.
   */
  checkModule(
    { lineage: [module] }: Model,
    missingPoms: readonly MissingPom[],
    requirements: readonly Requirement[],
  ): void {
    const impacts = missingPoms.map((missing) =>
      this.#impacts.getOrInsertComputed(formatCoordinates(missing.coordinates), () => ({
        missing,
        position: positionInModule(missing.pom, missing.element, module),
        names: new Set(),
      }))
    );

    for (const requirement of requirements) {
      const { name, pom, entry } = requirement;
      const problem = findProblem(requirement, positionInModule(pom, entry.element, module));
      if (!problem) continue;
      const causes = likelyCauses(requirement, impacts);
      for (const { names } of causes) names.add(name);
      if (!causes.length) this.#project.report(problem);
    }
  }

  /** Call this after the last module, when all the affected dependencies are known. */
  reportMissingPoms(): void {
    for (const { missing: { role, coordinates, skipReason: refusal }, position, names } of this.#impacts.values()) {
      const isNamed = isPublishable(coordinates) && !refusal;
      const why = isNamed ? this.#published.whyMissing(coordinates) : refusal ?? "does not name an exact release";
      const effect = names.size
        ? `so no version is known for ${shortList([...names])}`
        : "so any versions or dependencies that it sets are missing";
      const fix = isNamed && !this.#project.registry
        ? "run `mvn validate` to download it; `study-deps add` fetches it by itself"
        : "check its coordinates and the repositories with `mvn validate`";
      this.#project.report({
        code: "unresolved",
        ...position,
        message: `the ${role} ${formatCoordinates(coordinates)} ${why}, ${effect}`,
        fix,
      });
    }
  }
}

/** The file and line of an element of `pom`. A published POM has no file, so its `module`'s `<parent>` is used. */
function positionInModule(pom: Pom, element: XmlElement, module: Pom): FileLocation {
  if (pom.file !== undefined) return { file: pom.file, line: element.line };
  return { file: module.file ?? "pom.xml", line: (module.parent?.element ?? module.root).line };
}

function findProblem(
  { name, version, profileVersion: elsewhere }: Requirement,
  position: FileLocation,
): Reportable | undefined {
  const unresolved = (message: string, fix: string): Reportable => ({ code: "unresolved", ...position, message, fix });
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
  if (elsewhere) {
    return unresolved(
      `${name} is listed at ${version}, but is ${elsewhere.version} where the profile ${elsewhere.profile} is active`,
      "see `mvn help:active-profiles`, and ask for the other version if that profile is active",
    );
  }
  const pinned = pinnedVersion(version);
  if (pinned && !isSnapshot(pinned)) return undefined;

  const goal = pinned ? "lock-snapshots" : /^[[(]/.test(version) ? "resolve-ranges" : "use-latest-releases";
  return { code: "unpinned", ...position, name, range: version, command: `mvn versions:${goal}` };
}

/** The missing POMs that could explain why a dependency has no version. Those of its own group are preferred. */
function likelyCauses(
  { name, version }: Requirement,
  impacts: readonly MissingPomImpact[],
): readonly MissingPomImpact[] {
  if (nameProblem(name)) return [];
  // Properties are inherited from parents, but not imported from BOMs.
  if (version !== undefined) {
    return firstReference(version) ? impacts.filter(({ missing }) => missing.role === "parent") : [];
  }
  const related = impacts.filter(({ missing }) => name.replace(":", ".").startsWith(`${missing.coordinates.group}.`));
  return related.length ? related : impacts;
}

/** Finds where a module's own POM replaces a version that a published parent or BOM sets. */
export function findOverrides(model: Model, management: Management): Fact[] {
  return [...entryOverrides(model, management), ...propertyOverrides(model)];
}

function entryOverrides({ lineage: [own], expand }: Model, management: Management): Fact[] {
  return [...own.dependencies, ...[...own.managed.values()].flat()].flatMap((entry) => {
    const version = expand(entry.version ?? "");
    const replaced = version &&
      managedEntries(management, dependencyKey(entry, expand)).find(({ pom }) => isPublished(pom));
    if (!replaced || !replaced.version || replaced.version === version) return [];
    const override = {
      name: expand(packageName(entry)),
      to: version,
      note: `${packageName(replaced.pom)} sets ${replaced.version}`,
    };
    return { code: "override", ...positionInModule(own, entry.element, own), ...override, fix: OVERRIDE_FIX };
  });
}

function propertyOverrides({ lineage, expand }: Model): Fact[] {
  const [own] = lineage;
  const published = lineage.filter(isPublished);
  const inherited = pomExpander(published);
  return [...own.properties].flatMap(([name, element]) => {
    const reference = `\${${name}}`;
    const definer = published.find((pom) => pom.properties.has(name));
    if (!definer || inherited(reference) === expand(reference) || !setsVersion(published, reference)) return [];
    const override = { name, to: expand(reference), note: `${packageName(definer)} sets ${inherited(reference)}` };
    return { code: "override", ...positionInModule(own, element, own), ...override, fix: OVERRIDE_FIX };
  });
}

function setsVersion(poms: readonly Pom[], reference: string): boolean {
  return poms.some((pom) => [pom.imports, ...pom.managed.values()].flat().some(({ version }) => version === reference));
}

function isPublished(pom: Pom): boolean {
  return pom.file === undefined;
}
