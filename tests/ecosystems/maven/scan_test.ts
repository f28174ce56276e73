import assert from "node:assert/strict";
import fc from "fast-check";
import maven from "../../../ecosystems/maven/mod.ts";
import { machine, scanFiles } from "../../support/plugin.ts";
import {
  cache,
  dependencies,
  element,
  managed,
  modules,
  parent,
  pom,
  profile,
  properties,
  repositories,
} from "./poms.ts";

const rows = (scan) => scan.dependencies.map(({ name, version, category }) => `${name} ${version} ${category}`);
const places = (scan) => scan.findings.map(({ code, file, line }) => `${code} ${file}:${line}`);
const scanPom = (body, options = {}) => scanFiles(maven, { "pom.xml": pom("my:app:1", ...body) }, options);

Deno.test("scopes become categories; plugins, profiles and system jars give no rows", async () => {
  const scan = await scanPom([
    dependencies("x:a:1", "x:b:[2]:test", "x:c:3:provided", "x:d:4:runtime", "x:tools:1:system"),
    element("build", element("plugins", element("plugin", dependencies("x:plugin:1")))),
    element("profiles", profile(element("activeByDefault", "true"), dependencies("x:extra:1"))),
  ]);
  assert.deepEqual(rows(scan), ["x:a 1 runtime", "x:b 2 dev", "x:c 3 build", "x:d 4 runtime"]);
  assert.deepEqual(scan.findings, []);
});

Deno.test("modules inherit dependencies, management and properties, and may override them", async () => {
  const scan = await scanFiles(maven, {
    ".mvn/maven.config": "-Drevision=2.0",
    "pom.xml": pom(
      "my:root:${revision}",
      modules("a", "deep/b/pom.xml", "."),
      properties({ "lib.version": "1", revision: "0" }),
      managed("x:lib:${lib.version}:test", "x:lib:9::test-jar"),
      dependencies("x:shared:${project.version}"),
    ),
    "a/pom.xml": pom(":a", parent("my:root:${revision}"), properties({ "lib.version": "2" }), dependencies("x:lib")),
    "deep/b/pom.xml": pom(
      ":b",
      parent("my:root:${revision}"),
      dependencies("x:lib::compile", "x:shared:3", "${project.groupId}:a:${project.version}", "my:a:0.9::pom"),
    ),
    "stray/pom.xml": pom("my:stray:1", dependencies("x:stray:1")),
  });
  assert.deepEqual(scan.dependencies.map((row) => `${row.manifest} ${row.name} ${row.version} ${row.category}`), [
    "pom.xml x:shared 2.0 runtime",
    "a/pom.xml x:lib 2 dev",
    "pom.xml x:shared 2.0 runtime",
    "deep/b/pom.xml x:lib 1 runtime",
    "deep/b/pom.xml x:shared 3 runtime",
    "deep/b/pom.xml my:a 0.9 runtime",
  ]);
  assert.deepEqual(scan.findings, []);
});

Deno.test("own and inherited entries win, then the first import, at any depth", async () => {
  const home = cache({
    "up:parent:1": [managed("x:a:parent", "up:first:${first}:import:pom"), properties({ first: "1" })],
    "up:first:2": managed("x:a:first", "x:b:${project.version}", "up:nested:1:import:pom"),
    "up:nested:1": managed("x:c:nested", "x:d:nested", "up:first:2:import:pom"),
    "up:own:1": managed("x:a:own", "x:d:own"),
  });
  const body = [parent("up:parent:1"), properties({ first: "2" }), managed("up:own:1:import:pom")];
  const scan = await scanPom([...body, dependencies("x:a", "x:b", "x:c", "x:d")], { home });
  assert.deepEqual(scan.dependencies.map(({ version }) => version), ["parent", "2", "nested", "own"]);
});

Deno.test("a BOM that is a module is read from the project", async () => {
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:root:1", modules("bom", "app")),
    "bom/pom.xml": pom(":bom", parent("my:root:1"), managed("x:a:5")),
    "app/pom.xml": pom(
      ":app",
      parent("my:root:1"),
      managed("my:bom:${project.version}:import:pom"),
      dependencies("x:a"),
    ),
  });
  assert.deepEqual(rows(scan), ["x:a 5 runtime"]);
});

Deno.test("the POM above is not the parent unless its coordinates agree", async () => {
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:root:2", modules("app"), managed("x:a:new")),
    "app/pom.xml": pom(":app", parent("my:root:1"), dependencies("x:a")),
  }, { home: cache({ "my:root:1": managed("x:a:old") }) });
  assert.deepEqual(rows(scan), ["x:a old runtime"]);
});

