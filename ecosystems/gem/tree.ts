import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { readSpecs } from "./gemspec.ts";
import { soughtNumber } from "./ruby/patterns.ts";
import { stringOf, type Table, textOf } from "./ruby/values.ts";
import { gemVersions } from "./versions.ts";

/** What a gemspec declares or, where a folder has none, the Rakefile that makes one. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const isGemspec = manifest.endsWith(".gemspec");
  const folder = posix.dirname(manifest);
  if (!isGemspec && (await tree.list(folder)).some(({ name }) => name.endsWith(".gemspec"))) return [];
  const text = await tree.text(manifest) ?? "";
  if (!isGemspec && !/Gem::Specification|Hoe\.|Jeweler::Tasks/.test(text)) return [];
  if (text.startsWith("--- !ruby/object")) return [await fromYaml(manifest, tree)];

  const nameOf = (fields: Table): string | undefined => stringOf(fields.get("name"));
  const isEnough = (fields: Table): boolean =>
    nameOf(fields) !== undefined && (nameOf(fields) !== wanted || fields.get("version") !== undefined);
  const specs = await readSpecs(tree, manifest, isEnough);
  const fileName = isGemspec && posix.basename(manifest).slice(0, -".gemspec".length) || undefined;
  if (!specs.length) return fileName ? [{ name: fileName, version: undefined }] : [];
  // Hoe, and the gemspecs of Ruby's standard library, search the library's own file for the constant.
  const searches = /Hoe\.spec|\/[^/\n]{0,20}VERSION\\s/.test(text);
  return await Promise.all(specs.map(async (fields) => {
    const name = nameOf(fields) ?? fileName;
    const version = textOf(fields.get("version")) ??
      (searches && name === wanted ? await libraryVersion(tree, folder, name) : undefined) ??
      (text.includes("Jeweler::Tasks") && name === wanted ? await tree.text(posix.join(folder, "VERSION")) : undefined);
    return { name, version: published(version) };
  }));
}

function published(version: string | undefined): string | undefined {
  return version && gemVersions.isExact(version.trim()) ? version.trim().replaceAll("-", ".pre.") : undefined;
}

async function fromYaml(manifest: string, tree: Files): Promise<Declaration> {
  const [spec] = await tree.yaml(manifest) ?? [];
  return { name: spec?.at("name").text(), version: published(spec?.at("version", "version").text()) };
}

async function libraryVersion(tree: Files, folder: string, name: string): Promise<string | undefined> {
  for (const stem of new Set([name.replaceAll("-", "/"), name])) {
    for (const file of [`${stem}/version.rb`, `${stem}.rb`]) {
      const version = soughtNumber("VERSION", await tree.text(posix.join(folder, "lib", file)) ?? "");
      if (version) return version;
    }
  }
}
