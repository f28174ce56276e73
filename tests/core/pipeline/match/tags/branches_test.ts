import assert from "node:assert/strict";
import { releaseBranches } from "../../../../../core/pipeline/match/tags/mod.ts";
import { query } from "./_helpers.ts";

for (
  const [scope, branches] of [
    ["minor", "release/5.2 stable/5.2.x 5.2.x 5-2-stable v5.2-branch REL5_2_STABLE b5_2 maint-5.2 lark-5.2.x 5.2.1"],
    ["major", "release/5.x v5 5.x 5.x.x v5-master maintenance/v5 5-stable"],
    [undefined, "main 5.1.x 5.20 15.2 4.x 5.2.0 wing-5.2.x fix/5 issue-5 5-fix-crash renovate/lark-5.x 5.2-backport"],
  ] as const
) {
  for (const branch of branches.split(" ")) {
    Deno.test(`releaseBranches: ${branch} is ${scope ?? "not one"}`, () => {
      assert.deepEqual(releaseBranches([branch], query("lark@5.2.1")), scope ? [{ branch, scope }] : []);
    });
  }
}

for (
  const [spec, branches, expected] of [
    ["lark@5.2.1", "v5 5.2.x release/5.2.1", "release/5.2.1 5.2.x v5"],
    ["lark-pool@5.2.1", "maint-5.2 maint-pool-5.2", "maint-pool-5.2"],
    ["lark-pool@5.2.1", "maint-5.2 maint-pool-4.0", ""],
    ["lark-pool@5.2.1", "lark-5.2.x 5.x", "5.x"],
    ["@lark/pool@5.2.1", "@lark/pool@5.x @lark/wing@5.x", "@lark/pool@5.x"],
    ["lark@latest", "5.x", ""],
  ]
) {
  Deno.test(`releaseBranches: ${spec} among ${branches}`, () => {
    assert.equal(releaseBranches(branches.split(" "), query(spec)).map(({ branch }) => branch).join(" "), expected);
  });
}
