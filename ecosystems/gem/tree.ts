import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { readSpecs } from "./ruby/interpreter.ts";
import { findVersionNumber } from "./ruby/methods.ts";
import { asString, type Hash, isUnknown, orUnknown, toText } from "./ruby/values.ts";
import { gemVersions } from "./versions.ts";

/** Reads the name and version from a gemspec or, in a folder without one, from the Rakefile that generates it. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const isGemspec = manifest.endsWith(".gemspec");
  const folder = posix.dirname(manifest);
  if (!isGemspec && (await tree.list(folder)).some(({ name }) => name.endsWith(".gemspec"))) return [];
  const text = await tree.text(manifest) ?? "";
  if (!isGemspec && !/Gem::Specification|Hoe\.|Jeweler::Tasks/.test(text)) return [];
  if (text.startsWith("--- !ruby/object")) return [await readYamlSpec(manifest, tree)];

  const specName = (fields: Hash): string | undefined => asString(fields.get("name"));
  const isEnough = (fields: Hash): boolean =>
    specName(fields) !== undefined && (specName(fields) !== wanted || !isUnknown(orUnknown(fields.get("version"))));
  const specs = await readSpecs(tree, manifest, isEnough);
  const fileName = isGemspec && posix.basename(manifest).slice(0, -".gemspec".length) || undefined;
  const guessed = ["name", "version"] as const;
  if (!specs.length) return fileName ? [{ name: fileName, version: undefined, guessed }] : [];
  // Hoe, and the gemspecs of Ruby's standard library, search the library's own file for the constant.
  const searchesLibrary = /Hoe\.spec|\/[^/\n]{0,20}VERSION\\s/.test(text);
  return await Promise.all(specs.map(async (fields) => {
    const name = specName(fields) ?? fileName;
    const version = toText(fields.get("version")) ??
      (searchesLibrary && name === wanted ? await readLibraryVersion(tree, folder, name) : undefined) ??
      (text.includes("Jeweler::Tasks") && name === wanted ? await tree.text(posix.join(folder, "VERSION")) : undefined);
    return { name, version: publishedSpelling(version), guessed };
  }));
}

function publishedSpelling(version: string | undefined): string | undefined {
  return version && gemVersions.isExact(version.trim()) ? version.trim().replaceAll("-", ".pre.") : undefined;
}

async function readYamlSpec(manifest: string, tree: Files): Promise<Declaration> {
  const [spec] = await tree.yaml(manifest) ?? [];
  return { name: spec?.at("name").text(), version: publishedSpelling(spec?.at("version", "version").text()) };
}

async function readLibraryVersion(tree: Files, folder: string, name: string): Promise<string | undefined> {
  for (const stem of new Set([name.replaceAll("-", "/"), name])) {
    for (const file of [`${stem}/version.rb`, `${stem}.rb`]) {
      const version = findVersionNumber("VERSION", await tree.text(posix.join(folder, "lib", file)) ?? "");
      if (version) return version;
    }
  }
}
