import assert from "node:assert/strict";
import { join } from "node:path";
import { exists } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { World } from "../support/world.ts";

/** Adds fern 1.0.0, and gives its `worktree`, `clone` and `commit`. */
async function addFern(w) {
  const { commits } = w.library("fern", "1.0.0");
  const [{ worktree }] = await w.add("fern@1.0.0");
  return { worktree, clone: join(w.study, "typescript/fern"), commit: commits["1.0.0"] };
}

async function stdoutOf(w, ...args) {
  const { code, stdout, stderr } = await w.run(args);
  assert.equal(code, 0, stderr);
  return stdout;
}

Deno.test("lock protects a worktree from remove, and unlock ends that", async () => {
  await using w = new World();
  const { worktree, clone } = await addFern(w);
  const shown = "~/study/typescript/fern-1.0.0";
  assert.equal(await stdoutOf(w, "lock", "fern", "--reason", "for the talk"), `locked: ${shown} (for the talk)\n`);
  assert.match(git(clone, "worktree", "list", "--porcelain"), /^locked for the talk$/m);
  assert.equal(await stdoutOf(w, "lock", "fern"), `already locked: ${shown} (for the talk)\n`);

  const refusal = await w.run(["remove", "fern", "--yes"]);
  assert.deepEqual([refusal.code, exists(worktree)], [1, true]);
  assert.match(refusal.stderr, /^error: .*\n.*for the talk/);

  const [result] = (await w.run(["unlock", "fern", "--json"])).json.results;
  assert.deepEqual([result.worktree, result.status, result.locked], [worktree, "unlocked", null]);
  assert.doesNotMatch(git(clone, "worktree", "list", "--porcelain"), /^locked/m);
  assert.equal(await stdoutOf(w, "unlock", "fern"), `not locked: ${shown}\n`);
});

Deno.test("lock, unlock and move of an unknown worktree are wrong usage", async () => {
  await using w = new World();
  await addFern(w);
  for (const args of [["lock", "oak"], ["unlock", "oak"], ["move", "oak", "elsewhere"]]) {
    const { code, stdout, stderr } = await w.run(args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, /^error: .*oak/);
  }
});

Deno.test("move prints the new path, which path then gives, and moves a locked worktree only with -ff", async () => {
  await using w = new World();
  const { worktree, commit } = await addFern(w);
  assert.equal(await stdoutOf(w, "path", "npm:fern@1.0.0"), `${worktree}\n`);
  const moved = join(w.project, "talk");
  assert.equal(await stdoutOf(w, "move", "fern", "talk"), `${moved}\n`);
  assert.deepEqual([exists(worktree), git(moved, "rev-parse", "HEAD")], [false, commit]);
  assert.equal(await stdoutOf(w, "path", "npm:fern@1.0.0", "--offline"), `${moved}\n`);

  await stdoutOf(w, "lock", "fern");
  const refusal = await w.run(["move", "fern", w.base, "-f"]);
  assert.deepEqual([refusal.code, exists(moved)], [1, true]);
  assert.match(refusal.stderr, /locked/);
  assert.equal((await w.run(["move", "fern", w.base, "-ff", "--json"])).json.worktree, join(w.base, "talk"));
  assert.equal(git(join(w.base, "talk"), "rev-parse", "HEAD"), commit);
});

Deno.test("repair reconnects a worktree that was moved by hand, given its new path", async () => {
  await using w = new World();
  const { worktree, clone } = await addFern(w);
  assert.match((await w.run(["repair"])).stderr, /^nothing to repair$/m);
  const moved = join(w.home, "talk");
  Deno.renameSync(worktree, moved);
  assert.match((await w.run(["repair"])).stderr, /^warning: ~\/study\/typescript\/fern-1\.0\.0: /);
  assert.equal(await stdoutOf(w, "repair", moved), "repaired: ~/talk\n");
  assert(git(clone, "worktree", "list", "--porcelain").includes(`worktree ${moved}\n`));

  const failure = await w.run(["repair", w.project]);
  assert.notEqual(failure.code, 0);
  assert.match(failure.stderr, /^error: .*project/);
});

Deno.test("repair reconnects everything after the whole study folder was moved", async () => {
  await using w = new World();
  const { commit } = await addFern(w);
  const root = join(w.base, "big");
  const worktree = join(root, "typescript/fern-1.0.0");
  Deno.renameSync(w.study, root);
  assert.throws(() => git(worktree, "status"));
  const { code, json } = await w.run(["repair", "--root", root, "--json"]);
  assert.deepEqual([code, json.results.map((each) => [each.worktree, each.status])], [0, [[worktree, "repaired"]]]);
  assert.equal(git(worktree, "rev-parse", "HEAD"), commit);
});
