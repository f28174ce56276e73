import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { lock } from "../../../../core/commands/worktrees/locking.ts";
import { move } from "../../../../core/commands/worktrees/move.ts";
import { prune } from "../../../../core/commands/worktrees/prune.ts";
import { remove } from "../../../../core/commands/worktrees/remove.ts";
import { repair } from "../../../../core/commands/worktrees/repair.ts";
import { exists, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { commitIn, deleteByHand, ferns, husk, listed, outcomes } from "./support.ts";

const gitDirOf = (tree) => git(tree, "rev-parse", "--absolute-git-dir");
const states = async (w, options) => Object.entries(await listed(w, options)).map(([n, e]) => `${n} ${e.state}`);
const copy = (from, to) => cpSync(from, to, { recursive: true });

Deno.test("move: a worktree and an archive are still found, outside the study folder too", async () => {
  await using w = new World();
  await ferns(w, "1.0.0");
  await husk(w);
  for (const name of ["fern", "husk"]) {
    const { worktree } = await move(await w.session(), name, `../talks/${name}`);
    assert.equal(worktree, `${w.base}/talks/${name}`);
    const [{ status, path }] = await w.add(`${name}@1.0.0`, { offline: true });
    assert.deepEqual([status, path], ["exists", worktree]);
  }
  assert.deepEqual(await states(w), ["fern present", "husk present"]);
});

Deno.test("move: refuses a taken path, a path inside a checkout, several worktrees and a lock", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  const session = await w.session();
  writeFiles(w.project, { taken: "mine" });
  await assert.rejects(move(session, "fern", "x"), /stands for 2 worktrees/);
  await assert.rejects(move(session, "fern@1.0.0", ""), /is empty/);
  await assert.rejects(move(session, "fern@1.0.0", "taken"), /in the way/);
  for (const to of [...trees, clone]) await assert.rejects(move(session, "fern@1.0.0", to), /is inside/);
  await lock(session, ["fern@1.0.0"]);
  await assert.rejects(move(session, "fern@1.0.0", "x", { force: 1 }), /locked/);
  assert.equal((await move(session, "fern@1.0.0", ".", { force: 2 })).worktree, `${w.project}/fern-1.0.0`);
});

/** Adds `fern`, has git itself fetch its submodule, and gives that one's commit. */
async function fernWithSubmodule(w) {
  const [inner, repo] = [w.upstream("acme/inner"), w.upstream("acme/fern")];
  const pinned = inner.commit({ "a.c": "" });
  const local = ["-c", "protocol.file.allow=always", "submodule", "-q"];
  repo.git(...local, "add", inner.folder, "vendor");
  repo.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  w.publish("fern", "1.0.0", repo.url);
  git((await w.add("fern@1.0.0"))[0].worktree, ...local, "update", "--init");
  return pinned;
}

Deno.test("move: submodules that git fetched still work", async () => {
  await using w = new World();
  const pinned = await fernWithSubmodule(w);
  const { worktree } = await move(await w.session(), "fern", "a/b");
  assert.equal(git(`${worktree}/vendor`, "rev-parse", "HEAD"), pinned);
  assert.deepEqual(outcomes(await remove(await w.session(), ["fern"])), ["b removed"]);
});

Deno.test("a worktree that was deleted by hand comes back, and its submodule's commits are kept", async () => {
  await using w = new World();
  await fernWithSubmodule(w);
  const clone = `${w.study}/typescript/fern`;
  const mine = commitIn(`${clone}-1.0.0/vendor`);
  deleteByHand(`${clone}-1.0.0`);
  assert.equal((await w.add("fern@1.0.0"))[0].status, "created");
  assert.equal(git(`${clone}/.git/modules/rescued/fern-1.0.0-vendor`, "rev-parse", "HEAD"), mine);
});

for (const moved of ["", "/typescript", "/typescript/fern-1.0.0"]) {
  Deno.test(`a link left in the place of study${moved} leads to the real folder`, async () => {
    await using w = new World();
    await ferns(w, "1.0.0");
    Deno.renameSync(w.study + moved, `${w.base}/far`);
    Deno.symlinkSync(`${w.base}/far`, w.study + moved);
    const real = Deno.realPathSync(`${w.study}/typescript/fern-1.0.0`);
    const session = await w.session();
    assert.deepEqual(outcomes(await repair(session)), []);
    const [{ status, path }] = await w.add("fern@1.0.0");
    assert.deepEqual([status, path], ["exists", real]);
    const { results } = await remove(session, [moved.endsWith("1.0.0") ? "typescript/fern-1.0.0" : "fern-1.0.0"]);
    assert.deepEqual([results.map(({ path }) => path), exists(real)], [[real], false]);
  });
}

