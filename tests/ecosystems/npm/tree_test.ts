import assert from "node:assert/strict";
import npm from "../../../ecosystems/npm/mod.ts";
import { registered, treeOf } from "../../support/plugin.ts";

const { tree, packaging } = registered(npm).ecosystem;
const unknown = [{ name: "fern", version: undefined }];

for (
  const [manifest, expected] of [
    [{ name: "fern", version: "v1.0.0+build" }, [{ name: "fern", version: "1.0.0" }]],
    [{ name: "fern", version: "1.0.0", private: true }, [{ name: "fern", version: "1.0.0", private: true }]],
    [{ name: "fern", version: "4.17.9999" }, unknown],
    [{ name: "fern", version: "1.0.0-semantic-release" }, unknown],
    [{ name: "fern", version: "{{version}}" }, unknown],
    [{ name: "fern", private: true, workspaces: [] }, []],
    [{ name: "fern", version: "0.0.0", workspaces: [] }, [{ ...unknown[0], private: true }]],
    [{ type: "module" }, []],
    ["{", []],
  ]
) {
  Deno.test(`tree: ${JSON.stringify(manifest)}`, async () => {
    assert.deepEqual(await tree.read("a/package.json", treeOf({ "a/package.json": manifest })), expected);
  });
}

Deno.test("packaging tells build output from source", () => {
  const paths = ["package.json", "dist/a.js", "lib/a.d.ts", "lib/a.js", "src/dist/a.js"];
  assert.deepEqual(paths.map(packaging.classify), ["rewritten", "built", "built", undefined, undefined]);
});
