import assert from "node:assert/strict";
import { basename } from "node:path";
import { porcelain } from "../../../../core/cli/commands/list.ts";
import { formatSize } from "../../../../core/cli/views/store.ts";
import { list } from "../../../../core/commands/worktrees/list.ts";
import { lock, unlock } from "../../../../core/commands/worktrees/locking.ts";
import { writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { commitIn, deleteByHand, ferns, husk, listed, outcomes } from "./support.ts";

for (const [bytes, words] of [[0, "0 B"], [4096, "4.1 kB"], [412_000, "412 kB"], [999_900, "1.0 MB"]]) {
  Deno.test(`formatSize: ${bytes}`, () => assert.equal(formatSize(bytes), words));
}

Deno.test("list: gives the marks, users and sizes without a request", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0", "3.0.0");
  await husk(w);
  w.depend({ fern: "1.0.0" });
  writeFiles(trees[0], { "notes.md": "mine" });
  commitIn(trees[1]);
  deleteByHand(trees[2]);
  w.forge.reset();
  const entries = Object.values(await listed(w, {}, { projects: true, size: true }));
  assert.deepEqual(entries.map((e) => [e.kind, e.dirty, e.offRelease, e.prunable, e.projects, e.size > 0]), [
    ["worktree", true, false, null, [w.project], true],
    ["worktree", false, true, null, [], true],
    ["worktree", false, false, "its folder is gone", [], false],
    ["archive", false, false, null, [], true],
  ]);
  assert.deepEqual(w.forge.requests, []);
});

Deno.test("list: takes names, specs, globs and paths, and finds worktrees made by hand", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  git(clone, "worktree", "add", "-q", "--detach", "../fern-3.0.0");
  git(clone, "worktree", "add", "-q", "--detach", `${w.base}/fern-4.0.0`);
  const session = await w.session();
  for (
    const [word, majors] of [
      ["FERN", "123"],
      ["npm:fern@v2.0.0", "2"],
      ["pkg:npm/fern@3.0.0", "3"],
      ["f*@1.*", "1"],
      ["fern-2.0.0", "2"],
      ["typescript/fern-1.0.0", "1"],
      [`${trees[1]}/`, "2"],
      ["../fern-4.0.0", "4"],
      ["cargo:fern", ""],
    ]
  ) {
    const { worktrees } = await list(session, [word]);
    assert.equal(worktrees.map(({ worktree }) => basename(worktree)[5]).join(""), majors, word);
  }
});

Deno.test("list: a language folder that is a link shows each entry once", async () => {
  await using w = new World();
  for (const folder of [w.study, `${w.base}/disk`]) Deno.mkdirSync(folder);
  Deno.symlinkSync(`${w.base}/disk`, `${w.study}/typescript`);
  await ferns(w, "1.0.0");
  await husk(w);
  assert.deepEqual((await list(await w.session())).worktrees.map(({ state }) => state), ["present", "present"]);
});

Deno.test("lock: is git's own, and porcelain quotes its reason as git does", async () => {
  await using w = new World();
  const { trees: [tree], clone, commits } = await ferns(w, "1.0.0");
  const session = await w.session();
  const reason = 'on a "clé"\n\x1b\\';
  await lock(session, ["fern"], { reason });
  assert.deepEqual(outcomes(await lock(session, ["fern"])), ["fern-1.0.0 unchanged"]);
  const { worktrees } = await list(session);
  const lines = (locked) => [
    ...[`worktree ${tree}`, `HEAD ${commits["1.0.0"]}`, "detached", "repository https://github.com/acme/fern"],
    ...[`clone ${clone}`, "package npm:fern@1.0.0", "match verified", `path ${tree}`, locked, "", ""],
  ];
  const [gits] = git(clone, "worktree", "list", "--porcelain").match(/^locked .*/m);
  assert.deepEqual(porcelain(worktrees, false).split("\n"), lines(gits));
  assert.deepEqual(porcelain(worktrees, true).split("\0"), lines(`locked ${reason}`));
  assert.deepEqual(outcomes(await unlock(session, ["fern"])), ["fern-1.0.0 unlocked"]);
  assert.doesNotMatch(git(clone, "worktree", "list", "--porcelain"), /^locked/m);
});
