import { posix } from "node:path";
import type { Files, XmlElement } from "../../plugin.ts";
import type { Coordinates } from "./coordinates.ts";
import { mavenVersions } from "./versions.ts";

/** A `<dependency>`, as it is written. A version, scope or classifier that it leaves out is blank. */
export interface Entry extends Coordinates {
  readonly scope: string;
  readonly type: string;
  readonly classifier: string;
  readonly element: XmlElement;
}

/** A `<parent>`. Maven 4 may leave its coordinates blank. */
export interface Parent extends Coordinates {
  /** Where to look for it before the repositories; `""` turns that off. */
  readonly relativePath: string;
  readonly element: XmlElement;
}

/** A `<repository>` of a POM or of the settings. */
export interface DeclaredRepository {
  readonly id: string;
  readonly url: string;
  readonly hasReleases: boolean;
}

/** One POM before inheritance and `${…}` expansion, merged with the profiles that are active by default. */
export interface Pom extends Coordinates {
  /** Its path in the project or tree; a published POM has none. */
  readonly file: string | undefined;
  readonly root: XmlElement;
  readonly parent: Parent | undefined;
  readonly properties: ReadonlyMap<string, XmlElement>;
  /** The profiles that are activated by the JDK version, the operating system or a file. */
  readonly machineProfiles: readonly XmlElement[];
  /** The modules outside profiles. If there are none, the modules of the default profiles. */
  readonly modules: readonly XmlElement[];
  /** The dependencies outside profiles. */
  readonly dependencies: readonly Entry[];
  /** The managed entries by artifact. Those whose artifact contains a `${…}` are under `""`. */
  readonly managed: ReadonlyMap<string, readonly Entry[]>;
  readonly imports: readonly Entry[];
  readonly repositories: readonly DeclaredRepository[];
}

/** Finds the POM that `parent` names. `lineage` is the chain so far, which ends with that POM's child. */
export type ParentFinder = (parent: Parent, lineage: readonly Pom[]) => Promise<Pom | undefined>;

/** Ends a chain of parents that a repository could extend forever. */
export const MAX_ANCESTORS = 32;

/** Returns `undefined` if the document is not a POM. */
export function readPom(root: XmlElement | undefined, file?: string): Pom | undefined {
  if (root?.name !== "project") return undefined;
  const sections = [root, ...defaultProfiles(root)];
  const all = (...path: string[]): XmlElement[] => sections.flatMap((section) => section.all(...path));
  const parent = readParent(root.at("parent"));
  const management = all("dependencyManagement", "dependencies", "dependency").map(readEntry);
  const isImport = (entry: Entry): boolean => entry.scope === "import" || entry.type === "bom";
  return {
    file,
    root,
    parent,
    group: root.textAt("groupId") ?? parent?.group ?? "",
    artifact: root.textAt("artifactId") ?? "",
    version: root.textAt("version") ?? parent?.version ?? "",
    properties: new Map(all("properties").flatMap(({ children }) => children).map((child) => [child.name, child])),
    machineProfiles: root.all("profiles", "profile").filter((profile) =>
      !sections.includes(profile) && ["jdk", "os", "file"].some((condition) => profile.at("activation", condition))
    ),
    modules: listedModules(root).length > 0 ? listedModules(root) : sections.flatMap(listedModules),
    dependencies: root.all("dependencies", "dependency").map(readEntry),
    managed: Map.groupBy(
      management.filter((entry) => !isImport(entry)),
      ({ artifact }) => artifact.includes("${") ? "" : artifact,
    ),
    imports: management.filter(isImport),
    repositories: sections.flatMap(listedRepositories),
  };
}

/** The modules that a project or a profile lists. */
export function listedModules(section: XmlElement): XmlElement[] {
  return [...section.all("modules", "module"), ...section.all("subprojects", "subproject")].filter(({ text }) => text);
}

