import type { Declaration, Files } from "../../plugin.ts";
import { exactVersion } from "./names.ts";

/** Versions that a release tool replaces: DefinitelyTyped's `x.y.9999`, and those of semantic-release. */
const PLACEHOLDER = /^0\.0\.0|^\d+\.\d+\.9999$|-(?:development|placeholder|semantic-release|semantically-released)$/i;

/** The package that a `package.json` in an upstream tree declares. */
export async function read(path: string, tree: Files): Promise<Declaration[]> {
  const manifest = await tree.json(path);
  const name = manifest?.at("publishConfig", "name").text() ?? manifest?.at("name").text();
  if (!manifest || !name) return [];
  // The registry drops build metadata.
  const version = exactVersion(manifest.at("version").text())?.split("+")[0];
  const isPrivate = manifest.at("private").boolean() === true;
  const isRoot = manifest.at("workspaces").exists;
  if (isPrivate && !version && isRoot) return [];
  const fixed = PLACEHOLDER.test(version ?? "") ? undefined : version;
  // A workspace's root with no version of its own gives way to a member of its name.
  return [{ name, version: fixed, ...(isPrivate || isRoot && !fixed) && { private: true } }];
}