Deno.test("Maven 4 finds subprojects, parents and siblings' versions by itself", async () => {
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:root:1", element("modelVersion", "4.1.0"), element("packaging", "pom"), managed("x:a:1")),
    "a/pom.xml": pom(":a", "<parent/>", dependencies("x:a", "my:b")),
    "b/pom.xml": pom(":b", "<parent/>"),
    "docs/index.md": "",
  });
  assert.deepEqual([rows(scan), scan.findings], [["x:a 1 runtime"], []]);
});

Deno.test("default profiles add their modules and properties; other profiles' modules are only internal", async () => {
  const unlessSkipped = element("property", element("name", "!skip"));
  const scan = await scanFiles(maven, {
    "pom.xml": pom(
      "my:root:1",
      element("profiles", profile(unlessSkipped, modules("on"), properties({ v: "2" })), profile("", modules("off"))),
    ),
    "on/pom.xml": pom(":on", parent("my:root:1"), dependencies("x:on:${v}", "my:off:1")),
    "off/pom.xml": pom(":off", parent("my:root:1"), dependencies("x:off:1")),
  });
  assert.deepEqual(rows(scan), ["x:on 2 runtime"]);
});

Deno.test("beside a POM's own modules, a default profile's give no rows", async () => {
  const byDefault = profile(element("activeByDefault", "true"), modules("extra"));
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:root:1", modules("core"), element("profiles", byDefault)),
    "core/pom.xml": pom(":core", parent("my:root:1"), dependencies("x:core:1", "my:extra:1")),
    "extra/pom.xml": pom(":extra", parent("my:root:1"), dependencies("x:extra:1")),
  });
  assert.deepEqual(rows(scan), ["x:core 1 runtime"]);
});

Deno.test("a version that depends on the machine is reported", async () => {
  const onNewJdks = element("profiles", profile(element("jdk", "[11,)"), properties({ v: "2" })));
  const scan = await scanPom([dependencies("x:a:${v}"), properties({ v: "1" }), onNewJdks]);
  assert.deepEqual([rows(scan), places(scan)], [["x:a 1 runtime"], ["unresolved pom.xml:2"]]);
  assert.match(scan.findings[0].message, /is 2 where the profile extra is active/);
});

Deno.test("a missing parent or BOM is reported once, with the versions that it may define", async () => {
  const scan = await scanPom([
    parent("up:parent:1"),
    managed("io.b:bom:1:import:pom"),
    dependencies("x:a:${v}", "io.b:b"),
  ]);
  assert.deepEqual(rows(scan), ["x:a null runtime", "io.b:b null runtime"]);
  assert.deepEqual(places(scan), ["unresolved pom.xml:2", "unresolved pom.xml:3"]);
  assert.match(scan.findings[0].message, /^the parent up:parent:1 is not in .* cache, .* for x:a$/);
  assert.match(scan.findings[1].message, /^the BOM io.b:bom:1 .* for io.b:b$/);
});

Deno.test("each declaration that cannot be worked out has its line", async () => {
  const body = [dependencies("x:a", "x:b:${env.SECRET}", "${g}:c:1", ":d:1", "x:e:[1,"), modules("gone")];
  const scan = await scanPom(body, { env: { SECRET: "1" } });
  assert.deepEqual(rows(scan), ["x:a null runtime", "x:b null runtime", "x:e null runtime"]);
  assert.deepEqual(places(scan).sort(), [2, 3, 4, 5, 6, 7].map((line) => `unresolved pom.xml:${line}`));
});

Deno.test("a broken module is named, and the others are still read", async () => {
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:root:1", modules("bad", "good")),
    "bad/pom.xml": "<project>\n<oops>",
    "good/pom.xml": pom("my:good:1", dependencies("x:a:1")),
  });
  assert.deepEqual([rows(scan), places(scan)], [["x:a 1 runtime"], ["unreadable bad/pom.xml:2"]]);
  assert.deepEqual(places(await scanFiles(maven, { "pom.xml": "<html/>" })), ["unreadable pom.xml:1"]);
});

Deno.test("a POM that is its own parent ends with a finding", async () => {
  assert.match((await scanPom([parent("my:app:1")])).findings[0].message, /inherits from itself/);
});

