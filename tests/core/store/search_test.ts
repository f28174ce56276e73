import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { basename } from "node:path";
import { changeEntries } from "../../../core/store/change_entries.ts";
import { readStore } from "../../../core/store/contents.ts";
import { searchStore } from "../../../core/store/search.ts";
import { World } from "../../support/world.ts";
import { deleteByHand, ferns, husk } from "../commands/worktrees/support.ts";

const summarize = ({ entries }) => entries.map((e) => `${basename(e.folder)} ${e.kind} ${e.state}`).sort();

Deno.test("only the search tells a moved worktree from a deleted one, and finds orphans", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0", "3.0.0");
  await husk(w);
  cpSync(trees[0], `${w.study}/typescript/copy`, { recursive: true });
  Deno.renameSync(trees[1], `${w.study}/typescript/renamed`);
  deleteByHand(trees[2]);
  assert.deepEqual(summarize(readStore(w.study)), [
    "fern-1.0.0 worktree present",
    "fern-2.0.0 worktree missing",
    "fern-3.0.0 worktree missing",
    "husk-1.0.0.published archive present",
  ]);
  assert.deepEqual(summarize(await searchStore(await w.session())), [
    "copy orphan orphaned",
    "fern-1.0.0 worktree present",
    "fern-3.0.0 worktree missing",
    "husk-1.0.0.published archive present",
    "renamed worktree unlinked",
  ]);
});

Deno.test("changeEntries: an entry whose state has changed since it was read fails, and the others go on", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0");
  const archive = await husk(w);
  const session = await w.session();
  const { entries } = await searchStore(session);
  [trees[0], archive].forEach(deleteByHand);
  const changes = entries.map((entry) => ({ entry, apply: ({ folder }) => folder, fail: ({ message }) => message }));
  assert.deepEqual(await changeEntries(session, changes), [
    `${trees[0]} was moved or removed in the meantime`,
    trees[1],
    `${archive} was moved or removed in the meantime`,
  ]);
});
