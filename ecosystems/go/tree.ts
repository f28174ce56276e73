import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { parseManifest } from "./manifest.ts";
import { splitMajor } from "./names.ts";

/** The module that a go.mod declares. A go.mod has no version: only tags do. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const { major } = splitMajor(wanted);
  const name = await readModulePath(manifest, tree);
  if (major && name !== wanted) {
    // A major version from 2 on may be in a subfolder such as `v2`, and still use the parent folder's tags.
    const directory = posix.join(posix.dirname(manifest), major);
    if (await readModulePath(`${directory}/go.mod`, tree) === wanted) {
      return [{ name: wanted, version: undefined, directory }];
    }
  }
  return name === undefined ? [] : [{ name, version: undefined }];
}

async function readModulePath(manifest: string, tree: Files): Promise<string | undefined> {
  return parseManifest(await tree.text(manifest) ?? "").module;
}
