import assert from "node:assert/strict";
import { join } from "node:path";
import { namesIn, writeFiles } from "../support/folder.ts";
import { npmPackage, World } from "../support/world.ts";

Deno.test("path cache: a project that appears later invalidates a full spec's entry", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const path = async (env = {}) => (await w.run(["path", "npm:fern@1.0.0"], { env })).stdout.trim();
  assert.equal(await path(), join(w.study, "typescript/fern-1.0.0"));
  assert.equal(await path({ PATH: "" }), join(w.study, "typescript/fern-1.0.0"));

  const fork = w.upstream("me/fern");
  const commit = fork.commit({ ...npmPackage("fern", "1.0.0"), "mine.js": "" });
  const manifest = { dependencies: { fern: "github:me/fern" } };
  const locked = { version: "1.0.0", resolved: `git+${fork.url}.git#${commit}` };
  const lock = { lockfileVersion: 3, packages: { "": manifest, "node_modules/fern": locked } };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": lock });
  assert.equal(await path(), join(w.study, "typescript/me-fern-1.0.0"));
});

Deno.test("path cache: a changed variable, another config file and a broken plugin are noticed", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const path = (env = {}) => w.run(["path", "npm:fern@1.0.0"], { env });
  writeFiles(w.home, { ".config/study-deps/config.toml": 'plugins = ["~/p.ts"]', "p.ts": "export default () => {};" });
  writeFiles(w.base, { "other/study-deps/config.toml": "job = 1" });
  assert.equal((await path()).code, 0);
  assert.match((await path({ STUDY_DEPS_JOBS: "many" })).stderr, /STUDY_DEPS_JOBS must be/);
  assert.match((await path({ XDG_CONFIG_HOME: join(w.base, "other") })).stderr, /unknown key `job`/);
  writeFiles(w.home, { "p.ts": "export default 1;" });
  assert.match((await path()).stderr, /was left out/);
  assert.match((await path()).stderr, /was left out/);
});

Deno.test("path cache: a file with other keys is ignored, and is replaced", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const path = async () => (await w.run(["path", "npm:fern@1.0.0"])).stdout.trim();
  const worktree = await path();
  const folder = join(w.study, ".study-deps/cache/paths");
  const [name] = namesIn(folder);
  const answer = { paths: ["/elsewhere"], warnings: [], findings: [], stamps: {}, restsOnProject: false };
  writeFiles(folder, { [name]: { formatVersion: 1, stamps: {}, answers: { "npm:fern@1.0.0": answer } } });
  assert.equal(await path(), worktree);
  assert.deepEqual(JSON.parse(Deno.readTextFileSync(join(folder, name))).entries["npm:fern@1.0.0"].paths, [worktree]);
});

Deno.test("path: a category that matches nothing is an error, not an empty path", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  const { code, stdout, stderr } = await w.run(["path", "dev"]);
  assert.deepEqual([code, stdout], [2, ""]);
  assert.match(stderr, /no dependency matches `dev`/);
});

Deno.test("path cache: it is found in the study folder that the config file names", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  writeFiles(w.home, { ".config/study-deps/config.toml": 'root = "~/reading"' });
  const path = async () => (await w.run(["path", "npm:fern@1.0.0"])).stdout.trim();
  const worktree = await path();
  // Only an answer from the cache can have this mark.
  const folder = join(w.home, "reading/.study-deps/cache/paths");
  const [name] = namesIn(folder);
  const marked = Deno.readTextFileSync(join(folder, name)).replace(`["${worktree}"]`, '["from the cache"]');
  writeFiles(folder, { [name]: marked });
  assert.equal(await path(), "from the cache");
});
