import { posix } from "node:path";
import type { Data, Files } from "../../../plugin.ts";
import type { Modules } from "../python/modules.ts";
import { canonical } from "../versions.ts";
import { versionAtName, versionInFile } from "./fields.ts";

type Found = Promise<string | undefined>;

/** The Cargo.toml that maturin builds, if maturin is the backend. */
export function cargoManifest(pyproject: Data, folder: string): string | undefined {
  if (pyproject.at("build-system", "build-backend").text() !== "maturin") return undefined;
  return posix.join(folder, pyproject.at("tool", "maturin", "manifest-path").text() ?? "Cargo.toml");
}

async function cargoVersion(manifest: string, tree: Files): Found {
  const version = (await tree.toml(manifest))?.at("package", "version");
  if (!version?.at("workspace").boolean()) return canonical(version?.text() ?? "");
  const folders = posix.dirname(manifest).split("/");
  for (let depth = folders.length; depth >= 0; depth--) {
    const workspace = (await tree.toml(posix.join(...folders.slice(0, depth), "Cargo.toml")))?.at("workspace");
    if (workspace?.exists) return canonical(workspace.at("package", "version").text() ?? "");
  }
  return undefined;
}

async function hatchVersion(settings: Data, modules: Modules): Found {
  const [source = "regex", path] = [settings.at("source").text(), settings.at("path").text()];
  if (source === "nodejs") {
    const manifest = await modules.files.json(posix.join(modules.folder, path ?? "package.json"));
    return canonical(manifest?.at("version").text() ?? "");
  }
  const pattern = settings.at("pattern").string() ?? settings.at("expression").string();
  return source === "regex" || source === "code" ? versionInFile(path, modules, pattern) : undefined;
}

function setuptoolsVersion(settings: Data, modules: Modules): Found {
  for (const [name, folder] of settings.at("package-dir").entries()) {
    modules.roots.unshift(name ? posix.dirname(folder.text() ?? "") : folder.text() ?? "");
  }
  modules.roots.unshift(...settings.at("packages", "find", "where").strings());
  const version = settings.at("dynamic", "version");
  const attribute = version.at("attr").text();
  return attribute ? versionAtName(attribute, modules) : versionInFile(version.at("file").strings()[0], modules);
}

async function mesonVersion({ files, folder }: Modules): Found {
  const call = (await files.text(posix.join(folder, "meson.build")))?.split(/^project\(/m)[1]?.split(")", 1)[0];
  return canonical(/\bversion\s*:\s*'([^']*)'/.exec(call ?? "")?.[1] ?? "");
}

/** Whether the version comes from version control, whatever number stands in for it. */
export function isFromVersionControl(pyproject: Data): boolean {
  const tool = pyproject.at("tool");
  return tool.at("poetry-dynamic-versioning", "enable").boolean() === true ||
    tool.at("poetry-version-plugin", "source").text() === "git-tag" ||
    tool.at("setuptools-git-versioning", "enabled").boolean() === true;
}

/** The version that a pyproject.toml gives, itself or through its build backend's settings. */
export async function pyprojectVersion(pyproject: Data, name: string, modules: Modules): Found {
  const tool = pyproject.at("tool");
  const written = pyproject.at("project", "version").text() ?? tool.at("poetry", "version").text();
  if (written) return canonical(written);
  const backend = pyproject.at("build-system", "build-backend").text() ?? "";
  const cargo = cargoManifest(pyproject, modules.folder);
  if (cargo) return await cargoVersion(cargo, modules.files);
  if (backend.startsWith("flit") || tool.at("flit", "metadata").exists) {
    const module = tool.at("flit", "module", "name").text() ?? tool.at("flit", "metadata", "module").text();
    const spellings = module ? [module] : [pyproject.at("project", "name").text() ?? name, name];
    for (const each of new Set(spellings.map((text) => text.replaceAll("-", "_")))) {
      const version = await versionAtName(`${each}.__version__`, modules);
      if (version) return version;
    }
    return undefined;
  }
  if (backend === "mesonpy") return mesonVersion(modules);
  if (tool.at("hatch", "version").exists) return hatchVersion(tool.at("hatch", "version"), modules);
  const pdm = [tool.at("pdm", "version"), pyproject.at("project", "version")].find(({ isTable }) => isTable);
  if (pdm) {
    const path = pdm.at("source").text() === "file" ? pdm.at("path") : pdm.at("from");
    return versionInFile(path.text(), modules, pdm.at("pattern").string());
  }
  const scikit = tool.at("scikit-build", "metadata", "version");
  if (scikit.exists && !scikit.at("result").exists) {
    return versionInFile(scikit.at("input").text(), modules, scikit.at("regex").string());
  }
  return setuptoolsVersion(tool.at("setuptools"), modules);
}