Deno.test("repair: a study folder that moved, with a renamed clone and a worktree outside it", async () => {
  await using w = new World();
  await ferns(w, "1.0.0", "2.0.0");
  await move(await w.session(), "fern@2.0.0", "../outside");
  const root = `${w.home}/my études`;
  Deno.renameSync(w.study, root);
  Deno.renameSync(`${root}/typescript/fern`, `${root}/typescript/frond`);
  const session = await w.session({ root });
  assert.deepEqual(outcomes(await prune(session)), ["fern-1.0.0 kept", "outside kept"]);
  assert.deepEqual(outcomes(await repair(session)), ["fern-1.0.0 repaired", "outside repaired"]);
  assert.equal(gitDirOf(`${w.base}/outside`), `${root}/typescript/frond/.git/worktrees/fern-2.0.0`);
  assert.deepEqual(await states(w, { root }), ["fern-1.0.0 present", "outside present"]);
});

Deno.test("repair: a copy of the study folder never touches the original", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  const { worktree: outside } = await move(await w.session(), "fern@2.0.0", "../outside");
  const root = `${w.home}/copy`;
  copy(w.study, root);
  const session = await w.session({ root });
  assert.deepEqual(outcomes(await repair(session)), ["fern-1.0.0 repaired", "outside missing"]);
  await remove(session, ["all"], { force: 2, clone: true });
  assert.ok(!exists(`${root}/typescript/fern`));
  for (const tree of [trees[0], outside]) assert.ok(gitDirOf(tree).startsWith(clone));
});

Deno.test("repair: what has left the study folder is repaired by its path", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  const session = await w.session();
  Deno.renameSync(trees[0], `${w.project}/tree`);
  Deno.renameSync(await husk(w), `${w.project}/archive`);
  assert.deepEqual(outcomes(await repair(session)), ["fern-1.0.0 missing"]);
  await assert.rejects(repair(session, ["nowhere"]), /no worktree/);
  assert.deepEqual(outcomes(await repair(session, ["."])), ["tree repaired", "archive repaired"]);
  Deno.renameSync(clone, `${w.base}/clone`);
  assert.deepEqual(outcomes(await repair(session, ["../clone"])), ["fern-2.0.0 repaired", "tree repaired"]);
  assert.equal((await listed(w))["fern-2.0.0"].clone, `${w.base}/clone`);
});

Deno.test("repair: does not guess between copies, or mistake an unrelated folder for a worktree", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0", "3.0.0");
  const session = await w.session();
  copy(trees[0], `${trees[0]}-a`);
  Deno.renameSync(trees[0], `${trees[0]}-b`);
  deleteByHand(`${trees[1]}/.git`);
  deleteByHand(trees[2]);
  writeFiles(trees[2], { "mine.txt": "" });
  assert.deepEqual(outcomes(await prune(session)), ["fern-1.0.0 kept", "fern-2.0.0 kept", "fern-3.0.0 removed"]);
  assert.ok(exists(`${trees[2]}/mine.txt`) && !exists(`${trees[2]}/.git`));
  assert.deepEqual(outcomes(await repair(session)).slice(0, 2), ["fern-2.0.0 repaired", "fern-1.0.0 failed"]);
  await repair(session, [`${trees[0]}-b`]);
  assert.deepEqual(await states(w), ["fern-1.0.0-a orphaned", "fern-1.0.0-b present", "fern-2.0.0 present"]);
});

Deno.test("a worktree whose clone is gone is listed, and keeps its files", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0");
  const session = await w.session();
  deleteByHand(clone);
  await prune(session, [], { unused: true });
  assert.deepEqual(outcomes(await repair(session)), ["fern-1.0.0 orphaned"]);
  assert.deepEqual(outcomes(await remove(session, ["fern@1.0.0"])), ["fern-1.0.0 kept"]);
  assert.match((await listed(w))["fern-1.0.0"].problem, /clone .* is gone/);
  assert.ok(exists(`${trees[0]}/index.js`));
});

Deno.test("repair: rebuilds a corrupt index, and leaves a newer one", async () => {
  await using w = new World();
  await ferns(w, "1.0.0");
  const index = `${w.study}/.study-deps/index.json`;
  Deno.writeTextFileSync(index, '{"formatV');
  assert.equal((await repair(await w.session())).index, "rebuilt");
  assert.deepEqual(JSON.parse(Deno.readTextFileSync(index)).folders, ["typescript/fern-1.0.0"]);
  Deno.writeTextFileSync(index, '{"formatVersion":99}');
  assert.equal((await repair(await w.session())).index, "newer");
  await remove(await w.session(), ["fern"]);
  assert.equal(Deno.readTextFileSync(index), '{"formatVersion":99}');
});

Deno.test("repair: run inside a worktree that has left the study folder, it needs no path", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0");
  Deno.renameSync(trees[0], `${w.base}/far`);
  Deno.mkdirSync(`${w.base}/far/notes`);
  assert.deepEqual(outcomes(await repair(await w.session({ cwd: `${w.base}/far/notes` }))), ["far repaired"]);
});

Deno.test("a worktree that was moved and then deleted comes back under the layout's name", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0");
  deleteByHand((await move(await w.session(), "fern", "../talk")).worktree);
  assert.equal((await w.add("fern@1.0.0", { offline: true }))[0].worktree, trees[0]);
});
