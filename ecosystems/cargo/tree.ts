import { posix } from "node:path";
import type { Data, Declaration, Files } from "../../plugin.ts";
import { packageTable } from "./manifest.ts";

/** The crate that a Cargo.toml declares. An inherited version is read from its workspace. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const data = await tree.toml(manifest);
  if (!data) return readLoosely(await tree.text(manifest) ?? "");
  const table = packageTable(data);
  if (!table.isTable) return [];
  const name = table.at("name").string();
  const inherits = name === wanted && table.at("version", "workspace").boolean();
  const shared = inherits ? (await findWorkspace(manifest, data, tree))?.at("package") : undefined;
  const field = (key: string): Data => shared && table.at(key).isTable ? shared.at(key) : table.at(key);
  const { raw: publish } = field("publish");
  const isPrivate = publish === false || (Array.isArray(publish) && publish.length === 0);
  return [{ name, version: field("version").string(), private: isPrivate }];
}

/** The `[workspace]` of this manifest, of the one that it names, or of the nearest above it. */
async function findWorkspace(manifest: string, data: Data, tree: Files): Promise<Data | undefined> {
  if (data.at("workspace").exists) return data.at("workspace");
  const parts = manifest.split("/").slice(0, -1);
  const named = packageTable(data).at("workspace").text();
  const folders = named
    ? [posix.join(...parts, named)]
    : parts.map((_, depth) => parts.slice(0, depth).join("/")).reverse();
  const manifests = await Promise.all(folders.map((folder) => tree.toml(posix.join(folder, "Cargo.toml"))));
  return manifests.map((each) => each?.at("workspace")).find((workspace) => workspace?.exists);
}

/** Reads the name and version line by line. Early Cargo accepted invalid TOML, such as a repeated table. */
function readLoosely(text: string): Declaration[] {
  const fields = new Map<string, string>();
  let isInPackage = false;
  for (const line of text.split("\n").map((each) => each.trim())) {
    if (line.startsWith("[")) isInPackage = /^\[(?:package|project)\]/.test(line);
    const [, key, value] = /^(name|version)\s*=\s*["']([^"']+)["']/.exec(line) ?? [];
    if (isInPackage && key && !fields.has(key)) fields.set(key, value);
  }
  return fields.has("name") ? [{ name: fields.get("name"), version: fields.get("version") }] : [];
}
