import assert from "node:assert/strict";
import fc from "fast-check";
import { parseYarnClassic } from "../../../ecosystems/npm/locks/yarn.ts";
import { LOCKS, MANIFEST } from "./locks_fixture.ts";
import { COMMIT, npmProject, scan, SHA512 } from "./support.ts";

const ROWS = ["@acme/fern@1.2.0 runtime", "moss@1.1.0 runtime", "moss@2.1.0 dev"];

for (const [format, [file, text]] of Object.entries(LOCKS)) {
  Deno.test(`${format}: rows, aliases, digests and edges`, async () => {
    const result = await scan({ "package.json": MANIFEST, [file]: text });
    assert.deepEqual(result.rows, ROWS);
    assert.deepEqual(result.edges, ["@acme/fern@1.2.0 > moss@1.1.0"]);
    assert.deepEqual(result.findings, []);
    assert.equal(result.row("moss").alias, "old");
    assert.equal(result.row("@acme/fern").source, undefined);
    if (format !== "Yarn 4") {
      assert.deepEqual(result.row("@acme/fern").checksums, [{ algorithm: "sha512", value: SHA512 }]);
    }
  });

  Deno.test(`${format}: a byte-order mark and CRLF change nothing`, async () => {
    const saved = `\ufeff${text.replaceAll("\n", "\r\n")}`;
    assert.deepEqual((await scan({ "package.json": MANIFEST, [file]: saved })).rows, ROWS);
  });

  Deno.test(`${format}: mutated text gives a valid graph or a finding`, async () => {
    const edit = fc.tuple(
      fc.nat(text.length),
      fc.nat(12),
      fc.constantFrom("", '"', "@", "/", ":", "null", "\n", "[]", "%"),
    );
    await fc.assert(
      fc.asyncProperty(edit, async ([at, length, insert]) => {
        const result = await scan({
          "package.json": MANIFEST,
          [file]: text.slice(0, at) + insert + text.slice(at + length),
        });
        const ids = new Set(result.graph.packages.map(({ id }) => id));
        assert.equal(ids.size, result.graph.packages.length);
        for (const { node } of result.dependencies) assert.ok(node === undefined || ids.has(node));
      }),
      { seed: 7, numRuns: 25 },
    );
  });

  // Deno's second format does not say what the project declared.
  if (format === "Deno 2") continue;
  Deno.test(`${format}: the locked version beats a changed range, and the mismatch is reported`, async () => {
    const dependencies = { ...MANIFEST.dependencies, "@acme/fern": "^3.0.0", spore: "^1.0.0" };
    const result = await scan({ "package.json": { ...MANIFEST, dependencies }, [file]: text });
    assert.deepEqual(result.rows, [...ROWS, "spore@null runtime"]);
    assert.deepEqual(result.codes, ["out-of-step"]);
    assert.match(result.findings[0].message, /@acme\/fern.*\^3\.0\.0.*spore is not locked/);
  });
}

const GIT = { dependencies: { fern: "acme/fern#v1.0.0" } };
const CODELOAD = `https://codeload.github.com/acme/fern/tar.gz/${COMMIT}`;
for (
  const [format, file, content, version] of [
    ["npm 1", "package-lock.json", { dependencies: { fern: { version: `github:acme/fern#${COMMIT}` } } }, null],
    [
      "npm 3",
      "package-lock.json",
      npmProject(GIT, {
        fern: { version: "1.0.0", resolved: `git+https://u:secret@github.com/acme/fern#${COMMIT}` },
      })["package-lock.json"],
      "1.0.0",
    ],
    [
      "pnpm 6",
      "pnpm-lock.yaml",
      `lockfileVersion: '6.0'
dependencies: {fern: {specifier: 'acme/fern#v1.0.0', version: github.com/acme/fern/${COMMIT}}}
packages: {github.com/acme/fern/${COMMIT}: {resolution: {tarball: '${CODELOAD}'}, name: fern, version: 1.0.0}}`,
      "1.0.0",
    ],
    [
      "pnpm 9",
      "pnpm-lock.yaml",
      `lockfileVersion: '9.0'
importers: {.: {dependencies: {fern: {specifier: 'acme/fern#v1.0.0', version: 'git+x#1'}}}}
packages: {'fern@git+x#1': {resolution: {repo: 'https://github.com/acme/fern', commit: ${COMMIT}}, version: 1.0.0}}
snapshots: {'fern@git+x#1': {}}`,
      "1.0.0",
    ],
    ["Yarn 1", "yarn.lock", `fern@acme/fern#v1.0.0:\n  version "1.0.0"\n  resolved "${CODELOAD}"\n`, "1.0.0"],
    [
      "Yarn 4",
      "yarn.lock",
      `__metadata: {version: 8}
"fern@acme/fern#v1.0.0": {version: 1.0.0, resolution: "fern@https://github.com/acme/fern#commit=${COMMIT}"}`,
      "1.0.0",
    ],
    ["Bun", "bun.lock", { packages: { fern: [`fern@github:acme/fern#${COMMIT}`, {}, "acme-fern-0123456"] } }, null],
  ]
) {
  Deno.test(`${format}: a git dependency has its commit and ref`, async () => {
    const result = await scan({ "package.json": GIT, [file]: content });
    assert.deepEqual(result.rows, [`fern@${version} runtime`]);
    assert.deepEqual(result.row("fern").source, {
      kind: "git",
      url: "https://github.com/acme/fern",
      ref: "v1.0.0",
      commit: COMMIT,
    });
    assert.deepEqual(result.findings, []);
  });
}

