import assert from "node:assert/strict";
import fc from "fast-check";
import { parseIntegrity } from "../../../ecosystems/npm/checksums.ts";
import { canonicalRange } from "../../../ecosystems/npm/locks/deno.ts";
import { nameProblem } from "../../../ecosystems/npm/names.ts";
import { resolvedSource } from "../../../ecosystems/npm/sources.ts";
import { parseImport, parseSpecifier } from "../../../ecosystems/npm/specifier.ts";
import { COMMIT, INTEGRITY, SHA512 } from "./support.ts";

const registry = (name, range, more = {}) => ({ kind: "registry", name, range, ...more });
const git = (url, more = {}) => ({ kind: "git", url, ...more });

for (
  const [text, expected] of [
    ["", registry("fern", "*")],
    [" >=1 <2 ", registry("fern", ">=1 <2")],
    ["npm:^1.0.0", registry("fern", "^1.0.0")],
    ["npm:moss", registry("moss", "*")],
    ["npm:3d-view", registry("3d-view", "*")],
    ["npm:@acme/moss@next", registry("@acme/moss", "next")],
    ["jsr:@std/path@1", registry("@std/path", "1", { ecosystem: "jsr" })],
    ["patch:fern@npm%3A1.2.0#~/patches/fern.patch", registry("fern", "1.2.0")],
    ["gitlab:a/b/c#main", git("https://gitlab.com/a/b/c", { ref: "main" })],
    ["a/b#semver:^1", git("https://github.com/a/b")],
    [`a/b#${COMMIT}&path:/pkg`, git("https://github.com/a/b", { commit: COMMIT, directory: "pkg" })],
    ["git+ssh://git@git.example.test:a/b.git", git("ssh://git@git.example.test:a/b.git")],
    ["git+ssh://git@git.example.test:22/a/b", git("ssh://git@git.example.test:22/a/b")],
    ["https://u:p@files.example.test/f.tgz", { kind: "url", url: "https://files.example.test/f.tgz" }],
    ...["workspace:^", "file:x", "../x", "a/b/c", "x.tgz", "link:x"].map((text) => [text, { kind: "local" }]),
  ]
) Deno.test(`parseSpecifier: ${text}`, () => assert.deepEqual(parseSpecifier("fern", text), expected));

Deno.test("parseImport drops the path inside the package", () => {
  assert.deepEqual(parseImport("npm:/@acme/fern@^1/hooks/"), registry("@acme/fern", "^1"));
  assert.deepEqual(parseImport("npm:fern/hooks"), registry("fern", "*"));
});

Deno.test("any specifier gives a valid name, or none", () => {
  const piece = fc.oneof(fc.string(), fc.constantFrom("npm:", "jsr:", "patch:", "@", "/", "#", "%", "..", "git+"));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      for (const parsed of [parseSpecifier("fern", pieces.join("")), parseImport(`npm:${pieces.join("")}`)]) {
        assert.ok(parsed.kind !== "registry" || nameProblem(parsed.name) === undefined);
      }
    }),
    { seed: 7, numRuns: 500 },
  );
});

for (
  const [path, expected] of [
    ["/npm/@acme/fern/-/fern-1.0.0.tgz#abc", "/npm"],
    ["/@acme%2ffern/-/fern-1.0.0.tgz", ""],
    ["/download/@acme/fern/1.0.0/abc", ""],
  ]
) {
  Deno.test(`resolvedSource: ${path}`, () => {
    const source = resolvedSource(`https://u:p@registry.example.test${path}`, "@acme/fern");
    assert.deepEqual(source, { kind: "registry", registry: `https://registry.example.test${expected}` });
  });
}

Deno.test("canonicalRange joins Deno's spellings, and no others", () => {
  for (
    const [a, b] of [["^2.0.0", "2"], ["^0.5.6", "~0.5.6"], ["^0.172.0", "0.172"], ["~1.2.0", "1.2.x"], ["^1", "1"]]
  ) {
    assert.equal(canonicalRange(a), canonicalRange(b));
  }
  for (const [a, b] of [["^1.2.0", "1.2"], ["1.2.0", "1.2"], ["^0.0.1", "0.0"], ["^1.0.0-rc.1", "1"]]) {
    assert.notEqual(canonicalRange(a), canonicalRange(b));
  }
});

Deno.test("parseIntegrity takes the strongest valid digest", () => {
  assert.deepEqual(parseIntegrity(`sha1-${"A".repeat(27)}= ${INTEGRITY}`), { algorithm: "sha512", value: SHA512 });
  assert.deepEqual(parseIntegrity(COMMIT), { algorithm: "sha1", value: COMMIT });
  assert.equal(parseIntegrity("sha512-!"), undefined);
});
