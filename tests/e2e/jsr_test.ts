import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, tempFolder, writeFiles } from "../support/folder.ts";
import { Jsr } from "../support/jsr.ts";
import { needsTerminal } from "../support/terminal.ts";
import { assertIgnoresProjects, assertPicks, assertServesMcp, otherLibrary, snapshot } from "../support/ways_in.ts";
import { CHECKOUT, World } from "../support/world.ts";

const DENO = Deno.execPath();

Deno.test("from JSR", async (t) => {
  await using jsr = new Jsr();
  await using w = new World();
  using cache = tempFolder();
  const env = { ...jsr.env, DENO_DIR: cache.path };
  const bare = { env, command: [DENO, "run", "-A", "jsr:@studydeps/cli"] };
  const folderWith = (files) => {
    const folder = Deno.makeTempDirSync({ dir: w.base });
    writeFiles(folder, files);
    return folder;
  };

  w.library("fern", "1.0.0");
  w.depend({ fern: "1.0.0", semver: "5.0.0" });
  writeFiles(w.project, {
    ...otherLibrary("semver", "5.0.0"),
    ...otherLibrary("fast-string-width", "3.0.2"),
    ".npmrc": `@clack:registry=${w.forge.url}/private/\n`,
  });
  const before = snapshot(w.project);

  await t.step("the bare command uses none of an npm project's libraries, and does not ask its registry", async () => {
    const { stdout, stderr } = await w.run(["path", "fern"], bare);
    assert.equal(stdout, `${join(w.study, "typescript", "fern-1.0.0")}\n`, stderr);
    assert.deepEqual(w.forge.paths.filter((path) => path.startsWith("/private/")), []);
  });
  await t.step({ name: "it opens the picker", ...needsTerminal, fn: () => assertPicks(w, bare) });
  await t.step("it serves MCP", () => assertServesMcp(w, bare));
  await t.step("it leaves the project as it was", () => assert.deepEqual(snapshot(w.project), before));

  await t.step("in a workspace with no node_modules, it does not take Deno's new lock for the project's", async () => {
    const root = folderWith({
      "package.json": { workspaces: ["app"] },
      "app/package.json": { name: "app", dependencies: { fern: "^1" } },
    });
    const before = snapshot(root);
    const { code, json, stderr } = await w.run(["check", "--json"], { ...bare, cwd: join(root, "app") });
    assert.deepEqual([code, json?.findings.map(({ code }) => code)], [1, ["no-lock"]], stderr);
    assert.deepEqual(snapshot(root), before);
  });

  await t.step("it keeps a deno.lock that may be the user's", async () => {
    const own = await w.run(["cache", "jsr:@studydeps/cli"], { env, command: [DENO] });
    assert.equal(own.code, 0, own.stderr);
    for (
      const cwd of [
        w.project,
        folderWith({
          "package.json": {},
          "deno.lock": { version: "5", remote: { "https://example.test/a.ts": "00" } },
        }),
        folderWith({ "package.json": {}, "deno.json": {} }),
      ]
    ) {
      const { code } = await w.run(["--version"], { ...bare, cwd });
      assert.deepEqual([code, exists(join(cwd, "deno.lock"))], [0, true]);
    }
  });

  await t.step("it gains no permission that it was denied", async () => {
    const cwd = folderWith({ "requirements.txt": "oak==3.0.0\n" });
    const command = [DENO, "run", "-A", `--deny-read=${join(cwd, "requirements.txt")}`, "jsr:@studydeps/cli"];
    const { stdout, stderr } = await w.run(["scan"], { env, command, cwd });
    assert.doesNotMatch(stdout, /oak/);
    assert.match(stderr, /no dependencies|requirements\.txt/);
  });

  await t.step("the manual's form leaves every project alone", async () => {
    const [, line] = /`deno (run [^`]*jsr:[^`]*)`/.exec(Deno.readTextFileSync(join(CHECKOUT, "docs/install.md")));
    await assertIgnoresProjects(w, { env, command: [DENO, ...line.split(" ")] });
  });

  await t.step("the bare form's limits are Deno's: a package with no code has them too", async () => {
    jsr.publish("@acme/empty", "1.0.0", { ".": "./mod.ts" }, { "mod.ts": "\n" });
    const run = (cwd) => w.run([], { env, cwd, command: [DENO, "run", "-A", "jsr:@acme/empty"] });
    const cwd = folderWith({ "deno.json": { vendor: true } });
    await run(cwd);
    assert(exists(join(cwd, "deno.lock")) && exists(join(cwd, "vendor")));
    for (
      const [files, message] of [
        [{ "package.json": '{ "na' }, /Malformed package\.json/],
        [{ "deno.json": '{ "im' }, /Failed deserializing config file/],
        [{ "deno.json": { lock: { frozen: true } }, "deno.lock": { version: "5" } }, /lockfile is out of date/],
      ]
    ) assert.match((await run(folderWith(files))).stderr, message);
  });
});
