import assert from "node:assert/strict";
import { join } from "node:path";
import { namesIn, tempFolder } from "../support/folder.ts";
import { BARE_ENV } from "../support/git.ts";
import { CHECKOUT, denoDir } from "../support/world.ts";

Deno.test("the demo leaves source where it says, nothing in the home folder, and ends with the line to run", async () => {
  using home = tempFolder(), temporary = tempFolder();
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "tools/demo/demo.ts"],
    cwd: CHECKOUT,
    env: { ...BARE_ENV, HOME: home.path, TMPDIR: temporary.path, DENO_DIR: denoDir(), DENO_NO_UPDATE_CHECK: "1" },
    clearEnv: true,
  }).output();
  const text = new TextDecoder().decode(stdout);
  assert.equal(code, 0, new TextDecoder().decode(stderr));
  const folder = /The source is in (.+)/.exec(text)[1];
  assert.equal(Deno.readTextFileSync(join(folder, "fern-1.7.2/index.js")), "// fern 1.7.2\n");
  assert.match(text, /run -A cli\.ts -C path\/to\/your\/project\n$/);
  assert.deepEqual(namesIn(home.path), []);
});
