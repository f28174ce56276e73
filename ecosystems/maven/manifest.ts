import type { XmlElement } from "../../plugin.ts";
import type { Coordinates } from "./coordinates.ts";

/** A `<dependency>`, as it is written. */
export interface Entry {
  readonly group: string;
  readonly artifact: string;
  readonly version: string | undefined;
  readonly scope: string | undefined;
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

function readParent(element: XmlElement | undefined): Parent | undefined {
  return element && {
    group: element.textAt("groupId") ?? "",
    artifact: element.textAt("artifactId") ?? "",
    version: element.textAt("version") ?? "",
    relativePath: element.at("relativePath")?.text ?? "../pom.xml",
    element,
  };
}

function readEntry(element: XmlElement): Entry {
  return {
    group: element.textAt("groupId") ?? "",
    artifact: element.textAt("artifactId") ?? "",
    version: element.textAt("version"),
    scope: element.textAt("scope"),
    type: element.textAt("type") ?? "jar",
    classifier: element.textAt("classifier") ?? "",
    element,
  };
}
