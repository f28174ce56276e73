import assert from "node:assert/strict";
import npm from "../../../ecosystems/npm/mod.ts";
import { machine } from "../../support/plugin.ts";
import { npmProject, scan } from "./support.ts";

Deno.test("members give rows; paths, siblings and undeclared folders do not", async () => {
  const result = await scan({
    "package.json": { workspaces: { packages: ["./packages/*/", "!packages/skipped"] } },
    "packages/a/package.json": {
      name: "a",
      version: "1.0.0",
      dependencies: { b: "^1.0.0", c: "file:../c", fern: "=1.0.0" },
    },
    "packages/b/package.json": { name: "b", version: "1.2.0", devDependencies: { a: "0.9.0" } },
    "packages/skipped/package.json": { dependencies: { moss: "1.0.0" } },
    "examples/package.json": { dependencies: { moss: "1.0.0" } },
  });
  assert.deepEqual(result.rows, ["a@0.9.0 dev", "fern@1.0.0 runtime"]);
  assert.match(result.graph.incomplete, /npm install/);
});

Deno.test("a member's own copy beats the hoisted one", async () => {
  const result = await scan({
    "package.json": { workspaces: ["a"] },
    "a/package.json": { dependencies: { fern: "^2.0.0" } },
    "package-lock.json": {
      packages: { "node_modules/fern": { version: "1.0.0" }, "a/node_modules/fern": { version: "2.1.0" } },
    },
  });
  assert.deepEqual(result.rows, ["fern@2.1.0 runtime"]);
});

Deno.test("without a shared lock, a member's own is used", async () => {
  const result = await scan({
    "pnpm-workspace.yaml": "packages: [a]",
    "a/package.json": { dependencies: { fern: "^2.0.0" } },
    "a/pnpm-lock.yaml": "importers: {.: {dependencies: {fern: {specifier: ^2.0.0, version: 2.1.0}}}}",
  });
  assert.deepEqual([result.rows, result.findings], [["fern@2.1.0 runtime"], []]);
});

for (
  const [holder, files] of Object.entries({
    pnpm: { "pnpm-workspace.yaml": "catalog: {fern: 1.10.0}\ncatalogs: {next: {moss: 'npm:spore@2.0.0'}}" },
    Yarn: { ".yarnrc.yml": "catalog: {fern: 1.10.0}\ncatalogs: {next: {moss: 'npm:spore@2.0.0'}}" },
  })
) {
  Deno.test(`${holder}'s catalogs are resolved`, async () => {
    const result = await scan({
      ...files,
      "package.json": { dependencies: { fern: "catalog:", moss: "catalog:next" } },
    });
    assert.deepEqual(result.rows, ["fern@1.10.0 runtime", "spore@2.0.0 runtime"]);
  });
}

Deno.test("a peer takes the root's version only if it is in range", async () => {
  const result = await scan({
    "package.json": { workspaces: ["a", "b"], devDependencies: { fern: "^2.0.0" } },
    "a/package.json": { peerDependencies: { fern: ">=1", b: "^1.0.0" } },
    "b/package.json": { name: "b", version: "2.0.0-beta.1", peerDependencies: { fern: "^1.0.0" } },
    "yarn.lock": 'fern@^2.0.0:\n  version "2.1.0"\n',
  });
  assert.deepEqual([result.rows, result.findings], [["fern@2.1.0 dev", "fern@2.1.0 peer", "fern@null peer"], []]);
});

Deno.test("a newly declared package does not take the version locked for an indirect dependency", async () => {
  const files = npmProject({ dependencies: { fern: "1" } }, {
    fern: { version: "1.0.0", dependencies: { moss: "1" } },
    moss: { version: "1.0.0" },
  });
  assert.deepEqual((await scan({ ...files, "package.json": { dependencies: { moss: "^2.0.0" } } })).rows, [
    "moss@null runtime",
  ]);
});

