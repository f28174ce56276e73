import { posix } from "node:path";
import type { Data, Declaration, Files } from "../../plugin.ts";
import { fileDirective, iniText, parseIni } from "./ini.ts";
import { projectName } from "./manifests/pyproject.ts";
import { normalizeName } from "./names.ts";
import { Modules, NAME, VERSION } from "./python/modules.ts";
import { either, index, toValue, truthiness, type Value } from "./python/values.ts";
import { canonical } from "./versions.ts";

/** The part of a package's declaration that one of its manifests gives. */
interface PartialDeclaration {
  readonly name: string | undefined;
  /** Reads the version. Absent if this file leaves the version to another manifest. */
  readonly version?: () => Promise<string | undefined>;
  readonly classifiers?: string;
  /** The parts that a script gives, or Python code that the manifest points to. */
  readonly guessed?: Declaration["guessed"];
}

async function readPyproject(path: string, modules: Modules): Promise<PartialDeclaration | undefined> {
  const pyproject = await modules.files.toml(path);
  if (!pyproject || pyproject.at("tool", "poetry", "package-mode").boolean() === false) return undefined;
  const cargo = cargoManifest(pyproject, modules.folder);
  const name = projectName(pyproject) ?? (cargo && (await modules.files.toml(cargo))?.at("package", "name").text());
  if (!name) return undefined;
  const [project, tool] = [pyproject.at("project"), pyproject.at("tool")];
  const isSetuptools = !/^(?!setuptools)(hatchling|flit|poetry|pdm|maturin|meson|scikit_build_core|uv)/.test(
    pyproject.at("build-system", "build-backend").text() ??
      (tool.at("poetry").exists || tool.at("flit").exists ? "poetry" : ""),
  );
  const hasVersion = project.at("version").exists || tool.at("setuptools", "dynamic", "version").exists ||
    tool.at("poetry", "version").exists || tool.at("setuptools_scm").exists;
  const version = async (): Promise<string | undefined> =>
    isFromVersionControl(pyproject) ? undefined : await readPyprojectVersion(pyproject, normalizeName(name), modules);
  const classifiers = [project, tool.at("poetry")].flatMap((table) => table.at("classifiers").strings()).join("\n");
  const isWritten = [project, tool.at("poetry")].some((table) => table.at("version").text()) || cargo;
  const guessed = isWritten ? [] : ["version"] as const;
  return {
    name: normalizeName(name),
    version: hasVersion || !isSetuptools ? version : undefined,
    classifiers,
    guessed,
  };
}

async function readSetupCfg(path: string, modules: Modules): Promise<PartialDeclaration | undefined> {
  const ini = parseIni(await modules.files.text(path) ?? "");
  const [name, written] = [iniText(ini, "metadata", "name"), iniText(ini, "metadata", "version")];
  if (!name && !written) return undefined;
  const version = async (text: string): Promise<string | undefined> => {
    if (!text.startsWith("attr:")) return canonical(text) ?? await modules.readVersionFile(fileDirective(text)?.[0]);
    for (const line of iniText(ini, "options", "package_dir")?.split("\n") ?? []) {
      const [module, folder = ""] = line.split("=").map((part) => part.trim());
      modules.roots.unshift(module ? posix.dirname(folder) : folder);
    }
    return modules.readVersionAttribute(text.slice("attr:".length));
  };
  const classifiers = iniText(ini, "metadata", "classifiers");
  return {
    name: name && normalizeName(name),
    version: written ? () => version(written) : undefined,
    classifiers,
    guessed: written?.startsWith("attr:") ? ["version"] : [],
  };
}

async function readSetupPy(path: string, modules: Modules): Promise<PartialDeclaration | undefined> {
  const script = await modules.readScript(path);
  if (!script || script.setups.length === 0) return undefined;
  const given = (key: string): boolean =>
    script.setups.some(({ keywords }) => keywords.entries.has(key) || keywords.rest);
  const field = (key: string): Value => either(script.setups.map(({ keywords }) => index(keywords, toValue(key))));
  const isComputed = script.isSpent ||
    script.setups.some(({ keywords }) =>
      ["use_scm_version", "pbr", "setuptools_git_versioning", "version_config", "vcversioner"].some((key) => {
        const value = keywords.entries.get(key);
        return value && truthiness(value) !== false;
      })
    );
  const version = async (): Promise<string | undefined> =>
    isComputed ? undefined : await modules.resolveField(field("version"), VERSION);
  return {
    name: await modules.resolveField(field("name"), NAME),
    version: isComputed || given("version") ? version : undefined,
    guessed: ["name", "version"],
  };
}

const READERS = new Map([["pyproject.toml", readPyproject], ["setup.cfg", readSetupCfg], ["setup.py", readSetupPy]]);

