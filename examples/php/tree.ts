import type { Declaration, Files } from "@studydeps/cli/plugin";
import { plainVersion } from "./names.ts";

/** The package that a composer.json declares. Most leave the version to the tag. */
export async function read(manifest: string, tree: Files): Promise<Declaration[]> {
  const data = await tree.json(manifest);
  const [name, version] = [data?.at("name").text(), data?.at("version").text()];
  return name ? [{ name: name.toLowerCase(), version: version && plainVersion(version) }] : [];
}
