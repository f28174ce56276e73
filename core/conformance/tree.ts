import assert from "node:assert/strict";
import type { Declaration, Ecosystem } from "../api/mod.ts";
import { nameOf } from "../io/files/paths.ts";
import { matchesWildcard } from "../util/text.ts";
import { bareHost, type Contents, filesOf, given } from "./surroundings.ts";
import type { Samples } from "./types.ts";
import { conflicted, damaged, savedOtherwise } from "./variants.ts";

export async function checkTree({ tree: reader }: Ecosystem, { tree, release }: Samples): Promise<void> {
  const manifests = Object.keys(tree).filter((path) =>
    reader.manifests.some((each) => matchesWildcard(each, nameOf(path)))
  );
  const read = async (contents: Contents): Promise<Declaration[]> =>
    (await Promise.all(manifests.map((path) => reader.read(path, filesOf(contents), bareHost(), release.name)))).flat();

  const declared = await read(tree);
  const own = declared.find(({ name }) => name === release.name);
  assert.ok(own, `no manifest of the sample tree is read as declaring ${release.name}`);
  assert.equal(own.version ?? release.version, release.version, `${release.name} is read at ${own.version}`);
  for (const [description, variant] of savedOtherwise(tree)) {
    await given(description, async () => assert.deepEqual(await read(variant), declared));
  }
  for (const [description, variant] of [...damaged(tree), ...conflicted(tree)]) {
    await given(description, async () => {
      for (const field of (await read(variant)).flatMap(({ name, version }) => [name, version])) {
        assert.ok(field === undefined || typeof field === "string", "a name or version must be a string or undefined");
      }
    });
  }
}
