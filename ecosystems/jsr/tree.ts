import type { Declaration, Files } from "../../plugin.ts";

/** The package that a jsr.json or deno.json in an upstream tree declares. */
export async function read(path: string, tree: Files): Promise<Declaration[]> {
  const manifest = await tree.json(path);
  const name = manifest?.at("name").text();
  if (!manifest || !name) return [];
  const version = manifest.at("version").text()?.replace(/^v/, "") ?? "";
  const isReal = /^\d+\.\d+\.\d+(?:$|[-+])/.test(version) && !version.startsWith("0.0.0");
  const isPrivate = manifest.at("publish").raw === false;
  return [{ name, version: isReal ? version : undefined, ...isPrivate && { private: true } }];
}
