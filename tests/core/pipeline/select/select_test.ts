import assert from "node:assert/strict";
import { formatSpec, parseSpec } from "../../../../core/model/spec.ts";
import { ScanCache } from "../../../../core/pipeline/scan/snapshot.ts";
import { select } from "../../../../core/pipeline/select/select.ts";
import { writeFiles } from "../../../support/folder.ts";
import { World } from "../../../support/world.ts";

async function selected(w, ...filters) {
  const session = await w.session();
  const scans = new ScanCache(session);
  return (await select({ session, scans }, await scans.read(false), filters)).flat();
}

const specs = (packages) => packages.map((each) => formatSpec({ ...each, version: each.version ?? each.typed }));

Deno.test("parseSpec: specs and package URLs", async () => {
  await using w = new World();
  const { ecosystems } = (await w.session()).plugins;
  for (
    const [text, ecosystem, name, version] of [
      ["zod", undefined, "zod"],
      ["@scope/pkg@^1.2", undefined, "@scope/pkg", "^1.2"],
      ["NPM:diff", "npm", "diff"],
      ["com.acme:wire@1.0", undefined, "com.acme:wire", "1.0"],
      ["maven:com.acme:wire@33.0.0-jre", "maven", "com.acme:wire", "33.0.0-jre"],
      ["pkg:npm/%40scope/pkg@1.0.0?arch=any#src", "npm", "@scope/pkg", "1.0.0"],
      ["pkg:maven/com.acme/wire@1.0", "maven", "com.acme:wire", "1.0"],
      ["pkg:golang/github.com/Acme/kit/v2@v2.0.0", "go", "github.com/Acme/kit/v2", "v2.0.0"],
    ]
  ) {
    const spec = await parseSpec(text, ecosystems);
    assert.deepEqual([spec.ecosystem, spec.name, spec.version], [ecosystem, name, version], text);
  }
  for (const text of ["", "npm:", "zod@", "a b", "a\x1b", "pkg:nothing/a", "pkg:"]) {
    await assert.rejects(parseSpec(text, ecosystems), (error) => Boolean(error.hint), text);
  }
});

Deno.test("select: categories, globs, names in any spelling, and specs", async () => {
  await using w = new World();
  w.depend({ "@grove/leaf": "1.0.0", "diff": "2.0.0" }, { moss: "3.0.0" });
  writeFiles(w.project, { "requirements.txt": "Quill_Tools==2.2\n" });
  for (
    const [filter, ...want] of [
      ["dev", "npm:moss@3.0.0"],
      ["peer"],
      ["@grove/*", "npm:@grove/leaf@1.0.0"],
      ["pypi:*", "pypi:quill-tools@2.2"],
      ["QUILL.tools", "pypi:quill-tools@2.2"],
      ["quill-tools@3.0", "pypi:quill-tools@3.0"],
      ["npm:diff", "npm:diff@2.0.0"],
      ["cargo:ember", "cargo:ember"],
      ["other@1.0.0", "npm:other@1.0.0"],
    ]
  ) assert.deepEqual(specs(await selected(w, filter)), want, filter);
  await assert.rejects(selected(w, "mos"), ({ hint }) => /did you mean `moss`.*`npm:mos`/.test(hint));
  await assert.rejects(selected(w, "x*"), /no dependency matches/);
});

Deno.test("select: a name that only the lock has, an alias, and no project", async () => {
  await using w = new World();
  assert.deepEqual(specs(await selected(w, "zod")), ["npm:zod"]);
  await assert.rejects(selected(w, "all"), /no project found/);
  const manifest = { dependencies: { old: "npm:fern@^1.0.0" } };
  const packages = {
    "": manifest,
    "node_modules/old": { name: "fern", version: "1.2.0", dependencies: { moss: "*" } },
    "node_modules/moss": { version: "2.0.0" },
  };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": { lockfileVersion: 3, packages } });
  assert.deepEqual(specs(await selected(w, "old", "moss")), ["npm:fern@1.2.0", "npm:moss@2.0.0"]);
});