for (
  const [format, range, file, content] of [
    ["npm", "npm:@jsr/std__path@^1.0.0", "package-lock.json", {
      packages: { "node_modules/@std/path": { name: "@jsr/std__path", version: "1.1.0", integrity: SHA512 } },
    }],
    [
      "pnpm",
      "jsr:^1.0.0",
      "pnpm-lock.yaml",
      `importers: {.: {dependencies: {'@std/path': {specifier: 'jsr:^1.0.0', version: '@jsr/std__path@1.1.0'}}}}
snapshots: {'@jsr/std__path@1.1.0': {}}`,
    ],
    [
      "Yarn",
      "jsr:^1.0.0",
      "yarn.lock",
      `__metadata: {version: 8}\n"@std/path@jsr:^1.0.0": {version: 1.1.0, resolution: "@std/path@jsr:1.1.0"}`,
    ],
  ]
) {
  Deno.test(`${format}: a JSR package belongs to JSR, without its tarball's digest`, async () => {
    const result = await scan({ "package.json": { dependencies: { "@std/path": range } }, [file]: content });
    assert.deepEqual(result.rows, ["jsr:@std/path@1.1.0 runtime"]);
    assert.equal(result.row("@std/path").checksums, undefined);
    assert.deepEqual(result.findings, []);
  });
}

Deno.test("Yarn 4: an edge follows a resolution", async () => {
  const result = await scan({
    "package.json": { dependencies: { fern: "^1.0.0" }, resolutions: { "fern/moss": "2.0.0" } },
    "yarn.lock": `__metadata: {version: 8}
"fern@npm:^1.0.0": {version: 1.0.0, resolution: "fern@npm:1.0.0", dependencies: {moss: "npm:^1.0.0"}}
"moss@npm:2.0.0": {version: 2.0.0, resolution: "moss@npm:2.0.0"}`,
  });
  assert.deepEqual(result.edges, ["fern@1.0.0 > moss@2.0.0"]);
});

Deno.test("npm: peer and optional edges keep their ranges", async () => {
  const fern = {
    version: "1.0.0",
    peerDependencies: { moss: ">=1" },
    optionalDependencies: { spore: "~1.0", absent: "1" },
  };
  const packages = { fern, moss: { version: "1.0.0" }, spore: { version: "1.0.1" } };
  const { graph } = await scan(npmProject({ dependencies: { fern: "1" } }, packages));
  assert.deepEqual(graph.packages[0].dependencies.map(({ constraint }) => constraint), [">=1", "~1.0"]);
});

Deno.test("parseYarnClassic reads back what is written", () => {
  const word = fc.string({ minLength: 1 }).filter((text) => text !== ":");
  const record = fc.tuple(fc.array(word, { minLength: 1, maxLength: 3 }), word, word);
  fc.assert(
    fc.property(fc.array(record), fc.constantFrom("  ", "\t"), (records, indent) => {
      const quote = JSON.stringify;
      const text = records.map(([keys, name, value]) =>
        `${keys.map((key) => quote(key)).join(", ")}:\n${indent}needs:\n${indent}${indent}${quote(name)} ${
          quote(value)
        }\n${indent}version 1 # note\n`
      ).join("\n");
      const expected = records.map(([descriptors, name, value]) => (
        { descriptors, fields: new Map([["version", "1"]]), tables: new Map([["needs", new Map([[name, value]])]]) }
      ));
      assert.deepEqual(parseYarnClassic(text), expected);
    }),
    { seed: 7 },
  );
});
