import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { zip } from "../../support/archives.ts";
import { writeFiles } from "../../support/folder.ts";
import { CHECKOUT, World } from "../../support/world.ts";
import { locked, project } from "./support.ts";

Deno.test("the PHP plugin works from a folder outside the checkout", async (t) => {
  await using w = new World();
  cpSync(join(CHECKOUT, "examples", "php"), join(w.base, "plugin"), { recursive: true });
  const env = { STUDY_DEPS_REGISTRY_COMPOSER: `${w.forge.url}/composer` };
  const run = async (...args) => {
    const result = await w.run([...args, "--plugin", join(w.base, "plugin", "mod.ts")], { env });
    assert.equal(result.code, 0, result.stderr);
    return result;
  };

  const repo = w.upstream("acme/lark");
  const [first, second] = ["1.0.0", "1.1.0"].map((version) => ({
    type: "git",
    url: repo.url,
    reference: repo.commit(
      { "composer.json": { name: "acme/lark" }, "Lark.php": `<?php // ${version}\n` },
      `v${version}`,
    ),
  }));
  const versions = [locked("acme/lark", "v1.1.0", { source: second }), { version: "v1.0.0", source: first }];
  w.forge.route("/composer/p2/acme/lark.json", { minified: "composer/2.0", packages: { "acme/lark": versions } });
  const bytes = await zip({ "wren/composer.json": "{}", "wren/Wren.php": "<?php // wren\n" });
  const dist = {
    type: "zip",
    url: w.forge.route("/wren.zip", bytes),
    shasum: createHash("sha1").update(bytes).digest("hex"),
  };
  const wren = locked("acme/wren", "2.0.0", { source: undefined, dist });
  w.forge.route("/composer/p2/acme/wren.json", { packages: { "acme/wren": [wren] } });
  const lark = locked("acme/lark", "v1.0.0", { source: first, require: { "acme/wren": "^2.0" } });
  writeFiles(w.project, project({ require: { "acme/lark": "^1.0" } }, [lark, wren]));

  await t.step("add", async () => {
    const [{ commit, match, path }] = (await run("add", "all", "--yes", "--json")).json.results;
    assert.deepEqual([commit, match, path], [first.reference, "verified", join(w.study, "php", "lark-1.0.0")]);
  });
  await t.step("path, of another release and of one that has only an archive", async () => {
    const { stdout, stderr } = await run("path", "pkg:composer/acme/lark@v1.1.0", "acme/wren");
    const [newer, published] = stdout.trim().split("\n");
    assert.equal(Deno.readTextFileSync(join(newer, "Lark.php")), "<?php // 1.1.0\n");
    assert.equal(Deno.readTextFileSync(join(published, "Wren.php")), "<?php // wren\n");
    assert.match(stderr, /published archive/);
  });
  await t.step("diff", async () => {
    assert.match((await run("diff", "acme/lark")).stdout, /^-<\?php \/\/ 1\.0\.0\n\+<\?php \/\/ 1\.1\.0$/m);
  });
  await t.step(
    "tree",
    async () => assert.match((await run("tree")).stdout, /acme\/lark.1\.0\.0.*\n.+acme\/wren.2\.0\.0/),
  );
  await t.step("why", async () => assert.match((await run("why", "acme/wren")).stdout, /acme\/lark.1\.0\.0/));
});
