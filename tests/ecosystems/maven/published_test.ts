import assert from "node:assert/strict";
import { loadBomVersions } from "../../../ecosystems/maven/published.ts";
import { machine, scanFiles } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { cache, dependencies, element, managed, parent, pom, properties, repository, settings } from "./poms.ts";
import maven from "../../../ecosystems/maven/mod.ts";

const BOM = { group: "io.up", artifact: "bom", version: "1" };

Deno.test("a BOM's versions come with its parent's and its imports', from either cache", async () => {
  using made = machine(maven, {
    home: {
      ...cache({
        "io.up:parent:1": [properties({ v: "2" }), managed("x:b:3")],
        "io.up:more:1": managed("x:a:9", "x:c:4"),
      }),
      ".gradle/caches/modules-2/files-2.1/io.up/bom/1/0a1b/bom-1.pom": pom(
        ":bom",
        parent("io.up:parent:1"),
        managed("x:a:${v}", "x:open:${none}", "io.up:more:1:import:pom"),
      ),
    },
  });
  assert.deepEqual(Object.fromEntries(await loadBomVersions(BOM, made.project())), {
    "x:a": "2",
    "x:b": "3",
    "x:c": "4",
  });
  assert.equal(await loadBomVersions({ ...BOM, version: "2" }, made.project()), undefined);
});

Deno.test("the settings may move Maven's cache", async () => {
  const moved = repository("m2", { "io.up:bom:1": managed("x:a:1") });
  using made = machine(maven, { home: { ...moved, ...settings(element("localRepository", "${user.home}/m2")) } });
  assert.equal((await loadBomVersions(BOM, made.project())).get("x:a"), "1");
});

Deno.test("parents and BOMs are fetched only when the scan may use the network", async () => {
  await using server = new Server(
    repository("", { "io.up:parent:1": managed("io.up:bom:1:import:pom"), "io.up:bom:1": managed("x:a:7") }),
  );
  const files = { "pom.xml": pom(":app", parent("io.up:parent:1"), dependencies("x:a")) };
  const offline = await scanFiles(maven, files, { override: server.url });
  assert.deepEqual([offline.dependencies[0].version, server.paths], [null, []]);
  const online = await scanFiles(maven, files, { override: server.url, online: true });
  assert.deepEqual([online.dependencies[0].version, online.findings, server.paths.length], ["7", [], 2]);
});

Deno.test("a parent that cannot be fetched is a finding with its cause", async () => {
  await using server = new Server({ "/*": () => new Response("", { status: 401 }) });
  const files = { "pom.xml": pom(":app", parent("io.up:parent:1"), dependencies("x:a:1")) };
  const scan = await scanFiles(maven, files, { override: server.url, online: true });
  assert.equal(scan.dependencies[0].version, "1");
  assert.match(scan.findings[0].message, /io.up:parent:1 could not be fetched \(.*401/);
});