Deno.test("ranges and snapshots are unpinned, and a newer model is reported", async () => {
  const scan = await scanPom([
    dependencies("x:a:[1,2)", "x:b:1-SNAPSHOT", "x:c:LATEST"),
    element("modelVersion", "5.0.0"),
  ]);
  assert.deepEqual(scan.dependencies.map(({ version }) => version), [null, "1-SNAPSHOT", null]);
  assert.equal(scan.dependencies[0].constraint, "[1,2)");
  assert.deepEqual(scan.findings.map(({ code }) => code), ["newer-format", "unpinned", "unpinned", "unpinned"]);
  assert.equal(scan.findings[1].fix, "mvn versions:resolve-ranges");
});

Deno.test("the graph has the direct dependencies, and overrides of a published parent are noted", async () => {
  const home = cache({ "up:parent:1": [properties({ v: "1", java: "8" }), managed("x:a:1", "x:b:${v}", "x:c:1")] });
  const body = [parent("up:parent:1"), properties({ v: "2", java: "21" }), dependencies("x:a:3", "x:b", "x:c:1")];
  const scan = await scanPom(body, { home, graph: true });
  assert.deepEqual(scan.findings.map(({ code, message }) => `${code}: ${message}`), [
    "override: x:a is overridden to 3; up:parent sets 1",
    "override: v is overridden to 2; up:parent sets 1",
  ]);
  assert.deepEqual(scan.graph.packages.map(({ id }) => id), scan.dependencies.map(({ node }) => node));
  assert.match(scan.graph.incomplete, /mvn dependency:tree/);
});

for (
  const [declared, registry] of [
    [{ old: "http://repo1.maven.org/maven2/" }, undefined],
    [
      { corp: "https://me:secret@repo.example.test/m2/" },
      "https://repo.example.test/m2 https://repo.maven.apache.org/maven2",
    ],
    [{ central: "https://repo.example.test" }, "https://repo.example.test"],
    [{ central: "dav:https://me:secret@repo.example.test" }, "dav:https://repo.example.test"],
  ]
) {
  Deno.test(`the source for the repository ${Object.values(declared)}`, async () => {
    const scan = await scanPom([repositories(declared), dependencies("x:a:1")]);
    assert.deepEqual(scan.dependencies[0].source, registry && { kind: "registry", registry });
  });
}

Deno.test("a folder with both builds gives the rows of both", async () => {
  const scan = await scanFiles(maven, {
    "pom.xml": pom("my:app:1", dependencies("x:a:1")),
    "build.gradle": "dependencies { implementation 'x:b:2' }",
  });
  assert.deepEqual(rows(scan), ["x:a 1 runtime", "x:b 2 runtime"]);
});

Deno.test("the workspace root is the outermost build that lists the folder", async () => {
  using made = machine(maven, {
    files: {
      "pom.xml": pom("my:root:1", modules("group")),
      "group/pom.xml": pom("my:group:1", modules("app")),
      "group/app/pom.xml": pom("my:app:1"),
      "stray/pom.xml": pom(":stray", parent("my:root:1")),
      "flat/parent/pom.xml": pom("my:parent:1", modules("../child")),
      "flat/child/pom.xml": pom(":child", parent("my:parent:1", element("relativePath", "../parent"))),
    },
  });
  const roots = ["group/app", "stray", "flat/child", ""].map((path) =>
    made.ecosystem.workspaceRoot(made.project(path))
  );
  assert.deepEqual(await Promise.all(roots), ["../..", undefined, "../parent", undefined]);
});

Deno.test("a POM with mutated values never crashes the scan, and gives only well-formed rows", async () => {
  const values = [
    "",
    "${v}",
    "${project.parent.version}",
    "my",
    "app",
    "1",
    "../..",
    "[",
    "__proto__",
    "import",
    "a b",
  ];
  const pieces = pom(
    "my:app:1",
    parent("up:parent:1"),
    modules("a"),
    properties({ v: "1" }),
    managed("x:a:${v}", "up:bom:1:import:pom"),
    dependencies("x:a", "x:b:2:test"),
    repositories({ corp: "https://repo.example.test" }),
  ).split(/(?<=>)([^<\n]+)/);
  const edits = fc.array(fc.tuple(fc.nat(pieces.length / 2 - 1 | 0), fc.constantFrom(...values)), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const text = changes.reduce((edited, [index, value]) => edited.with(2 * index + 1, value), pieces).join("");
      const scan = await scanFiles(maven, { "pom.xml": text }, { graph: true });
      for (const row of rows(scan)) assert.match(row, /^[\w.-]+:[\w.-]+ [\w.-]+ \w+$/);
    }),
    { seed: 3, numRuns: 80 },
  );
});
