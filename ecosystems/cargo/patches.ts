import { relativePath } from "../../kit.ts";
import type { Data, Patch, RegistryContext, Release } from "../../plugin.ts";
import { readLock } from "./lockfile.ts";
import { type Override, overridesIn, packageTable } from "./manifest.ts";
import { describeSource } from "./resolve.ts";
import { loadConfigs } from "./settings.ts";
import { explicitRequirement, versionScheme } from "./versions.ts";
import { readWorkspace } from "./workspace.ts";

/** The files of patch-crate and cargo-patch; else the `[patch]` or `[replace]` entry that is used instead of the release. */
export async function patches(release: Release, context: RegistryContext): Promise<Patch[]> {
  const { project, folder, once } = context;
  const root = await once("cargo:root", () => project.toml("Cargo.toml"));
  if (!root) return [];
  const overrides = [...await loadConfigs(context), { file: "Cargo.toml", data: root }].flatMap(overridesIn)
    .filter(({ request }) => request.name === release.name);
  // Both tools also read the members' settings, but what they write is used only through an override.
  const members = overrides.length ? (await readWorkspace({ ...project, folder }))?.members ?? [] : [];
  const manifests = [root, ...await Promise.all(members.map(({ file }) => project.toml(file)))];
  const tables = [root.at("workspace"), ...manifests.flatMap((manifest) => manifest ? packageTable(manifest) : [])];
  const found = await Promise.all(tables.map((table) => patchFiles(table.at("metadata", "patch"), release, context)));
  const files = new Map(found.flat().map((patch) => [patch.file, patch]));
  return files.size || !overrides.length ? [...files.values()] : await replacements(overrides, release, context);
}

/** The release's patch files, by the settings in one `metadata.patch` table. */
async function patchFiles(settings: Data, { name, version }: Release, context: RegistryContext): Promise<Patch[]> {
  // An entry of patch-crate's list is a package id, which may have a version.
  if (settings.at("crates").strings().some((id) => id.split(/[@:]/)[0] === name)) {
    const file = `patches/${name}+${version}.patch`;
    return await context.project.exists(file) ? [{ file, tool: "patch-crate" }] : [];
  }
  const range = settings.at(name, "version").text();
  if (range && versionScheme(await context.host.semver()).satisfies(version, explicitRequirement(range)) === false) {
    return [];
  }
  return settings.at(name, "patches").items().flatMap((item) => item.text() ?? item.at("path").text() ?? [])
    .map((path) => ({ file: relativePath(context.folder, path), tool: "cargo-patch" }));
}

/** An override stands for some versions only. The project still builds a release that the lockfile has as it is. */
async function replacements(overrides: Override[], release: Release, context: RegistryContext): Promise<Patch[]> {
  // A git source comes from the scan, which has applied the overrides.
  if (release.source?.kind === "git") return [];
  const data = await context.project.toml("Cargo.lock");
  const lock = data && readLock(data);
  const wanted = describeSource(release);
  const isBuilt = lock?.byName.get(release.name)?.some((crate) =>
    !crate.isLocal && crate.version === release.version && describeSource(crate) === wanted
  );
  if (isBuilt || lock?.unusedPatches.has(release.name)) return [];
  return overrides.filter(({ request }) => describeSource(request) !== wanted)
    .map(({ file, keys, request }) => ({ file, tool: `\`[${keys[0]}]\` by ${describeSource(request)}` }));
}
