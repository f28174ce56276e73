import assert from "node:assert/strict";
import { pinnedBy, versionScheme as scheme } from "../../../examples/php/versions.ts";

Deno.test("composer orders stabilities, four numbers and series", () => {
  const ordered = "dev-main 1.0-dev 1.0a2 1.0.0-alpha10 1.0-beta1-dev v1.0b1 1.0-RC1 1.0 1.0-p1 1.0.0.1 1.0.x-dev 1.1"
    .split(" ");
  assert.deepEqual(ordered.toReversed().sort(scheme.compare), ordered);
  assert.equal(scheme.compare("v1.2", "1.2.0.0+build"), 0);
  assert.deepEqual(["1.0-p1", "1.0-RC1", "dev-main"].map(scheme.isPrerelease), [false, true, true]);
});

for (
  const [range, admits, refuses, lowest] of [
    ["~1.2", "1.2.0 1.9.0", "1.1.9 2.0.0-beta1", "1.2.0"],
    ["~1.2.3", "1.2.9", "1.3.0", "1.2.3"],
    ["^0.3", "0.3.9 0.3.0-RC1", "0.4.0", "0.3.0"],
    ["^0.0.3", "0.0.3", "0.0.4", "0.0.3"],
    ["1.2.*", "1.2.7", "1.3.0", "1.2.0"],
    ["1.2", "1.2.0", "1.2.1", "1.2.0"],
    ["1.0 - 2.0", "2.0.9", "2.1.0", "1.0.0"],
    ["1.0.0 - 2.1.0", "2.1.0", "2.1.1", "1.0.0"],
    [">= 1.0, <1.1 || >=1.2 !=1.3", "1.0.5 1.4", "1.1.0 1.3.0", "1.0.0"],
    ["^3.0|^2.1@beta", "2.1.0-beta1 3.1", "4.0", "2.1.0"],
    ["^2.0-beta2", "2.0-beta2 2.1", "2.0-beta1", "2.0.0-beta2"],
    ["<2", "1.9", "2.0.0-alpha1", undefined],
    ["dev-main#abc1234 as 1.0.x-dev", "dev-main", "1.0.0", undefined],
    ["@dev", "1.0 dev-main", "", undefined],
  ]
) {
  Deno.test(`composer range ${range}`, () => {
    const all = `${admits} ${refuses}`.trim().split(" ");
    assert.deepEqual(
      all.map((version) => scheme.satisfies(version, range)),
      all.map((v) => admits.split(" ").includes(v)),
    );
    assert.equal(scheme.lowest(range), lowest);
  });
}

Deno.test("composer tells pins from ranges, and does not guess at what it cannot read", () => {
  assert.deepEqual(["v1.2.3", "== 1.2", "1.2.3 as 2.0.0"].map(pinnedBy), ["1.2.3", "1.2", "1.2.3"]);
  assert.deepEqual(["^1.2.3", "1.*", "2.x-dev", "dev-main"].filter(pinnedBy), []);
  assert.equal(scheme.satisfies("1.0.0", "~>1.0"), undefined);
});
