import assert from "node:assert/strict";
import fc from "fast-check";
import { excludes, pinnedVersion, pypiVersions, sameRange } from "../../../ecosystems/pypi/versions.ts";
import { registered } from "../../support/plugin.ts";
import { plugin } from "./support.ts";

for (
  const [range, admitted, refused] of [
    [">=1.0,<2", ["1", "1.9.post1"], ["0.9", "2.0", "1.5rc1"]],
    ["~=1.4.2", ["1.4.2", "1.4.9"], ["1.5", "1.4.1"]],
    ["~=1.4", ["1.9"], ["2.0"]],
    ["==1.0.*", ["1", "1.0.7"], ["1.1", "1!1.0"]],
    ["!=1.2.*", ["1.3"], ["1.2.1"]],
    ["==1.0", ["1.0.0", "1.0+cpu"], ["1.0.post1"]],
    ["==1.0+cpu", ["1.0+cpu"], ["1.0"]],
    [">1.0b1", ["1.0rc1", "1.0"], ["1.0a1"]],
    [">1.0", ["1.0.1"], ["1.0.post1", "1.0+x"]],
    ["^1.2.3", ["1.9"], ["2.0", "1.2.2"]],
    ["^0.2.3", ["0.2.9"], ["0.3"]],
    ["^0.0.3", ["0.0.3"], ["0.0.4"]],
    ["^0.0", ["0.0.9"], ["0.1"]],
    ["~1.2.3", ["1.2.9"], ["1.3"]],
    ["~1", ["1.9"], ["2"]],
    ["^1.0 || >= 3 <4", ["1.1", "3.5"], ["2.0", "4"]],
    ["1.2.3", ["1.2.3"], ["1.2.4"]],
    ["*", ["7"], []],
  ]
) {
  Deno.test(`pypi range ${range}`, () => {
    for (const version of admitted) assert.equal(pypiVersions.satisfies(version, range), true, version);
    for (const version of refused) assert.equal(pypiVersions.satisfies(version, range), false, version);
  });
}

Deno.test("pypi versions are ordered by PEP 440", () => {
  const order = ["junk", "1.0.dev1", "1.0a1", "1.0rc1", "1.0", "1.0+x", "1.0.post1", "1.2", "1.10", "1!0.1"];
  assert.deepEqual(order.toReversed().sort(pypiVersions.compare), order);
  assert.equal(pypiVersions.compare("2024.02.02", "v2024.2.2.0"), 0);
});

Deno.test("pypi pins, lower bounds and spellings", () => {
  assert.deepEqual(["==1.0", "===1.0", "1.0", "==1.*", "^1.0", "1 || 2"].map(pinnedVersion), [
    "1.0",
    "1.0",
    "1.0",
    undefined,
    undefined,
    undefined,
  ]);
  assert.deepEqual(["^1.2", ">=1,>=1.5,<2", "<2", "^3 || ^2"].map(pypiVersions.lowest), ["1.2", "1.5", undefined, "2"]);
  assert.equal(pypiVersions.satisfies("1.0", "latest"), undefined);
  assert.equal(excludes(">=1", "2.0rc1"), false);
  assert.ok(sameRange("<2.0,>=1", ">=1.0.0, <2") && !sameRange(">=1", ">=1.1"));
});

for (
  const [label, isBuild] of [
    ["cpu", true],
    ["cu118", true],
    ["cpu.cxx11.abi", true],
    ["rocm5.4.2", true],
    ["cuda12.cudnn89", true],
    ["pt21cu118", true],
    ["cu122torch2.3cxx11abifalse", true],
    ["patched", false],
    ["custom1", false],
    ["cu118.acme", false],
    ["1", false],
  ]
) {
  Deno.test(`pypi versions: +${label} is ${isBuild ? "a build of the same source" : "another version"}`, () => {
    assert.deepEqual(registered(plugin).ecosystem.versionSpellings(`2.1.0+${label}`), isBuild ? ["2.1.0"] : []);
    assert.equal(pypiVersions.compare(`2.1.0+${label}`, "2.1.0"), isBuild ? 0 : 1);
  });
}

Deno.test("pypi pypiVersions never throws, and its order is antisymmetric", () => {
  const text = fc.array(
    fc.constantFrom("1", "0", ".", ".*", "rc", "+", "!", "^", "~=", ">", "==", ",", "||", " ", "dev"),
    { maxLength: 8 },
  )
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, text, (a, b) => {
      pypiVersions.satisfies(a, b);
      pypiVersions.lowest(b);
      assert.equal(Math.sign(pypiVersions.compare(a, b)) + Math.sign(pypiVersions.compare(b, a)), 0);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
