import assert from "node:assert/strict";
import { join } from "node:path";
import { git } from "../../support/git.ts";
import { World } from "../../support/world.ts";

function loseFile(repo, name) {
  const id = repo.git("rev-parse", name);
  Deno.removeSync(join(repo.folder, ".git/objects", id.slice(0, 2), id.slice(2)));
}

Deno.test("a host that lacks a file of the default branch still gives the release", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0");
  loseFile(repo, "HEAD:NEXT.md");
  const [result] = await w.add("fern@1.0.0");
  assert.deepEqual([result.match, git(result.worktree, "rev-parse", "HEAD")], ["verified", commits["1.0.0"]]);
  assert.match(w.warnings.join(), /was not completed: .* does not serve some of its files/);
});

Deno.test("a host that lacks a file of the release gives way to the archive", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  w.publish("fern", "1.0.0", repo.url, { dist: await w.dist("fern", "1.0.0", { "index.js": "" }) });
  loseFile(repo, "v1.0.0:package.json");
  const [result] = await w.add("fern@1.0.0");
  assert.equal(result.match, "archive");
  assert.match(result.warnings[0], /does not serve some of its files/);
});

Deno.test("an old host that leaves files out, and will not send them singly, is fetched whole", async () => {
  await using w = new World();
  Object.assign(w.forge, { protocol: 0, settings: ["uploadpack.allowFilter=true", "safe.directory=*"] });
  w.library("fern", "1.0.0");
  const [result] = await w.add("fern@1.0.0");
  assert.deepEqual([result.error, result.match], [null, "verified"]);
  assert.equal(git(result.worktree, "status", "--porcelain"), "");
});
