import assert from "node:assert/strict";
import fc from "fast-check";
import { nameProblem, tagNames, versionSpellings } from "../../../ecosystems/maven/names.ts";
import { mavenVersions, pinnedVersion } from "../../../ecosystems/maven/versions.ts";

const { compare, isExact, isPrerelease, lowest, satisfies } = mavenVersions;

Deno.test("versions sort in Maven's order", () => {
  const ordered =
    "[1,2) 1-alpha-2 1-a10 1-beta 1.0.0.M1 1.0.RC2 1-SNAPSHOT 1 1-sp 1-android 1-jre 1-1 1.0.1 1.2 1.10 " +
    "1.99999999999999999999 2";
  assert.deepEqual(ordered.split(" ").reverse().sort(compare), ordered.split(" "));
});

for (
  const [a, b] of [["1", "1.0.0"], ["1.0.Final", "1"], ["1-GA", "1.RELEASE"], ["1-cr1", "1.0-RC-1"], ["1.01", "1.1"]]
) {
  Deno.test(`${a} is ${b}`, () => assert.equal(compare(a, b), 0));
}

for (
  const [range, inside, outside, bound] of [
    ["[1.0,2.0)", "1.0", "2.0", "1.0"],
    ["( 1.0 , 2.0 ]", "2", "1", "1.0"],
    ["]1,2[", "1.5", "2", "1"],
    ["[1.5,)", "9", "1.5-rc1", "1.5"],
    ["(,1.0],[1.2,)", "1.2", "1.1", undefined],
    ["[3,4),[1,2)", "1.1", "2.5", "1"],
    ["[1.5]", "1.5.0", "1.5.1", "1.5"],
    ["1.5", "1.5", "1.6", "1.5"],
    ["1.+", "1.9", "10.0", "1.0"],
    ["[1,2)!!1.5", "1.7", "2", "1"],
    ["latest.release", "3.0-rc1", "3.0-SNAPSHOT", undefined],
    ["RELEASE", "3.0", "3.0-20240101.120000-3", undefined],
  ]
) {
  Deno.test(`range ${range}`, () => {
    assert.deepEqual([satisfies(inside, range), satisfies(outside, range), lowest(range)], [true, false, bound]);
  });
}

Deno.test("an invalid range neither matches nor rejects a version", () => {
  for (const range of ["", "[1,2", "(1)", "[]", "[1,2,3]", "${v}", "^1.0"]) {
    assert.equal(satisfies("1", range), undefined);
  }
});

Deno.test("only one version is exact or a pin", () => {
  assert.deepEqual(["33.0-jre", "1.+", "+", "LATEST", "[1]", "../x"].filter(isExact), ["33.0-jre"]);
  assert.deepEqual(["1.0", "[ 1.0 ]", "[1,2)", "RELEASE"].map(pinnedVersion), ["1.0", "1.0", undefined, undefined]);
});

Deno.test("platform suffixes and final qualifiers are not pre-releases", () => {
  const early = ["1-M1", "1.0.0.Beta2", "2.9.0.pr1", "1-SNAPSHOT", "21-ea+5", "1.0-20240101.120000-3"];
  assert.deepEqual([...early, "33.0-jre", "4.1.Final", "1.0-sp1", "6.1-r", "1.1.4c"].filter(isPrerelease), early);
});

Deno.test("any text is read without a throw, and the order is antisymmetric", () => {
  const text = fc.string({ unit: fc.constantFrom(..."0129.-[](),+ ", "rc", "a", "Final", "é") });
  fc.assert(
    fc.property(text, text, (a, b) => {
      assert.equal(Math.sign(compare(a, b)) + Math.sign(compare(b, a)), 0);
      assert.notEqual(satisfies(a, `[${a}]`), false);
      assert(lowest(b) === undefined || isExact(lowest(b)));
    }),
    { seed: 1, numRuns: 500 },
  );
});

for (
  const [version, ...spellings] of [
    ["33.0.0-jre", "33.0.0"],
    ["33.0.0-android", "33.0.0"],
    ["12.4.2.jre11", "12.4.2"],
    ["1.18.8-jdk5", "1.18.8"],
    ["2.4-M1-groovy-4.0", "2.4-M1"],
    ["1.0-jre-rc1", "1.0-rc1"],
    ["1.0-rc1"],
    ["1.0-javadoc"],
    ["1.0.0.redhat-00001"],
  ]
) {
  Deno.test(`spellings of ${version}`, () => assert.deepEqual(versionSpellings(version), spellings));
}

Deno.test("tags may leave out a cross-build suffix", () => {
  assert.deepEqual(tagNames("io.acme:wire_2.13"), ["io.acme:wire_2.13", "wire_2.13", "wire"]);
  assert.deepEqual(tagNames("io.acme:wire"), ["io.acme:wire", "wire"]);
});

Deno.test("a name is a group and an artifact that stay inside a repository", () => {
  assert.deepEqual(["a.b:c_2.13", "c", "a:b:1", "a:..", "a/b:c", ":c"].filter((name) => !nameProblem(name)), [
    "a.b:c_2.13",
  ]);
});