/** The repositories that a project or a profile lists. */
export function listedRepositories(section: XmlElement): DeclaredRepository[] {
  return section.all("repositories", "repository").map((element) => ({
    id: element.textAt("id") ?? "",
    url: element.textAt("url") ?? "",
    hasReleases: element.textAt("releases", "enabled") !== "false",
  })).filter(({ url }) => url);
}

/** The profiles of a plain `mvn` run: those activated by an unset property, else those marked `activeByDefault`. */
function defaultProfiles(root: XmlElement): XmlElement[] {
  const profiles = root.all("profiles", "profile");
  const triggered = profiles.filter((profile) => {
    const conditions = profile.at("activation")?.children.filter(({ name }) => name !== "activeByDefault") ?? [];
    if (conditions.length !== 1 || conditions[0].name !== "property") return false;
    return (conditions[0].textAt("value") ?? conditions[0].textAt("name"))?.startsWith("!");
  });
  return triggered.length
    ? triggered
    : profiles.filter((profile) => profile.textAt("activation", "activeByDefault") === "true");
}

/** The coordinates that an element states. A part that it leaves out is blank. */
function readCoordinates(element: XmlElement): Coordinates {
  const [group, artifact, version] = ["groupId", "artifactId", "version"].map((name) => element.textAt(name) ?? "");
  return { group, artifact, version };
}

function readParent(element: XmlElement | undefined): Parent | undefined {
  const relativePath = element?.at("relativePath")?.text ?? "../pom.xml";
  return element && { ...readCoordinates(element), relativePath, element };
}

function readEntry(element: XmlElement): Entry {
  const [scope = "", type = "jar", classifier = ""] = ["scope", "type", "classifier"].map((name) =>
    element.textAt(name)
  );
  return { ...readCoordinates(element), scope, type, classifier, element };
}

/** Loads a POM's ancestors until one is missing or `isEnough` holds. Returns the POM and them, nearest first. */
export async function loadLineage(
  pom: Pom,
  find: ParentFinder,
  isEnough: (lineage: readonly Pom[]) => boolean = () => false,
): Promise<Pom[]> {
  const lineage = [pom];
  for (let { parent } = pom; parent && lineage.length <= MAX_ANCESTORS && !isEnough(lineage);) {
    const found = await find(parent, lineage);
    if (!found || lineage.some(({ root }) => root === found.root)) break;
    lineage.push(found);
    parent = found.parent;
  }
  return lineage;
}

/** Whether `candidate` is the POM that `<parent>` names. A part that is blank or uses a property matches anything. */
export function isParent(parent: Parent, candidate: Pom): boolean {
  const agree = (a: string, b: string): boolean => a === b || !a || !b || `${a}${b}`.includes("${");
  return agree(parent.group, candidate.group) && agree(parent.artifact, candidate.artifact) &&
    (agree(parent.version, candidate.version) || mavenVersions.satisfies(candidate.version, parent.version) === true);
}

/** Reads the POMs of a project or tree, each only once. */
export class LocalPoms {
  readonly #poms = new Map<string, Promise<Pom | undefined>>();

  constructor(readonly files: Files) {}

  read(file: string): Promise<Pom | undefined> {
    return this.#poms.getOrInsertComputed(file, async () => readPom(await this.files.xml(file), file));
  }

  /** The POM at the `relativePath` of `<parent>`, if its coordinates match. */
  async readParent({ file, parent }: Pom): Promise<Pom | undefined> {
    if (file === undefined || !parent?.relativePath) return undefined;
    const candidate = await this.read(pomPath(file, parent.relativePath));
    return candidate && isParent(parent, candidate) ? candidate : undefined;
  }
}

/** Resolves `path`, a folder or file named in the POM `from`, to the path of a POM. */
export function pomPath(from: string, path: string): string {
  const joined = posix.join(posix.dirname(from), path.replaceAll("\\", "/"));
  return /\.(?:xml|pom)$/.test(joined) ? joined : posix.join(joined, "pom.xml");
}
