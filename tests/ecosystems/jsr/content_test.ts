import assert from "node:assert/strict";
import jsr from "../../../ecosystems/jsr/mod.ts";
import { machine, registered } from "../../support/plugin.ts";

const FERN = { name: "@acme/fern", version: "1.0.0" };

Deno.test("installedCopy: the published files of this version in `vendor`", async () => {
  const folder = "vendor/jsr.io/@acme/fern/1.0.0";
  const list = { manifest: { "/mod.ts": {}, "/Big.ts": {} } };
  using made = machine(jsr, { files: { [`${folder}/#big_39d9f.ts`]: "", [`${folder}_meta.json`]: list } });
  const find = (version) => made.ecosystem.installedCopy({ ...FERN, version }, made.context);
  const copy = { kind: "folder", folder: `${made.context.folder}/${folder}`, files: ["mod.ts", "Big.ts"] };
  assert.deepEqual([await find("1.0.0"), await find("1.0.1"), await find("..")], [copy, undefined, undefined]);
});

Deno.test("installedCopy: another instance has a folder of its own", async () => {
  const folder = "vendor/http_jsr.example.test_8080/@acme/fern/1.0.0";
  using made = machine(jsr, { files: { [`${folder}/mod.ts`]: "" }, env: { JSR_URL: "http://jsr.example.test:8080/" } });
  assert.equal((await made.ecosystem.installedCopy(FERN, made.context)).folder, `${made.context.folder}/${folder}`);
});

for (
  const [committed, published, isRewrite] of [
    [`import { a } from "@std/path";`, `import { a } from "jsr:@std/path@^1";`, true],
    [`import "a";`, `/* @ts-types="npm:@types/a@1" */ import "npm:a@1";`, true],
    ["import(`@/${name}.ts`)", "import(`./sub/${name}.ts`)", true],
    [`/// <reference types="@/a.ts" />`, `/// <reference types="./a.ts" />`, true],
    [`export * from "../src/a";`, `export * from "./a/index.ts";`, true],
    [`export * from "./a.js";`, `export * from "./a.ts";`, true],
    ["<a />", "/** @jsxRuntime automatic *//** @jsxImportSource npm:preact@10 */<a />", true],
    [`export * from "./a.ts";`, `export * from "npm:a";`, false],
    [`export * from "./a.ts";`, `export * from "./b.ts";`, false],
    [`import "a"; run(1);`, `import "npm:a"; run(2);`, false],
    [`import "a";`, `import "npm:a"; import "npm:b";`, false],
    [`Array.from("a")`, `Array.from("b")`, false],
    [undefined, "run();", false],
  ]
) {
  Deno.test(`explain: ${committed} as ${published}`, async () => {
    const status = await registered(jsr).ecosystem.packaging.explain({ path: "src/mod.tsx", committed, published });
    assert.equal(status, isRewrite ? "substituted" : undefined);
  });
}
