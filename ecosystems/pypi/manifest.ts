import { posix } from "node:path";
import type { Data, Project } from "../../plugin.ts";
import { iniText, parseIni } from "./ini.ts";
import { Collector, type Declared } from "./manifests/declared.ts";
import { isDynamic, projectName, readPyproject, sourcesIn, withSources } from "./manifests/pyproject.ts";
import type { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { readSetupCfg } from "./manifests/setup_cfg.ts";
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

/** Reads setup.cfg and setup.py, and returns the name that they declare. */
async function readSetuptools(project: Project, folder: string, into: Collector): Promise<string | undefined> {
  const [cfg, script] = [posix.join(folder, "setup.cfg"), posix.join(folder, "setup.py")];
  const ini = parseIni(await project.text(cfg) ?? "", (line) => {
    const message = "this line is neither a section nor a `key = value`";
    into.unresolved({ manifest: cfg, line }, message, "indent or remove it");
  });
  readSetupCfg(cfg, ini, into);
  const named = await project.exists(script)
    ? await (await import("./manifests/setup_py.ts")).readSetupPy(script, project, into)
    : undefined;
  const name = named ?? iniText(ini, "metadata", "name");
  return name && normalizeName(name);
}

/** Reads the package in `folder`. `root` is the workspace's pyproject.toml, whose sources it inherits. */
export async function readMember(
  project: Project,
  folder: string,
  root: Data | undefined,
  requirements: RequirementsGraph,
): Promise<Member> {
  const manifest = posix.join(folder, "pyproject.toml");
  const pyproject = await project.toml(manifest);
  const into = new Collector(project, await project.text(manifest) ?? "");
  if (pyproject) readPyproject(manifest, pyproject, into);
  const setuptoolsName = defersToSetuptools(pyproject) ? await readSetuptools(project, folder, into) : undefined;

  let declared = into.declared;
  for (const { file, site } of into.inclusions) {
    declared = declared.concat((await requirements.follow(file, site)).declared);
  }
  if (!pyproject) return { name: setuptoolsName, folder, pyproject, declared };

  const hasRuntime = [...declared, ...into.inclusions.map(({ site }) => site)].some((d) => d.category === "runtime");
  const isDeclaredElsewhere = pyproject.at("tool", "poetry", "dependencies").exists ||
    await project.exists(posix.join(folder, "setup.py"));
  if (isDynamic(pyproject, "dependencies") && !hasRuntime && !isDeclaredElsewhere) {
    const message = "the dependencies are computed by the build backend, so they are missing";
    into.unresolved({ manifest }, message, "list them in `project.dependencies`", "dynamic");
  }
  const sources = sourcesIn(pyproject, root);
  declared = declared.flatMap((each) => withSources(each, sources));
  return { name: projectName(pyproject) ?? setuptoolsName, folder, pyproject, declared };
}