/**
 * The package that a manifest declares. setuptools merges pyproject.toml, setup.cfg and setup.py, so a missing name or
 * version is looked up in the other two.
 */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const modules = new Modules(tree, posix.dirname(manifest));
  const own = posix.basename(manifest);
  let declared = await READERS.get(own)?.(manifest, modules);
  if (!declared) return [];
  for (const [file, reader] of READERS) {
    if (declared.name && (declared.version || declared.name !== wanted)) break;
    const other = file === own ? undefined : await reader(posix.join(modules.folder, file), modules);
    const sources: Record<string, PartialDeclaration | undefined> = {
      name: declared.name ? declared : other,
      version: declared.version ? declared : other,
    };
    const guessed = (["name", "version"] as const).filter((part) => sources[part]?.guessed?.includes(part));
    declared = { ...declared, name: sources.name?.name, version: sources.version?.version, guessed };
  }
  const version = (declared.name ?? wanted) === wanted ? await declared.version?.() : undefined;
  const isPlaceholder = /^0(\.0)*(\.(dev|post)\d+)?(\+.*)?$/.test(version ?? "");
  const isPrivate = /^Private ::/m.test(declared.classifiers ?? "");
  const { name, guessed } = declared;
  return [{ name, version: isPlaceholder ? undefined : version, guessed, ...isPrivate && { private: true } }];
}

type FoundVersion = Promise<string | undefined>;

/** The Cargo.toml that maturin builds, if maturin is the backend. */
function cargoManifest(pyproject: Data, folder: string): string | undefined {
  if (pyproject.at("build-system", "build-backend").text() !== "maturin") return undefined;
  return posix.join(folder, pyproject.at("tool", "maturin", "manifest-path").text() ?? "Cargo.toml");
}

async function readCargoVersion(manifest: string, tree: Files): FoundVersion {
  const version = (await tree.toml(manifest))?.at("package", "version");
  if (!version?.at("workspace").boolean()) return canonical(version?.text() ?? "");
  const folders = posix.dirname(manifest).split("/");
  for (let depth = folders.length; depth >= 0; depth--) {
    const workspace = (await tree.toml(posix.join(...folders.slice(0, depth), "Cargo.toml")))?.at("workspace");
    if (workspace?.exists) return canonical(workspace.at("package", "version").text() ?? "");
  }
  return undefined;
}

async function readHatchVersion(settings: Data, modules: Modules): FoundVersion {
  const [source = "regex", path] = [settings.at("source").text(), settings.at("path").text()];
  if (source === "nodejs") {
    const manifest = await modules.files.json(posix.join(modules.folder, path ?? "package.json"));
    return canonical(manifest?.at("version").text() ?? "");
  }
  const pattern = settings.at("pattern").string() ?? settings.at("expression").string();
  return source === "regex" || source === "code" ? modules.readVersionFile(path, pattern) : undefined;
}

function readSetuptoolsVersion(settings: Data, modules: Modules): FoundVersion {
  for (const [name, folder] of settings.at("package-dir").entries()) {
    modules.roots.unshift(name ? posix.dirname(folder.text() ?? "") : folder.text() ?? "");
  }
  modules.roots.unshift(...settings.at("packages", "find", "where").strings());
  const version = settings.at("dynamic", "version");
  const attribute = version.at("attr").text();
  return attribute ? modules.readVersionAttribute(attribute) : modules.readVersionFile(version.at("file").strings()[0]);
}

async function readMesonVersion({ files, folder }: Modules): FoundVersion {
  const call = (await files.text(posix.join(folder, "meson.build")))?.split(/^project\(/m)[1]?.split(")", 1)[0];
  return canonical(/\bversion\s*:\s*'([^']*)'/.exec(call ?? "")?.[1] ?? "");
}

/** Whether a plugin takes the version from version control, so that the written one is a placeholder. */
function isFromVersionControl(pyproject: Data): boolean {
  const tool = pyproject.at("tool");
  return tool.at("poetry-dynamic-versioning", "enable").boolean() === true ||
    tool.at("poetry-version-plugin", "source").text() === "git-tag" ||
    tool.at("setuptools-git-versioning", "enabled").boolean() === true;
}

/** The version that a pyproject.toml gives, itself or through its build backend's settings. */
async function readPyprojectVersion(pyproject: Data, name: string, modules: Modules): FoundVersion {
  const tool = pyproject.at("tool");
  const written = pyproject.at("project", "version").text() ?? tool.at("poetry", "version").text();
  if (written) return canonical(written);
  const backend = pyproject.at("build-system", "build-backend").text() ?? "";
  const cargo = cargoManifest(pyproject, modules.folder);
  if (cargo) return await readCargoVersion(cargo, modules.files);
  if (backend.startsWith("flit") || tool.at("flit", "metadata").exists) {
    const module = tool.at("flit", "module", "name").text() ?? tool.at("flit", "metadata", "module").text();
    const spellings = module ? [module] : [pyproject.at("project", "name").text() ?? name, name];
    for (const each of new Set(spellings.map((text) => text.replaceAll("-", "_")))) {
      const version = await modules.readVersionAttribute(`${each}.__version__`);
      if (version) return version;
    }
    return undefined;
  }
  if (backend === "mesonpy") return readMesonVersion(modules);
  if (tool.at("hatch", "version").exists) return readHatchVersion(tool.at("hatch", "version"), modules);
  const pdm = [tool.at("pdm", "version"), pyproject.at("project", "version")].find(({ isTable }) => isTable);
  if (pdm) {
    const path = pdm.at("source").text() === "file" ? pdm.at("path") : pdm.at("from");
    return modules.readVersionFile(path.text(), pdm.at("pattern").string());
  }
  const scikit = tool.at("scikit-build", "metadata", "version");
  if (scikit.exists && !scikit.at("result").exists) {
    return modules.readVersionFile(scikit.at("input").text(), scikit.at("regex").string());
  }
  return readSetuptoolsVersion(tool.at("setuptools"), modules);
}
