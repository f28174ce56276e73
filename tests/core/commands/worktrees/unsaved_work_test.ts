import assert from "node:assert/strict";
import { prune } from "../../../../core/commands/worktrees/prune.ts";
import { remove } from "../../../../core/commands/worktrees/remove.ts";
import { UnsavedWork } from "../../../../core/commands/worktrees/unsaved_work.ts";
import { copyFolder } from "../../../../core/io/files/copy.ts";
import { readStoredClone } from "../../../../core/store/contents.ts";
import { exists, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { commitIn, deleteByHand, ferns, listed, outcomes } from "./support.ts";

const write = (files) => (clone) => writeFiles(`${clone}/.git`, files);
const run = (...args) => (clone) => git(clone, ...args);
/** Points a ref at a new commit that nothing else leads to. */
const newCommit = (ref) => (clone) =>
  git(clone, "update-ref", ref, git(clone, "commit-tree", "-m", ref, "HEAD^{tree}"));
const LFS_HOOK = '#!/bin/sh\ncommand -v git-lfs >/dev/null 2>&1 || { echo >&2 "no"; exit 2; }\ngit lfs pre-push "$@"\n';

const IN_CLONE = [
  ["what tools leave", [
    write({ "hooks/pre-push": LFS_HOOK, "hooks/update.sample": "x", "info/exclude": "# *~\n", "gk/config": "" }),
    run("config", "branch.trunk.vscode-merge-base", "origin/trunk"),
    newCommit("refs/prefetch/remotes/origin/trunk"),
    run("pack-refs", "--all"),
  ], /^$/],
  ["a hook", [write({ "hooks/pre-push": `${LFS_HOOK}make\n` })], /in \.git \(hooks\/pre-push\)/],
  ["core.hooksPath", [write({ "mine/pre-push": "" }), run("config", "core.hooksPath", ".git/mine")], /mine\/pre-push/],
  ["rules and notes", [write({ "info/exclude": "*.tmp\n", "todo.md": "" })], /info\/exclude, todo\.md/],
  ["a recorded resolution", [write({ "rr-cache/a/postimage": "", "rr-cache/b/preimage": "" })], /\(rr-cache\/a\)/],
  ["an alias", [run("config", "alias.l", "log")], /\(alias\.l\)/],
  ["a lightweight tag", [run("tag", "seen")], /^1 tag that upstream lacks \(seen\)$/],
  ["upstream's tag, annotated again", [run("tag", "-fam", "mine", "v1.0.0", "v1.0.0^{}")], /lacks \(v1\.0\.0\)/],
  ["a note", [run("notes", "add", "-m", "mine")], /ref of yours \(refs\/notes\/commits\)/],
  ["a branch's reflog", [
    newCommit("refs/heads/trunk"),
    run("update-ref", "refs/heads/trunk", "origin/trunk"),
    write({ "logs/HEAD": "" }),
  ], /^1 commit/],
  ["a deleted remote", [newCommit("refs/remotes/gone/a")], /^1 commit/],
  ["a fork on a host", [run("remote", "add", "fork", "work:me/fern"), newCommit("refs/remotes/fork/a")], /^$/],
  ["a remote that is the clone itself", [run("remote", "add", "me", "."), newCommit("refs/remotes/me/a")], /^1 commit/],
  ["a default branch that upstream rewrote", [newCommit("refs/remotes/origin/trunk")], /^$/],
];

Deno.test("a clone's .git is searched for the user's work, and for nothing else", async (t) => {
  await using w = new World();
  const { clone } = await ferns(w, "1.0.0");
  const session = await w.session();
  const find = async (folder) => (await new UnsavedWork(session).findInClone(readStoredClone(folder))).join();
  for (const [index, [name, steps, expected]] of IN_CLONE.entries()) {
    await t.step(name, async () => {
      const copy = `${w.base}/${index}`;
      await copyFolder(clone, copy, session.signal);
      for (const step of steps) step(copy);
      assert.match(await find(copy), expected);
    });
  }
  await t.step("a hook that the user's template has too", async () => {
    writeFiles(w.home, { "template/hooks/pre-push": "make\n" });
    git(w.home, "config", "--file=.gitconfig", "init.templateDir", "~/template");
    writeFiles(clone, { ".git/hooks/pre-push": "make\n" });
    assert.equal(await find(clone), "");
  });
  await t.step("a remote on this machine counts while it has the commit", async () => {
    const scratch = w.upstream("me/scratch");
    scratch.commit({ "mine.txt": "" });
    git(clone, "remote", "add", "-f", "scratch", scratch.folder);
    assert.equal(await find(clone), "");
    deleteByHand(scratch.folder);
    assert.match(await find(clone), /^1 commit that no remote has/);
  });
});

Deno.test("remove: a clone with no record of upstream's tags goes offline only if they are known otherwise", async () => {
  await using w = new World();
  for (const name of ["fern", "moss", "reed"]) w.library(name, "1.0.0");
  await w.add("fern@1.0.0", { depth: "shallow" });
  await w.add(["moss@1.0.0", "reed@1.0.0"]);
  for (const name of ["fern", "moss", "reed"]) {
    deleteByHand(`${w.study}/typescript/${name}/.git/study-deps-refs.json`);
  }
  git(`${w.study}/typescript/reed`, "pack-refs", "--all");
  const { results } = await remove(await w.session({ offline: true }), ["all"], { clone: true });
  assert.deepEqual(outcomes({ results }).slice(3), ["fern removed", "moss removed", "reed kept"]);
  assert.match(results[5].reasons[0], /1 tag \(v1\.0\.0\); upstream could not be asked/);
  assert.deepEqual(outcomes(await remove(await w.session(), ["reed"], { clone: true })), ["reed removed"]);
});

Deno.test("remove: a commit of the user's is kept even if a record calls it a release", async () => {
  await using w = new World();
  const { trees: [tree], clone, commits } = await ferns(w, "1.0.0");
  const [mine, record] = [commitIn(tree), `${clone}/.git/worktrees/fern-1.0.0/study-deps.json`];
  Deno.writeTextFileSync(record, Deno.readTextFileSync(record).replaceAll(commits["1.0.0"], mine));
  assert.deepEqual(outcomes(await remove(await w.session(), ["fern"], { clone: true })), [
    "fern-1.0.0 removed",
    "fern kept",
  ]);
  assert.equal(git(clone, "rev-parse", "--branches=rescued"), mine);
});

Deno.test("remove: the tags that came with the user's own clone are known offline, and no others", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  const clone = `${w.study}/typescript/fern`;
  git(w.base, "clone", "-q", repo.folder, clone);
  git(clone, "remote", "set-url", "origin", repo.url);
  const plan = async () =>
    outcomes(await remove(await w.session({ offline: true }), [clone], { clone: true, dryRun: true }));
  assert.deepEqual(await plan(), ["fern planned"]);
  git(clone, "tag", "mine");
  git(clone, "gc", "-q");
  assert.deepEqual(await plan(), ["fern kept"]);
});

