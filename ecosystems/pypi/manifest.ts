import { posix } from "node:path";
import type { Data, Project } from "../../plugin.ts";
import { fileDirective, type Ini, iniText, parseIni } from "./ini.ts";
import { Collector, type Declared, type Site } from "./manifests/declared.ts";
import { isDynamic, projectName, readPyproject, withSources } from "./manifests/pyproject.ts";
import { withoutComment } from "./manifests/requirements_file.ts";
import type { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { normalizeName } from "./names.ts";

/** The project's own package, or one of its workspace's. */
export interface Member {
  readonly name: string | undefined;
  readonly folder: string;
  readonly pyproject: Data | undefined;
  readonly declared: readonly Declared[];
}

/** Whether setup.cfg and setup.py may declare requirements, because pyproject.toml leaves them open. */
function defersToSetuptools(pyproject: Data | undefined): boolean {
  if (!pyproject) return true;
  if (pyproject.at("tool", "poetry", "dependencies").exists) return false;
  return !pyproject.at("project").exists || isDynamic(pyproject, "dependencies") ||
    isDynamic(pyproject, "optional-dependencies");
}

/** Reads the requirements under one key of a setup.cfg. */
function readIniList(ini: Ini, section: string, key: string, site: Site, into: Collector): void {
  const value = ini.get(section)?.get(key);
  if (!value) return;
  const files = fileDirective(value.text);
  if (files) return into.include(files, { ...site, line: value.line });
  const isOneLine = !value.text.trimEnd().includes("\n");
  for (const [offset, line] of value.text.split("\n").entries()) {
    const text = withoutComment(line).trim();
    // `%(name)s` repeats another key of the section, whose requirements are read there.
    const repeated = /^%\(([\w-]+)\)s$/.exec(text)?.[1];
    if (repeated && ini.get(section)?.has(repeated.toLowerCase().replaceAll("-", "_"))) continue;
    // In a one-line value, `;` separates requirements, unless it starts a marker, which has quotes.
    for (const part of isOneLine && !/["']/.test(text) ? text.split(";") : [text]) {
      if (part.trim()) into.addText(part, { ...site, line: value.line + offset });
    }
  }
}

/** Reads setup.cfg and setup.py, and returns the name that they declare. */
async function readSetuptools(project: Project, folder: string, into: Collector): Promise<string | undefined> {
  const [manifest, script] = [posix.join(folder, "setup.cfg"), posix.join(folder, "setup.py")];
  const ini = parseIni(await project.text(manifest) ?? "", (line) => {
    const message = "this line is neither a section nor a `key = value`";
    into.unresolved({ manifest, line }, message, "indent or remove it");
  });
  readIniList(ini, "options", "install_requires", { manifest, category: "runtime" }, into);
  readIniList(ini, "options", "setup_requires", { manifest, category: "build" }, into);
  readIniList(ini, "options", "tests_require", { manifest, category: "dev" }, into);
  const extras = ini.has("options.extras_require") ? "options.extras_require" : "extras";
  for (const group of ini.get(extras)?.keys() ?? []) {
    readIniList(ini, extras, group, { manifest, category: "optional", group }, into);
  }
  const named = await project.exists(script)
    ? await (await import("./manifests/setup_py.ts")).readSetupPy(script, project, into)
    : undefined;
  const name = named ?? iniText(ini, "metadata", "name");
  return name && normalizeName(name);
}

/** Reads the package in `folder`. It inherits the sources in the workspace's pyproject.toml. */
export async function readMember(project: Project, folder: string, graph: RequirementsGraph): Promise<Member> {
  const manifest = posix.join(folder, "pyproject.toml");
  const pyproject = await project.toml(manifest);
  const into = new Collector(project, await project.text(manifest) ?? "");
  if (pyproject) readPyproject(manifest, pyproject, into);
  const setuptoolsName = defersToSetuptools(pyproject) ? await readSetuptools(project, folder, into) : undefined;

  let declared = into.declared;
  for (const { file, site } of into.inclusions) {
    declared = declared.concat((await graph.follow(graph.locate("", file), site)).declared);
  }
  if (!pyproject) return { name: setuptoolsName, folder, pyproject, declared };

  const hasRuntime = [...declared, ...into.inclusions.map(({ site }) => site)].some((d) => d.category === "runtime");
  const isDeclaredElsewhere = pyproject.at("tool", "poetry", "dependencies").exists ||
    await project.exists(posix.join(folder, "setup.py"));
  if (isDynamic(pyproject, "dependencies") && !hasRuntime && !isDeclaredElsewhere) {
    const message = "the dependencies are computed by the build backend, so they are missing";
    into.unresolved({ manifest }, message, "list them in `project.dependencies`", "dynamic");
  }
  declared = withSources(declared, pyproject, await project.toml("pyproject.toml"));
  return { name: projectName(pyproject) ?? setuptoolsName, folder, pyproject, declared };
}
