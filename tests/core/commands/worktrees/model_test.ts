import { list } from "../../../../core/commands/worktrees/list.ts";
import { lock, unlock } from "../../../../core/commands/worktrees/locking.ts";
import { move } from "../../../../core/commands/worktrees/move.ts";
import { prune } from "../../../../core/commands/worktrees/prune.ts";
import { remove } from "../../../../core/commands/worktrees/remove.ts";
import { repair } from "../../../../core/commands/worktrees/repair.ts";
import { exists, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { commitIn, deleteByHand } from "./support.ts";
import fc from "fast-check";
import assert from "node:assert/strict";

const VERSIONS = ["1.0.0", "2.0.0", "3.0.0"];
const SEED = Number(Deno.env.get("MODEL_SEED") ?? 5);
const [RUNS, STEPS] = [Number(Deno.env.get("MODEL_RUNS") ?? 5), 45];

// The model has, for each version that git has a record of: its `folder`, its `state`, whether it is `locked`, the
// user's `files` in it, and whether it `hasCommits`. A step is skipped where its `when` does not hold.

const isPresent = (tree) => tree?.state === "present";
const isClean = (tree) => isPresent(tree) && !tree.files.size && !tree.hasCommits;
const drop = (run, goes) =>
  run.trees.forEach((tree, version) => !tree.locked && goes(tree) && run.trees.delete(version));
const writes = (name) => ({
  when: isPresent,
  act(run, tree) {
    tree.files.set(name(run), `step ${run.step}\n`);
    writeFiles(tree.folder, Object.fromEntries(tree.files));
  },
});

const ACTIONS = {
  add: {
    weight: 5,
    // `add` repairs some links by itself, which the model leaves to `repair`.
    when: (tree, run) =>
      ![...run.trees.values()].some(({ state }) => state === "unlinked") && (isPresent(tree) || !tree?.locked),
    async act(run, tree, version) {
      const [{ status, worktree, error }] = await run.w.add(`fern@${version}`, { root: run.root, depth: run.depth });
      assert.equal(status, isPresent(tree) ? "exists" : "created", error ?? undefined);
      if (!isPresent(tree)) run.trees.set(version, { folder: worktree, state: "present", files: new Map() });
    },
  },
  edit: writes(() => "index.js"),
  note: writes(({ step }) => `notes/${step}.${step % 2 ? "md" : "ignored"}`),
  commit: {
    when: isPresent,
    act(run, tree) {
      run.commits.push(commitIn(tree.folder, `commit-${run.step}`));
      if (run.step % 2) git(tree.folder, "checkout", "-q", "HEAD~");
      tree.hasCommits = true;
    },
  },
  lock: {
    when: Boolean,
    async act({ session }, tree, version) {
      await (tree.locked ? unlock : lock)(session, [`fern@${version}`]);
      tree.locked = !tree.locked;
    },
  },
  move: {
    when: (tree) => isPresent(tree) && !tree.locked,
    async act({ session, root, step }, tree, version) {
      const to = `${root}${step % 2 ? "/typescript" : "-outside"}/moved-${step}`;
      tree.folder = (await move(session, `fern@${version}`, to)).worktree;
    },
  },
  "rename by hand": {
    when: isPresent,
    act({ root, step }, tree) {
      const folder = `${root}/typescript/renamed-${step}`;
      Deno.renameSync(tree.folder, folder);
      Object.assign(tree, { folder, state: "unlinked", gitHas: tree.folder });
    },
  },
  "delete by hand": {
    when: isPresent,
    act(_, tree) {
      deleteByHand(tree.folder);
      Object.assign(tree, { state: "missing", files: new Map() });
    },
  },
  remove: {
    weight: 2,
    when: Boolean,
    async act(run, tree, version) {
      await remove(run.session, [`fern@${version}`]);
      drop(run, (each) => each === tree && (isClean(each) || each.state === "missing"));
    },
  },
  prune: {
    async act(run) {
      const unused = run.step % 2 === 1;
      await prune(run.session, [], { unused });
      drop(run, (tree) => tree.state === "missing" || unused && isClean(tree));
    },
  },
  repair: {
    weight: 2,
    async act(run) {
      await repair(run.session);
      for (const tree of run.trees.values()) {
        if (tree.state === "unlinked") Object.assign(tree, { state: "present", gitHas: undefined });
      }
    },
  },
};

async function check({ session, root, trees, commits }) {
  const clone = `${root}/typescript/fern`;
  if (!exists(clone)) return;
  const records = git(clone, "worktree", "list", "--porcelain").split("\n\n").slice(1);
  const { worktrees } = await list(session);
  assert.deepEqual([worktrees.length, records.length], [trees.size, trees.size]);
  for (const [version, { folder, gitHas = folder, state, locked = false, files }] of trees) {
    for (const [name, text] of files) assert.equal(Deno.readTextFileSync(`${folder}/${name}`), text);
    const entry = worktrees.find(({ packages }) => packages[0].version === version);
    assert.deepEqual(
      [entry.worktree, entry.state, entry.locked !== null, entry.dirty],
      [folder, state, locked, files.size > 0],
    );
    const record = records.find((each) => each.startsWith(`worktree ${gitHas}\nHEAD ${entry.commit}\n`));
    assert.ok(record, `git has no ${gitHas} at ${entry.commit}`);
    assert.equal(/^locked/m.test(record), locked);
    assert.equal(/^prunable/m.test(record), entry.prunable !== null || state === "unlinked" && !locked);
  }
  const reachable = commits.length ? git(clone, "rev-list", "--all", "--reflog") : "";
  for (const commit of commits) assert.ok(reachable.includes(commit), `the commit ${commit} was lost`);
}

Deno.test("model: whatever is done, the user's files and commits stay, and list agrees with git", async () => {
  await using w = new World();
  w.library("fern", ...VERSIONS);
  writeFiles(w.home, { ".config/git/ignore": "*.ignored\n" });
  const names = Object.entries(ACTIONS).flatMap(([name, { weight = 1 }]) => Array(weight).fill(name));
  const step = fc.noBias(fc.tuple(fc.constantFrom(...names), fc.constantFrom(...VERSIONS)));
  const sequences = fc.sample(fc.array(step, { minLength: STEPS, maxLength: STEPS }), { seed: SEED, numRuns: RUNS });
  const taken = new Set();
  for (const [index, sequence] of sequences.entries()) {
    const [root, depth] = [`${w.home}/study-${index}`, index % 2 ? "shallow" : "history"];
    const run = { w, root, depth, session: await w.session({ root }), trees: new Map(), commits: [], step: 0 };
    const history = [];
    for (const [name, version] of sequence) {
      const { when = () => true, act } = ACTIONS[name];
      if (!when(run.trees.get(version), run)) continue;
      run.step = history.push(`${name} ${version}`);
      taken.add(name);
      try {
        await act(run, run.trees.get(version), version);
        await check(run);
      } catch (cause) {
        throw new Error(`seed ${SEED}, run ${index}, after: ${history.join(", ")}`, { cause });
      }
    }
  }
  assert.deepEqual([...taken].sort(), Object.keys(ACTIONS).sort());
});
