import type { Finding, Project, XmlElement } from "../../plugin.ts";
import { isPublishable, labelOf } from "./coordinates.ts";
import type { Gap } from "./management.ts";
import type { Pom } from "./manifest.ts";
import type { Model } from "./models.ts";
import { nameProblem } from "./names.ts";
import { firstReference } from "./properties.ts";
import type { PublishedPoms } from "./published.ts";
import type { Requirement } from "./resolve.ts";
import { isRequirement, isSnapshot, mavenVersions, pinnedVersion } from "./versions.ts";
import type { Reactor } from "./workspace.ts";

type Place = Pick<Finding, "file" | "line">;
type Problem = Omit<Finding, keyof Place>;

/** A missing POM, with the dependencies whose versions it may hold. */
interface OpenGap {
  readonly gap: Gap;
  readonly place: Place;
  readonly names: Set<string>;
}

const KNOWN_MODEL = "4.1.0";
const NAMES_SHOWN = 3;

/** Words the findings of a POM scan. Modules inherit their parents' faults, and each is told once. */
export class Findings {
  readonly #project: Project;
  readonly #published: PublishedPoms;
  readonly #told = new Set<string>();
  readonly #gaps = new Map<string, OpenGap>();

  constructor(project: Project, published: PublishedPoms) {
    this.#project = project;
    this.#published = published;
  }

  add(finding: Finding): void {
    const key = `${finding.file}:${finding.line}:${finding.message}`;
    if (!this.#told.has(key)) this.#project.report(finding);
    this.#told.add(key);
  }

  notAPom(file: string): void {
    const message = "is not a POM: its top element is not <project>";
    this.add({ code: "unreadable", file, line: 1, message, fix: "mend the file, or restore it from git" });
  }

  ofReactor({ members, missing, overLimit }: Reactor): void {
    if (overLimit) {
      const [root] = members;
      const message = `the build is over the limit of ${overLimit}, so the rest of its modules are not listed`;
      this.add({
        code: "unresolved",
        ...placeOf(root, root.root, root),
        message,
        fix: "real builds stay far below this limit: check where it came from",
      });
    }
    for (const { pom, element } of missing) {
      const message = `the module ${element.text} has no POM, so its dependencies are not listed`;
      const fix = "check the module out, or take it off the list";
      this.add({ code: "unresolved", ...placeOf(pom, element, pom), message, fix });
    }
    for (const pom of members) {
      const element = pom.root.at("modelVersion");
      if (!element || mavenVersions.compare(element.text, KNOWN_MODEL) <= 0) continue;
      const message = `has model version ${element.text}, newer than ${KNOWN_MODEL}, so some of it may be misread`;
      this.add({ code: "newer-format", ...placeOf(pom, element, pom), message, fix: "update study-deps" });
    }
  }

  /** A version that a missing parent or BOM may hold is told with that POM, and any other fault where it is. */
  ofModule({ lineage: [module] }: Model, gaps: readonly Gap[], requirements: readonly Requirement[]): void {
    const open = gaps.map((gap) =>
      this.#gaps.getOrInsertComputed(labelOf(gap.coordinates), () => ({
        gap,
        place: placeOf(gap.pom, gap.element, module),
        names: new Set(),
      }))
    );
    const parents = open.filter(({ gap }) => gap.role === "parent");
    for (const requirement of requirements) {
      const problem = problemOf(requirement);
      if (!problem) continue;
      const { name, version, pom, entry } = requirement;
      const suspects = nameProblem(name)
        ? []
        : version === undefined
        ? likeliest(open, name)
        : firstReference(version)
        ? parents
        : [];
      for (const { names } of suspects) names.add(name);
      if (!suspects.length) this.add({ ...problem, ...placeOf(pom, entry.element, module) });
    }
  }

  /** Tells of the missing parents and BOMs, now that all that they leave open is known. */
  finish(): void {
    for (const { gap: { role, coordinates, refusal }, place, names } of this.#gaps.values()) {
      const isNamed = isPublishable(coordinates) && !refusal;
      const why = isNamed ? this.#published.whyMissing(coordinates) : refusal ?? "does not name one release";
      const effect = names.size
        ? `so no version is known for ${listOf([...names])}`
        : "so any versions or dependencies that it sets are missed";
      const fix = isNamed && !this.#project.registry
        ? "run `mvn validate` to download it; `study-deps add` fetches it by itself"
        : "check its coordinates and the repositories with `mvn validate`";
      this.add({ code: "unresolved", ...place, message: `the ${role} ${labelOf(coordinates)} ${why}, ${effect}`, fix });
    }
  }
}

/** Where to point for an element of `pom`. A published POM has no file, so that is the module that inherits it. */
export function placeOf(pom: Pom, element: XmlElement, module: Pom): Place {
  if (pom.file !== undefined) return { file: pom.file, line: element.line };
  return { file: module.file ?? "pom.xml", line: (module.parent?.element ?? module.root).line };
}

function problemOf({ name, version, elsewhere }: Requirement): Problem | undefined {
  const unresolved = (message: string, fix: string): Problem => ({ code: "unresolved", message, fix });
  const reference = firstReference(`${name} ${version}`);
  if (reference) {
    const fix = "define it in <properties> or in .mvn/maven.config";
    return unresolved(`the dependency ${name} uses ${reference}, which has no value here`, fix);
  }
  if (nameProblem(name)) {
    return unresolved(`the dependency "${name}" is not named rightly`, "mend its groupId and artifactId");
  }
  if (version === undefined) {
    return unresolved(`nothing gives ${name} a version`, "add a <version>, or an entry in <dependencyManagement>");
  }
  if (!isRequirement(version)) {
    return unresolved(`${name} asks for "${version}", which is no version or range`, "mend its <version>");
  }
  if (elsewhere) {
    return unresolved(
      `${name} is taken at ${version}, but is ${elsewhere.version} where the profile ${elsewhere.profile} is active`,
      "see `mvn help:active-profiles`, and name the other version if it is yours",
    );
  }
  const pinned = pinnedVersion(version);
  if (pinned && !isSnapshot(pinned)) return undefined;
  const message = `${name} asks for ${version}, which can mean other code at each build`;
  const goal = pinned ? "lock-snapshots" : /^[[(]/.test(version) ? "resolve-ranges" : "use-latest-releases";
  return { code: "unpinned", message, fix: `mvn versions:${goal}` };
}

/** The missing POMs of the dependency's own group, if there are any; else all of them. */
function likeliest(open: readonly OpenGap[], name: string): readonly OpenGap[] {
  const related = open.filter(({ gap }) => name.replace(":", ".").startsWith(`${gap.coordinates.group}.`));
  return related.length ? related : open;
}

/** The first few names, and how many more there are. */
export function listOf(names: readonly string[]): string {
  const rest = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}
