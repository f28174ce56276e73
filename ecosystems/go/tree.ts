import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { parseManifest } from "./manifest.ts";
import { splitMajor } from "./names.ts";

/** The module that a go.mod declares. Its version is only ever in a tag. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const { major } = splitMajor(wanted);
  const name = await moduleIn(manifest, tree);
  if (major && name !== wanted) {
    // A later major version may live in a subfolder of that name, under the tags of the folder above.
    const directory = posix.join(posix.dirname(manifest), major);
    if (await moduleIn(`${directory}/go.mod`, tree) === wanted) {
      return [{ name: wanted, version: undefined, directory }];
    }
  }
  return name === undefined ? [] : [{ name, version: undefined }];
}

async function moduleIn(manifest: string, tree: Files): Promise<string | undefined> {
  return parseManifest(await tree.text(manifest) ?? "").module;
}
