import { posix } from "node:path";
import { parentPaths, relativePath } from "../../kit.ts";
import type { Finding, Project } from "../../plugin.ts";
import { listedModules, LocalPoms, type Pom, pomPath } from "./manifest.ts";
import { pomExpander } from "./properties.ts";

/** The POMs of a multi-module build, which Maven calls the reactor. */
interface Reactor {
  /** The root and its declared modules. */
  readonly members: readonly Pom[];
  /** Modules that are listed only in a profile. */
  readonly profileModules: readonly Pom[];
  /** The modules that could not be read. */
  readonly findings: readonly Finding[];
}

/** These two limits bound the work that an untrusted project's `<modules>` can cause. */
export const MAX_MODULES = 50_000;
export const MAX_MODULE_NESTING = 64;

/** Follows `<modules>` down from the root. */
export async function readReactor(root: Pom, project: Project, local: LocalPoms): Promise<Reactor> {
  const seen = new Set([root.file]);
  const findings: Finding[] = [];
  let overLimit: string | undefined;

  async function readModules(pom: Pom, withProfiles: boolean, depth: number): Promise<Pom[]> {
    const listed = withProfiles
      ? [pom.root, ...pom.root.all("profiles", "profile")].flatMap(listedModules)
      : pom.modules;
    const expand = pomExpander([pom]);
    const paths = listed.length ? listed.map(({ text }) => expand(text)) : await discoverModules(pom, project);
    const found = await Promise.all(paths.map(async (path, index) => {
      const file = relativePath(project.folder, pomPath(pom.file ?? "", path));
      if (seen.has(file)) return undefined;
      if (seen.size > MAX_MODULES) overLimit ??= `${MAX_MODULES} modules`;
      if (depth >= MAX_MODULE_NESTING) overLimit ??= `${MAX_MODULE_NESTING} levels of modules`;
      if (overLimit) return undefined;
      seen.add(file);
      const module = await local.read(file);
      // A file that does not parse has been reported already.
      const isBroken = await project.exists(file) && !await project.xml(file);
      if (!module && !isBroken && !withProfiles && listed[index]) {
        const message = `the module ${listed[index].text} has no POM, so its dependencies are not listed`;
        const fix = "check the module out, or remove it from <modules>";
        findings.push({ code: "unresolved", file: pom.file ?? "pom.xml", line: listed[index].line, message, fix });
      }
      return module;
    }));
    return found.filter((module) => module !== undefined);
  }

  async function readDescendants(poms: readonly Pom[], withProfiles: boolean, depth = 0): Promise<Pom[]> {
    if (!poms.length) return [];
    const modules = (await Promise.all(poms.map((pom) => readModules(pom, withProfiles, depth)))).flat();
    return [...modules, ...await readDescendants(modules, withProfiles, depth + 1)];
  }

  const members = [root, ...await readDescendants([root], false)];
  const profileModules = await readDescendants(members, true);
  if (overLimit) {
    const message = `the build is over the limit of ${overLimit}, so the rest of its modules are not listed`;
    const fix = "real builds stay far below this limit: check where it came from";
    findings.unshift({ code: "unresolved", file: root.file ?? "pom.xml", line: root.root.line, message, fix });
  }
  return { members, profileModules, findings };
}

/** From model version 4.1, an aggregator that lists no modules has every subfolder as a module. */
async function discoverModules({ root, file = "" }: Pom, project: Project): Promise<string[]> {
  const isImplicit = root.textAt("packaging") === "pom" && /^4\.[1-9]/.test(root.textAt("modelVersion") ?? "") &&
    !root.at("modules") && !root.at("subprojects");
  if (!isImplicit) return [];
  return (await project.list(posix.dirname(file))).filter(({ isFolder }) => isFolder).map(({ name }) => name);
}

/** The outermost build that has this folder's POM as a module. It may be in a folder above, or in the parent POM's. */
export async function findMavenRoot(project: Project): Promise<string | undefined> {
  const local = new LocalPoms(project);
  const own = await local.read("pom.xml");
  const above = parentPaths(project.folder).map((folder) => `${folder}/pom.xml`);
  const parent = own && await local.readParent(own);
  for (const file of new Set([...above.reverse(), ...parent?.file ? [parent.file] : []])) {
    const root = posix.basename(file) === "pom.xml" ? await local.read(file) : undefined;
    if (!root || root === own) continue;
    const { members } = await readReactor(root, project, local);
    if (members.some((member) => member === own)) return posix.dirname(file);
  }
  return undefined;
}
