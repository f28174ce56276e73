import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { World } from "../support/world.ts";

Deno.test("command: without approval the plan is shown and nothing changes", async () => {
  await using w = new World();
  w.library("fern", "1.7.2");
  w.depend({ fern: "1.7.2" });
  const { code, stdout, stderr } = await w.run(["all"]);
  assert.equal(code, 2);
  assert.match(stdout, /^fern +1\.7\.2 +acme\/fern +clone \+ worktree +fern-1\.7\.2$/m);
  assert.match(stderr, /--yes/);
  assert(!exists(w.study));
});

Deno.test("command: the report has each full path, evidence with -v, and status 1 for a failure", async () => {
  await using w = new World();
  w.library("fern", "1.7.2");
  w.depend({ fern: "1.7.2", gone: "1.0.0" });
  const { code, stdout, stderr } = await w.run(["all", "-yv"]);
  assert.equal(code, 1);
  assert(stdout.includes(join(w.study, "typescript/fern-1.7.2")));
  assert.match(stdout, /accepted: the tag v1.7.2, at [0-9a-f]{40} \(evidence: plain-tag\)/);
  assert.match(stdout, /confirmed by: package.json declares fern 1.7.2/);
  assert.match(stdout, /2 packages: 1 created, 1 failed/);
  assert.match(stderr, /^error: .*gone 1.0.0\n {2}hint: /m);
});

Deno.test("command: a mistyped command is suggested, and an error is JSON too on request", async () => {
  await using w = new World();
  w.depend({ fern: "1.7.2" });
  const { code, json } = await w.run(["scna", "--json"]);
  assert.equal(code, 2);
  assert.match(json.hint, /did you mean the command `scan`/);
});

Deno.test("path: a cached path needs no git, and a changed lockfile, HEAD or worktree invalidates it", async () => {
  await using w = new World();
  const { commits } = w.library("fern", "1.0.0", "1.1.0");
  const folder = (version) => join(w.study, `typescript/fern-${version}`);
  const path = (env = {}) => w.run(["path", "fern"], { env });
  w.depend({ fern: "1.0.0" });
  assert.equal((await path()).stdout, `${folder("1.0.0")}\n`);

  w.forge.reset();
  Deno.removeSync(join(w.study, ".study-deps/index.json"));
  assert.deepEqual(await path({ PATH: "" }), { code: 0, stdout: `${folder("1.0.0")}\n`, stderr: "", json: undefined });
  // The full program would have written the index again.
  assert.deepEqual([w.forge.paths, exists(join(w.study, ".study-deps/index.json"))], [[], false]);

  w.depend({ fern: "1.1.0" });
  assert.equal((await path()).stdout, `${folder("1.1.0")}\n`);
  Deno.removeSync(folder("1.1.0"), { recursive: true });
  assert.equal(git((await path()).stdout.trim(), "rev-parse", "HEAD"), commits["1.1.0"]);
  git(folder("1.1.0"), "checkout", "-q", commits["1.0.0"]);
  assert.match((await path()).stderr, /moved off the release/);
});

Deno.test("path: warnings are repeated from the cache, and a changed config file is noticed", async () => {
  await using w = new World();
  w.publish("husk", "1.0.0", undefined, { dist: await w.dist("husk", "1.0.0", { "index.js": "" }) });
  await w.run(["path", "husk@1.0.0"]);
  const again = await w.run(["path", "husk@1.0.0"]);
  assert.equal(again.stdout, `${join(w.study, "typescript/husk-1.0.0.published")}\n`);
  assert.match(again.stderr, /^warning: husk 1.0.0: this is the published archive/);
  writeFiles(w.home, { ".config/study-deps/config.toml": "job = 1\n" });
  assert.equal((await w.run(["path", "husk@1.0.0"])).code, 2);
});

Deno.test("command: flags that conflict, or that need another, are wrong usage", async () => {
  await using w = new World();
  for (
    const [line, message] of [
      ["fern --shallow --full", "`--shallow` and `--full` cannot be used together"],
      ["diff fern --binary --json", "`--binary` and `--json` cannot be used together"],
      ["list -z", "`--null` needs `--porcelain`"],
    ]
  ) {
    const { code, stderr } = await w.run(line.split(" "));
    assert.deepEqual([code, stderr.split("\n")[0]], [2, `error: ${message}`]);
  }
});

Deno.test("command: STUDY_DEPS_DEBUG adds an error's stack", async () => {
  await using w = new World();
  assert.doesNotMatch((await w.run(["--nonsense"])).stderr, /^ +at /m);
  assert.match((await w.run(["--nonsense"], { env: { STUDY_DEPS_DEBUG: "1" } })).stderr, /^debug: .*\n +at /m);
});
