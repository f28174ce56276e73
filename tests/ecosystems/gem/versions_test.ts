import assert from "node:assert/strict";
import { normalizeVersion } from "../../../ecosystems/gem/names.ts";
import { gemVersions } from "../../../ecosystems/gem/versions.ts";

Deno.test("gem versions: order", () => {
  const ordered = [
    "junk",
    "0.9",
    "1.0.a",
    "1.0.0.a.2",
    "1.0.0.beta9",
    "1.0.0.beta10",
    "1.0.0-rc1",
    "1.0",
    "1.0.0.1",
    "1.10",
  ];
  assert.deepEqual(ordered.toReversed().sort(gemVersions.compare), ordered);
  assert.equal(gemVersions.compare("1.0", "1.0.0"), 0);
});

for (
  const [version, range, expected] of [
    ["1.9", "~> 1.2", true],
    ["2.0.a", "~> 1.2", false],
    ["1.3.0", "~> 1.2.0", false],
    ["1.5", "~> 1", true],
    ["7.1.0", "~>7.1.0.rc1", true],
    ["1.5", ">= 1, < 2, != 1.5", false],
    ["1.0.0", "1.0", true],
    ["1.0", "^1", undefined],
  ] as const
) {
  Deno.test(`gem versions: ${version} in ${range}`, () =>
    assert.equal(gemVersions.satisfies(version, range), expected));
}

Deno.test("gem versions: lower bounds", () => {
  assert.deepEqual(["~> 1.2, >= 1.2.4", "< 3", ">= 0"].map(gemVersions.lowest), ["1.2.4", undefined, undefined]);
});

Deno.test("gem versions: typed spellings", () => {
  assert.deepEqual(["v1.0", "1.4.0-x86_64-linux", "2.0.0-rc1"].map(normalizeVersion), [
    "1.0",
    "1.4.0",
    "2.0.0.pre.rc1",
  ]);
});
