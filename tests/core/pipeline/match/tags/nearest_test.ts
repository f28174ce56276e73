import assert from "node:assert/strict";
import { index, query } from "./_helpers.ts";

const TAGS = "v1.10.0 v1.2.0 1.2.0 v2 v2.0.0-rc.1 v2.0.1 v1.0.0 conf/v1.0.0 conf/v1.3.0 conf/v1.5.0 latest";

for (
  const [spec, count, expected] of [
    ["lark@1.4.0", 2, "1.2.0 v1.10.0"],
    ["lark@1.4.0", undefined, "v1.0.0 1.2.0 v1.10.0 v2.0.0-rc.1"],
    ["lark@2.0.0", 2, "v2.0.0-rc.1 v2.0.1"],
    ["lark@9.0.0", 2, "v2.0.0-rc.1 v2.0.1"],
    ["lark@0.1.0", 1, "v1.0.0"],
    ["lark@1.4.0", 0, ""],
    ["github.com/acme/lark/conf@v1.4.0", 2, "conf/v1.3.0 conf/v1.5.0"],
  ] as const
) {
  Deno.test(`nearest: ${count ?? "some"} around ${spec}`, () => {
    assert.equal(index(TAGS).nearest(query(spec), count).map(({ tag }) => tag).join(" "), expected);
  });
}

Deno.test("nearest: spells versions as a user would", () => {
  assert.deepEqual(index("rel_2_0_36 rel_2_1_0_RC1").nearest(query("lark@2.0.40")), [
    { tag: "rel_2_0_36", version: "2.0.36" },
    { tag: "rel_2_1_0_RC1", version: "2.1.0-RC1" },
  ]);
});
