import assert from "node:assert/strict";
import maven from "../../../ecosystems/maven/mod.ts";
import { host, registered, treeOf } from "../../support/plugin.ts";
import { parent, pom, properties } from "./poms.ts";

const { tree, packaging } = registered(maven).ecosystem;
const child = pom(":wire", parent("io.acme:root:${revision}"));
const root = (revision) => pom("io.acme:root:${revision}", properties({ revision }));

for (
  const [title, text, others, version] of [
    ["its own version", pom("io.acme:wire:1.0"), {}, "1.0"],
    ["its parent's version", pom(":wire", parent("io.acme:root:1.0")), {}, "1.0"],
    ["a snapshot", pom("io.acme:wire:1.1-SNAPSHOT"), {}, "1.1-SNAPSHOT"],
    ["a parent's revision", child, { "libs/pom.xml": root("1.0") }, "1.0"],
    ["a revision further up", child, { "pom.xml": root("1.0") }, "1.0"],
    ["a revision in a folder of the parent's name", child, { "root/pom.xml": root("1.0") }, "1.0"],
    ["maven.config's revision", child, { "pom.xml": root("0"), ".mvn/maven.config": "-Drevision=1.0" }, "1.0"],
    ["a name from a property", pom("io.acme:${name}:1.0", properties({ name: "wire" })), {}, "1.0"],
    ["no version when a release job sets it", child, { "pom.xml": root("1.0-SNAPSHOT") }, undefined],
    ["no version without the parent", child, {}, undefined],
    ["no version for HEAD", pom("io.acme:wire:HEAD-jre-SNAPSHOT"), {}, undefined],
    ["no version for 999", pom("io.acme:wire:999-SNAPSHOT"), {}, undefined],
  ]
) {
  Deno.test(`a tree declares ${title}`, async () => {
    const files = treeOf({ "libs/wire/pom.xml": text, ...others });
    const name = "io.acme:wire";
    assert.deepEqual(await tree.read("libs/wire/pom.xml", files, host, name), [{ name, version }]);
  });
}

Deno.test("another package's version is not followed, and a broken POM declares nothing", async () => {
  const files = treeOf({ "a/pom.xml": child, "pom.xml": root("1.0"), "b/pom.xml": "<project>" });
  assert.deepEqual(await tree.read("a/pom.xml", files, host, "io.acme:other"), [{
    name: "io.acme:wire",
    version: undefined,
  }]);
  assert.deepEqual(await tree.read("b/pom.xml", files, host, "io.acme:wire"), []);
});

Deno.test("a sources jar's files are traced to their source folders", () => {
  const paths = ["META-INF/MANIFEST.MF", "META-INF/maven/g/a/pom.xml", "META-INF/services/x", "io/A.java"];
  assert.deepEqual(paths.map(packaging.classify), ["generated", "rewritten", undefined, undefined]);
  assert.equal(packaging.sourcePaths("io/A.java")[0], "src/main/java/io/A.java");
  assert(packaging.sourcePaths("commonMain/io/A.kt").includes("src/commonMain/kotlin/io/A.kt"));
});
