import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { iniText, parseIni } from "./ini.ts";
import { projectName } from "./manifests/pyproject.ts";
import { fileDirective } from "./manifests/setup_cfg.ts";
import { normalizeName } from "./names.ts";
import { Modules } from "./python/modules.ts";
import { index } from "./python/operators.ts";
import { either, truthOf, type Value, valueOf } from "./python/values.ts";
import { NAME, settle, VERSION, versionAtName, versionInFile } from "./tree/fields.ts";
import { cargoManifest, isFromVersionControl, pyprojectVersion } from "./tree/pyproject.ts";
import { canonical } from "./versions.ts";

/** What one file says of the package in its folder. */
interface Claim {
  readonly name: string | undefined;
  /** Absent where the file leaves the version to another. */
  readonly version?: () => Promise<string | undefined>;
  readonly classifiers?: string;
}

async function pyprojectClaim(path: string, modules: Modules): Promise<Claim | undefined> {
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
  const says = project.at("version").exists || tool.at("setuptools", "dynamic", "version").exists ||
    tool.at("poetry", "version").exists || tool.at("setuptools_scm").exists;
  const version = async (): Promise<string | undefined> =>
    isFromVersionControl(pyproject) ? undefined : await pyprojectVersion(pyproject, normalizeName(name), modules);
  const classifiers = [project, tool.at("poetry")].flatMap((table) => table.at("classifiers").strings()).join("\n");
  return { name: normalizeName(name), version: says || !isSetuptools ? version : undefined, classifiers };
}

async function setupCfgClaim(path: string, modules: Modules): Promise<Claim | undefined> {
  const ini = parseIni(await modules.files.text(path) ?? "");
  const [name, written] = [iniText(ini, "metadata", "name"), iniText(ini, "metadata", "version")];
  if (!name && !written) return undefined;
  const version = async (text: string): Promise<string | undefined> => {
    if (!text.startsWith("attr:")) return canonical(text) ?? await versionInFile(fileDirective(text)?.[0], modules);
    for (const line of iniText(ini, "options", "package_dir")?.split("\n") ?? []) {
      const [module, folder = ""] = line.split("=").map((part) => part.trim());
      modules.roots.unshift(module ? posix.dirname(folder) : folder);
    }
    return versionAtName(text.slice("attr:".length), modules);
  };
  const classifiers = iniText(ini, "metadata", "classifiers");
  return { name: name && normalizeName(name), version: written ? () => version(written) : undefined, classifiers };
}

async function setupPyClaim(path: string, modules: Modules): Promise<Claim | undefined> {
  const script = await modules.script(path);
  if (!script || script.setups.length === 0) return undefined;
  const given = (key: string): boolean =>
    script.setups.some(({ keywords }) => keywords.entries.has(key) || keywords.rest);
  const field = (key: string): Value => either(script.setups.map(({ keywords }) => index(keywords, valueOf(key))));
  const isComputed = script.isSpent ||
    script.setups.some(({ keywords }) =>
      ["use_scm_version", "pbr", "setuptools_git_versioning", "version_config", "vcversioner"].some((key) => {
        const value = keywords.entries.get(key);
        return value && truthOf(value) !== false;
      })
    );
  const version = async (): Promise<string | undefined> =>
    isComputed ? undefined : await settle(field("version"), VERSION, modules);
  return {
    name: await settle(field("name"), NAME, modules),
    version: isComputed || given("version") ? version : undefined,
  };
}

const READERS = new Map([["pyproject.toml", pyprojectClaim], ["setup.cfg", setupCfgClaim], ["setup.py", setupPyClaim]]);

/** What a manifest declares. setuptools pools the three files of a folder, so one may finish what another starts. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const modules = new Modules(tree, posix.dirname(manifest));
  const own = posix.basename(manifest);
  let claim = await READERS.get(own)?.(manifest, modules);
  if (!claim) return [];
  for (const [file, reader] of READERS) {
    if (claim.name && (claim.version || claim.name !== wanted)) break;
    const other = file === own ? undefined : await reader(posix.join(modules.folder, file), modules);
    claim = { ...claim, name: claim.name ?? other?.name, version: claim.version ?? other?.version };
  }
  const version = (claim.name ?? wanted) === wanted ? await claim.version?.() : undefined;
  const isPlaceholder = /^0(\.0)*(\.(dev|post)\d+)?(\+.*)?$/.test(version ?? "");
  const isPrivate = /^Private ::/m.test(claim.classifiers ?? "");
  return [{ name: claim.name, version: isPlaceholder ? undefined : version, ...isPrivate && { private: true } }];
}
