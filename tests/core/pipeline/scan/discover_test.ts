import assert from "node:assert/strict";
import { join } from "node:path";
import { scanDependencies } from "../../../../core/commands/project/scan.ts";
import { writeFiles } from "../../../support/folder.ts";
import { World } from "../../../support/world.ts";

async function scanned(w, subfolder) {
  const { dependencies } = await scanDependencies(await w.session({ cwd: join(w.project, subfolder) }));
  return dependencies.map(({ name, manifests }) => `${name} ${manifests}`);
}

const NESTED = {
  "requirements.txt": "ink==1\n",
  "web/package.json": { dependencies: { fern: "1.0.0" } },
  "web/src/a.js": "",
};

Deno.test("scan: in a git checkout, each ecosystem's nearest manifest above counts", async () => {
  await using w = new World();
  writeFiles(w.project, { ...NESTED, ".git/HEAD": "" });
  assert.deepEqual(await scanned(w, "web/src"), ["fern web/package.json", "ink requirements.txt"]);
  assert.deepEqual(await scanned(w, ""), ["ink requirements.txt"]);
});

Deno.test("scan: outside a checkout, the search ends at the first project", async () => {
  await using w = new World();
  writeFiles(w.project, NESTED);
  assert.deepEqual(await scanned(w, "web/src"), ["fern package.json"]);
});

Deno.test("scan: a stray manifest in the home folder is not a project for the folders below", async () => {
  await using w = new World();
  writeFiles(w.home, { "package.json": { dependencies: { fern: "1.0.0" } }, "notes/a": "" });
  await assert.rejects(scanned(w, "../home/notes"), /no project found/);
  Deno.symlinkSync(w.home, join(w.base, "link"), { type: "junction" });
  w.env.HOME = w.env.USERPROFILE = join(w.base, "link");
  await assert.rejects(scanned(w, "../home/notes"), /no project found/);
});

Deno.test("scan: a manifest one folder down can mark a project", async () => {
  await using w = new World();
  writeFiles(w.project, { "requirements/base.txt": "ink==1\n" });
  assert.deepEqual(await scanned(w, ""), ["ink requirements/base.txt"]);
});

Deno.test("scan: declarations merge into one row, and a broken file is named while the rest is read", async () => {
  await using w = new World();
  writeFiles(w.project, {
    "package.json": { workspaces: ["a"], dependencies: { fern: "1.0.0" } },
    "a/package.json": { name: "a", devDependencies: { fern: "1.0.0" } },
    "Cargo.toml": "[package]\nname = \n",
  });
  const report = await scanDependencies(await w.session());
  assert.deepEqual(report.dependencies, [{
    ecosystem: "npm",
    name: "fern",
    version: "1.0.0",
    constraint: "1.0.0",
    categories: ["runtime", "dev"],
    direct: true,
    manifests: ["package.json", "a/package.json"],
  }]);
  assert.match(report.warnings.join(), /^Cargo.toml:2: not valid TOML/);
  assert.equal(report.complete, false);
});
