import assert from "node:assert/strict";
import { lock } from "../../../../core/commands/worktrees/locking.ts";
import { parseExpiry, prune } from "../../../../core/commands/worktrees/prune.ts";
import { withLock } from "../../../../core/store/lock.ts";
import { makeStaging } from "../../../../core/store/staging.ts";
import { exists, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { needsPermissions, unprivileged } from "../../../support/permissions.ts";
import { World } from "../../../support/world.ts";
import { commitIn, deleteByHand, ferns, husk, listed, outcomes } from "./support.ts";

const [NOW, DAY] = [Date.UTC(2025, 5, 15), 86_400_000];
for (
  const [text, moment] of [
    ["now", NOW],
    ["never", -Infinity],
    ["2.weeks.ago", NOW - 14 * DAY],
    ["3 Days ago", NOW - 3 * DAY],
    ["12h", NOW - DAY / 2],
    ["2025-01-31", Date.UTC(2025, 0, 31)],
  ]
) Deno.test(`parseExpiry: ${text}`, () => assert.equal(parseExpiry(text, NOW), moment));

Deno.test("parseExpiry: refuses what it would have to guess", () => {
  for (const text of ["", "soon", "3m", "12", "2025-13-45"]) assert.throws(() => parseExpiry(text, NOW), /not a time/);
});

Deno.test("prune: drops the records of missing worktrees, but not locked, renamed or recent ones, and keeps commits", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0", "3.0.0");
  const session = await w.session();
  const left = commitIn(trees[0], "left");
  git(trees[0], "checkout", "-q", "HEAD~");
  const last = commitIn(trees[0], "last");
  await lock(session, ["fern@2.0.0"]);
  trees.slice(0, 2).forEach(deleteByHand);
  Deno.mkdirSync(`${w.study}/old/deep`, { recursive: true });
  Deno.renameSync(trees[2], `${w.study}/old/deep/renamed`);
  assert.ok((await prune(session, [], { expire: "1.hour.ago" })).results.every(({ status }) => status === "kept"));
  assert.ok(outcomes(await prune(session, [], { dryRun: true })).includes("fern-1.0.0 planned"));
  assert.deepEqual(outcomes(await prune(session)), ["renamed kept", "fern-1.0.0 removed", "fern-2.0.0 kept"]);
  assert.deepEqual(Object.keys(await listed(w)), ["renamed", "fern-2.0.0"]);
  for (const commit of [left, last]) assert.match(git(clone, "branch", "--contains", commit), /rescued\//);
});

Deno.test("prune: clears a killed run's leftovers, and not a live one's", async () => {
  await using w = new World();
  const { clone } = await ferns(w, "1.0.0");
  const session = await w.session();
  const staging = await withLock(session, { name: "fern" }, async (taken) => {
    const folder = makeStaging(`${w.study}/typescript`, taken);
    git(clone, "worktree", "add", "-q", "--detach", `${folder}/half`);
    assert.deepEqual((await prune(session)).results, []);
    return folder;
  });
  assert.deepEqual((await prune(session)).results.map(({ status }) => status), ["removed", "removed"]);
  assert.ok(!exists(staging) && !exists(`${clone}/.git/worktrees/half`));
});

Deno.test("prune --unused: takes only clean releases that no project locks, directly or not", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "1.1.0", "1.2.0", "1.3.0");
  w.library("moss", "1.0.0");
  for (const fern of ["1.0.0", "1.1.0", "1.2.0"]) {
    w.depend({ fern, moss: "1.0.0" });
    await w.add("all");
  }
  await husk(w);
  git(`${w.study}/typescript/fern`, "worktree", "add", "-q", "--detach", "../fern-mine");
  writeFiles(`${w.study}/typescript/fern-1.1.0`, { "notes.md": "" });
  const manifest = { name: "app", dependencies: { fern: "^1.0.0" } };
  const packages = {
    "": manifest,
    "node_modules/fern": { version: "1.2.0", dependencies: { moss: "*" } },
    "node_modules/moss": { version: "1.0.0" },
  };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": { lockfileVersion: 3, packages } });
  const report = await prune(await w.session({ cwd: w.home }), [], { unused: true });
  assert.deepEqual(outcomes(report), ["fern-1.0.0 removed", "fern-1.1.0 kept", "husk-1.0.0.published removed"]);
  assert.ok(report.freed > 0);
});

Deno.test("prune --unused: an unreadable project may use anything, and a deleted one uses nothing", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const second = `${w.base}/second`;
  for (const cwd of [w.project, second]) {
    w.depend({ fern: "1.0.0" }, {}, cwd);
    await w.add("all", { cwd });
  }
  const session = await w.session({ cwd: w.home });
  deleteByHand(w.project);
  writeFiles(second, { "package.json": "{ torn", "package-lock.json": "{ torn" });
  assert.match((await prune(session, [], { unused: true })).results[0].reasons[0], /second may still use it/);
  deleteByHand(second);
  const approve = () => (w.depend({ fern: "1.0.0" }), true);
  assert.deepEqual(outcomes(await prune(session, [], { unused: true, approve })), ["fern-1.0.0 kept"]);
  deleteByHand(w.project);
  assert.deepEqual(outcomes(await prune(session, [], { unused: true })), ["fern-1.0.0 removed"]);
});

Deno.test("prune: an unreadable folder does not count as deleted", needsPermissions, async () => {
  await using w = new World();
  const { trees: [tree] } = await ferns(w, "1.0.0");
  Deno.chmodSync(tree, 0);
  const { json } = await w.run(["prune", "--json"], unprivileged).finally(() => Deno.chmodSync(tree, 0o755));
  assert.deepEqual(outcomes(json), ["fern-1.0.0 kept"]);
});

Deno.test("prune: given names, it looks only at those", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0", "3.0.0", "4.0.0");
  trees.slice(0, 2).forEach(deleteByHand);
  const session = await w.session();
  await assert.rejects(prune(session, ["farn"]), /nothing in .* matches/);
  assert.deepEqual(outcomes(await prune(session, ["fern@1.0.0", "fern@3.0.0"])), ["fern-1.0.0 removed"]);
  assert.deepEqual(outcomes(await prune(session, [trees[2]], { unused: true })), ["fern-3.0.0 removed"]);
  assert.deepEqual(Object.keys(await listed(w)), ["fern-2.0.0", "fern-4.0.0"]);
});