const [major, minor] = git(".", "version").match(/\d+/g).map(Number);
const hasReftable = major > 2 || minor >= 45;

for (const format of ["--ref-format=reftable", "--object-format=sha256"]) {
  Deno.test(
    `commits are kept in a clone with ${format}`,
    { ignore: format.includes("reftable") && !hasReftable },
    async () => {
      await using w = new World();
      const clone = `${w.study}/typescript/fern`;
      git(w.base, "init", "-q", format, "-b", "trunk", clone);
      const first = commitIn(clone, "upstream.txt");
      git(clone, "remote", "add", "origin", "https://github.com/acme/fern");
      git(clone, "update-ref", "refs/remotes/origin/trunk", first);
      const trees = [1, 2, 3, 4, 5].map((n) => `${clone}-${n}.0.0`);
      for (const tree of trees) git(clone, "worktree", "add", "-q", "--detach", tree);
      const mine = ["head", "reflog", "missing"].map((name, index) => commitIn(trees[index], name));
      git(trees[1], "checkout", "-q", first);
      deleteByHand(trees[2]);
      newCommit("refs/worktree/mark")(trees[3]);
      mine.push(git(trees[3], "rev-parse", "refs/worktree/mark"));
      git(trees[4], "switch", "-qc", "idea");

      const entries = Object.values(await listed(w));
      assert.deepEqual(entries.map(({ commit }) => commit), [mine[0], first, mine[2], first, first]);
      assert.deepEqual([entries[4].branch, entries.some(({ dirty }) => dirty)], ["idea", false]);
      const session = await w.session({ offline: true });
      assert.deepEqual(outcomes(await prune(session)), ["fern-3.0.0 removed"]);
      assert.deepEqual((await remove(session, ["fern"])).results.map(({ status }) => status), [
        "kept",
        "kept",
        "kept",
        "removed",
      ]);
      await remove(session, ["fern"], { force: 1 });
      assert.deepEqual(git(clone, "rev-parse", "--branches=rescued").split("\n").sort(), mine.sort());
    },
  );
}

Deno.test("a clone in a format that git cannot read is kept, and is not called the release", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  deleteByHand(trees[1]);
  const settings = "[core]\nrepositoryFormatVersion = 1\n[extensions]\nrefStorage = future\n";
  Deno.writeTextFileSync(`${clone}/.git/config`, settings, { append: true });
  const [{ match, warnings }] = await w.add("fern@1.0.0");
  assert.deepEqual([match, /could not be compared with the commit/.test(warnings[0])], ["approximate", true]);
  assert.equal((await listed(w))["fern-1.0.0"].dirty, true);
  const report = await remove(await w.session(), ["fern"], { clone: true });
  assert.deepEqual(outcomes(report), ["fern-1.0.0 kept", "fern-2.0.0 failed", "fern kept"]);
  assert.ok(exists(`${clone}/.git/worktrees/fern-2.0.0`));
});