Deno.test("without a lock, the installed version is noted but is not taken as locked", async () => {
  const { row } = await scan({
    "package.json": { dependencies: { fern: "^1.0.0", moss: "^1.0.0" } },
    "node_modules/fern/package.json": { name: "fern", version: "1.4.0" },
    "node_modules/moss/package.json": { name: "another", version: "1.4.0" },
  });
  assert.deepEqual([row("fern").version, row("fern").installed, row("moss").installed], [null, "1.4.0", undefined]);
});

Deno.test("a Deno workspace, with an import map and a lock of another name", async () => {
  const result = await scan({
    "deno.jsonc": `{ // note\n"workspace": ["./lib"], "lock": {"path": "my.lock"}, "importMap": "map.json" }`,
    "map.json": { imports: { "path/": "jsr:/@std/path@^1.0.0/", lib: "jsr:@acme/lib@1", "~/": "./src/" } },
    "lib/deno.json": { name: "@acme/lib", version: "1.0.0", scopes: { "./x/": { fern: "npm:fern@^0.5.0" } } },
    "my.lock": {
      version: "4",
      specifiers: { "jsr:@std/path@1": "1.1.0", "npm:fern@0.5": "0.5.2" },
      jsr: { "@std/path@1.1.0": { integrity: "a".repeat(64), dependencies: ["npm:fern"] } },
      npm: { "fern@0.5.2": { dependencies: ["old@npm:moss@1.0.0"] }, "moss@1.0.0": {} },
    },
  });
  assert.deepEqual(result.rows, ["fern@0.5.2 runtime", "jsr:@std/path@1.1.0 runtime"]);
  assert.deepEqual(result.edges, ["fern@0.5.2 > moss@1.0.0", "jsr:@std/path@1.1.0 > fern@0.5.2"]);
  assert.deepEqual(result.row("@std/path").checksums, [{ algorithm: "sha256", value: "a".repeat(64) }]);
  assert.deepEqual(result.findings, []);
});

for (
  const [kind, files, expected] of [
    ["npm", { "package.json": { workspaces: ["packages/*"] } }, "../.."],
    ["pnpm", { "pnpm-workspace.yaml": "packages: ['packages/**']" }, "../.."],
    ["Deno", { "deno.json": { workspace: { members: ["./packages/a"] } } }, "../.."],
    ["nested Yarn", {
      ".yarnrc.yml": "a: b",
      "package.json": { workspaces: ["packages"] },
      "packages/package.json": { workspaces: ["*"] },
    }, "../.."],
    ["excluded", { "pnpm-workspace.yaml": "packages: ['packages/*', '!**/a/**']" }, undefined],
    ["undeclared", { "package.json": { workspaces: ["apps/*"] } }, undefined],
  ]
) {
  Deno.test(`workspaceRoot: ${kind}`, async () => {
    using made = machine(npm, { files: { ...files, "packages/a/package.json": {} } });
    assert.equal(await made.ecosystem.workspaceRoot(made.project("packages/a")), expected);
  });
}

Deno.test("a package.json that is not an object is reported", async () => {
  const { findings } = await scan({ "package.json": "[]" });
  assert.deepEqual(findings.map(({ code, file }) => [code, file]), [["unreadable", "package.json"]]);
});

for (
  const [title, manifest, files, rows] of [
    ["Yarn 4, by packageManager", { packageManager: "yarn@4.1.0" }, {}, ["fern@1.0.0 runtime"]],
    ["Yarn 2, by its lock", {}, { "yarn.lock": "__metadata:\n  version: 4\n" }, ["fern@1.0.0 runtime"]],
    ["Yarn 1, which ignores them", { packageManager: "yarn@1.22.0" }, {}, []],
  ]
) {
  Deno.test(`a member's own members under ${title}`, async () => {
    const result = await scan({
      "package.json": { workspaces: ["a"], ...manifest },
      "a/package.json": { workspaces: ["b"] },
      "a/b/package.json": { dependencies: { fern: "1.0.0" } },
      ...files,
    });
    assert.deepEqual(result.rows, rows);
  });
}
