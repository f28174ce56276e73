import assert from "node:assert/strict";
import maven from "../../../../ecosystems/maven/mod.ts";
import { scanFiles } from "../../../support/plugin.ts";
import { rowsOf } from "./support.ts";

Deno.test("gradle: the user's versions and booleans override the build's, and secrets are withheld", async () => {
  const files = {
    "gradle.properties": "wire=1.0\nfast=false",
    "build.gradle": `dependencies {
      api "io.acme:wire:$wire"
      if (fast == "true") api "io.acme:fast:1"
      api "io.acme:a:$login"
      api "io.acme:b:$repoPassword"
    }`,
  };
  const home = { ".gradle/gradle.properties": "wire=2.0-rc1\nfast=true\nlogin=hunter2\nrepoPassword=1.2hunter2" };
  const scan = await scanFiles(maven, files, { home });
  assert.deepEqual(rowsOf(scan), [
    "io.acme:a null runtime",
    "io.acme:b null runtime",
    "io.acme:fast 1 runtime",
    "io.acme:wire 2.0-rc1 runtime",
  ]);
  assert.doesNotMatch(JSON.stringify(scan), /hunter2/);
});
