import assert from "node:assert/strict";
import { findNamedFolder } from "../../../../../core/pipeline/match/tags/mod.ts";
import { query } from "./_helpers.ts";

for (
  const [name, withManifest, others, expected] of [
    ["lark-types", [], ["lib", "types"], "types"],
    ["lark-inline", ["subprojects/inline"], ["inline"], "subprojects/inline"],
    ["lark-codec-base", ["codec", "base"], [], undefined],
    ["lark-cli", [], ["src/cli"], undefined],
    ["lark", [], ["lark"], undefined],
    ["lark", ["", "modules/lark"], [], "modules/lark"],
  ]
) {
  Deno.test(`the folder of ${name} among ${[...withManifest, ...others]}`, () =>
    assert.equal(findNamedFolder(query(`${name}@1.0`), withManifest, others), expected));
}
