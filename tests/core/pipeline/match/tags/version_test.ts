import assert from "node:assert/strict";
import { sameVersion } from "../../../../../core/pipeline/match/tags/mod.ts";
import { compareVersions, parseVersion, splitRef } from "../../../../../core/pipeline/match/tags/version.ts";

function pairs(text: string): string[][] {
  return text.trim().split(/\s+/).map((pair) => pair.split("~"));
}

const SAME = `
  1.0~1.0.0 v1.2.3~1.2.3 1.8.0-RC2~1.8.0rc2 4.2.0.Final~4.2.0 3.1.0.GA~3.1.0.RELEASE 2024.02.02~2024.2.2 2_0_36~2.0.36
  1.0.0.beta0~1.0.0b0 1.0b~1.0b0 4.0.0-ALPHA01~4.0.0-alpha.1 2.0.0.alpha.pre.3~2.0.0.alpha-3 1.0.CR1~1.0-rc1
  5.0.0-M1~5.0.0-milestone-1 0.1.0+1.8~0.1.0 1!2.0~2.0 Hoxton.SR1~hoxton.sr1`;

const DIFFERENT = `
  1.0.0-rc1~1.0.0 1.0.0-0~1.0.0 1.0.0.pre~1.0.0 1.0.0-1~1.0.0.1 1.0.post1~1.0 1.0.dev0~1.0 1.0-SNAPSHOT~1.0 2.1~2.10
  1.0a1~1.0b1 1.0-rc1~1.0-rc10 1.0-rc.1.1~1.0-rc.11 33.0-jre~33.0-android 0.1+1.7~0.1+1.8 1.0.0-ß~1.0.0 latest~1.0
  1.90071992547409930~1.90071992547409931`;

for (const [a, b] of pairs(SAME)) Deno.test(`sameVersion: ${a} is ${b}`, () => assert(sameVersion(a, b)));
for (const [a, b] of pairs(DIFFERENT)) Deno.test(`sameVersion: ${a} is not ${b}`, () => assert(!sameVersion(a, b)));

Deno.test("compareVersions: orders numbers, then stages", () => {
  const ordered = "0.9 0.10 1.0.dev1 1.0a2 1.0a10 1.0-beta 1.0-M1 1.0rc1 1.0 1.0.post1 1.0.0.1 1.0.1".split(" ");
  const sorted = ordered.toReversed().sort((a, b) => compareVersions(parseVersion(a)!, parseVersion(b)!));
  assert.deepEqual(sorted, ordered);
});

const SPLITS = `
  ~1.2.3 v~1.2.3-rc.1 r~5.10.0 rel_~2_0_36 REL~42.1.0 REL~7_4_1 v_~1.7.36 sha-1-v~0.9.8 log4j-~2.17.1 oauth2_~1_0
  @acme/v8-2.0@~1.0.0 conf/v2/v~2.1.0 git2-sys-~0.17.0+1.8.1 jetty-~9.4.1.v20170120 jdbc-2.0-v~1.4.0 v~5 c++-~1.0
  router@~1.21.2-pre-v6.0 ~2024-01-15 v~1.2.0/cli ~2006b_release`;

for (const [prefix, spelling] of pairs(SPLITS)) {
  Deno.test(`splitRef: ${prefix}${spelling}`, () => {
    const split = splitRef(prefix + spelling);
    assert.deepEqual([split?.prefix, split?.spelling], [prefix, spelling]);
  });
}

for (const name of ["", "latest", "sha2", "1.".repeat(200)]) {
  Deno.test(`splitRef: no version in "${name.slice(0, 10)}"`, () => assert.equal(splitRef(name), undefined));
}
