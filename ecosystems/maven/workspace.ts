import { posix } from "node:path";
import type { Project, XmlElement } from "../../plugin.ts";
import { LocalPoms, pomPath } from "./lineage.ts";
import { modulesOf, type Pom } from "./manifest.ts";
import { pomExpander } from "./properties.ts";

/** The POMs of one build. */
export interface Reactor {
  /** The root and its declared modules. */
  readonly members: readonly Pom[];
  /** Modules that only a profile brings in. */
  readonly extras: readonly Pom[];
  /** The `<module>` elements that lead to no POM. */
  readonly missing: readonly { readonly pom: Pom; readonly element: XmlElement }[];
  /** The limit that the modules are over, if some were left unread. */
  readonly overLimit?: string;
}

const MAX_MODULES = 50_000;
const MAX_NESTING = 64;

/** Follows `<modules>` down from the root. */
export async function readReactor(root: Pom, project: Project, local: LocalPoms): Promise<Reactor> {
  const seen = new Set([root.file]);
  const missing: { pom: Pom; element: XmlElement }[] = [];
  let overLimit: string | undefined;

  async function modulesIn(pom: Pom, withProfiles: boolean, depth: number): Promise<Pom[]> {
    const listed = withProfiles ? [pom.root, ...pom.root.all("profiles", "profile")].flatMap(modulesOf) : pom.modules;
    const expand = pomExpander([pom]);
    const paths = listed.length ? listed.map(({ text }) => expand(text)) : await discoveredModules(pom, project);
    const found = await Promise.all(paths.map(async (path, index) => {
      const file = plainPath(project, pomPath(pom.file ?? "", path));
      if (seen.has(file)) return undefined;
      if (seen.size > MAX_MODULES) overLimit ??= `${MAX_MODULES} modules`;
      if (depth >= MAX_NESTING) overLimit ??= `${MAX_NESTING} levels of modules`;
      if (overLimit) return undefined;
      seen.add(file);
      const module = await local.at(file);
      // A file that does not parse has been reported already.
      const isBroken = await project.exists(file) && !await project.xml(file);
      if (!module && !isBroken && !withProfiles && listed[index]) missing.push({ pom, element: listed[index] });
      return module;
    }));
    return found.filter((module) => module !== undefined);
  }

  async function below(poms: readonly Pom[], withProfiles: boolean, depth = 0): Promise<Pom[]> {
    if (!poms.length) return [];
    const modules = (await Promise.all(poms.map((pom) => modulesIn(pom, withProfiles, depth)))).flat();
    return [...modules, ...await below(modules, withProfiles, depth + 1)];
  }

  const members = [root, ...await below([root], false)];
  const extras = await below(members, true);
  return { members, extras, missing, overLimit };
}

/** From model 4.1 on, an aggregator that lists no modules has all those in its subfolders. */
async function discoveredModules({ root, file = "" }: Pom, project: Project): Promise<string[]> {
  const isImplicit = root.textAt("packaging") === "pom" && /^4\.[1-9]/.test(root.textAt("modelVersion") ?? "") &&
    !root.at("modules") && !root.at("subprojects");
  if (!isImplicit) return [];
  return (await project.list(posix.dirname(file))).filter(({ isFolder }) => isFolder).map(({ name }) => name);
}

/** One spelling for each file, even by way of `../`. */
function plainPath({ folder }: Project, path: string): string {
  return posix.relative(folder, posix.resolve(folder, path));
}

/** The outermost build that has this folder's POM as a module: a folder above, or the parent's beside it. */
export async function mavenRoot(project: Project): Promise<string | undefined> {
  const local = new LocalPoms(project);
  const own = await local.at("pom.xml");
  const above = project.folder.split("/").filter(Boolean).map((_, index) => `${"../".repeat(index + 1)}pom.xml`);
  const parent = own && await local.parentOf(own);
  for (const file of new Set([...above.reverse(), ...parent?.file ? [parent.file] : []])) {
    const root = posix.basename(file) === "pom.xml" ? await local.at(file) : undefined;
    if (!root || root === own) continue;
    const { members } = await readReactor(root, project, local);
    if (members.some((member) => member === own)) return posix.dirname(file);
  }
  return undefined;
}
