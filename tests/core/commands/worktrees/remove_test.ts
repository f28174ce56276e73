import assert from "node:assert/strict";
import { lock } from "../../../../core/commands/worktrees/locking.ts";
import { remove } from "../../../../core/commands/worktrees/remove.ts";
import { exists, namesIn, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { commitIn, deleteByHand, ferns, husk, listed, outcomes } from "./support.ts";

const edit = (tree) => writeFiles(tree, { "index.js": "// mine\n" });
const marked = (mark) => (tree) => [git(tree, "update-index", mark, "index.js"), edit(tree)];

const WORK = [
  ["an edit", edit, /1 changed file \(index.js\)/],
  ["an untracked file", (tree) => writeFiles(tree, { "notes.md": "" }), /1 untracked file \(notes.md\)/],
  ["an ignored file", (tree) => writeFiles(tree, { "out/a.log": "" }), /ignored file/],
  ["an assume-unchanged edit", marked("--assume-unchanged"), /changed file \(index.js\)/],
  ["a skip-worktree edit", marked("--skip-worktree"), /changed file \(index.js\)/],
  ["a repository in a tracked folder", (tree) => git(`${tree}/lib`, "init", "-q"), /repository inside it \(lib\)/],
  ["a commit", commitIn, /1 commit that no remote has/],
  ["a commit on a branch", (tree) => [git(tree, "switch", "-qc", "mine"), commitIn(tree)], /no remote has/],
  ["a commit under a tag", (tree) => [commitIn(tree, "t"), git(tree, "tag", "v9.9.9")], /no remote has/],
  ["a commit in the reflog", (tree) => [commitIn(tree, "r"), git(tree, "checkout", "-q", "HEAD~")], /reflog/],
  ["a rebase", (tree) => git(tree, "-c", "sequence.editor=echo break >", "rebase", "-i", "HEAD"), /rebase in progress/],
];

Deno.test("remove: every kind of work keeps its worktree, whatever git's settings, and the rest go", async (t) => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const versions = [...WORK, "clean"].map((_, index) => `1.${index + 10}.0`);
  for (const version of versions) {
    repo.commit({ ...npmPackage("fern", version), "lib/a.js": "", ".gitignore": "*.log\n" }, `v${version}`);
    w.publish("fern", version, repo.url);
  }
  const trees = (await w.add(versions.map((version) => `fern@${version}`))).map(({ worktree }) => worktree);
  git(trees[0], "config", "status.showUntrackedFiles", "no");
  WORK.forEach(([, work], index) => work(trees[index]));
  const { results } = await remove(await w.session(), ["fern"]);
  for (const [index, [name, , reason]] of WORK.entries()) {
    await t.step(name, () => {
      assert.deepEqual([results[index].status, exists(trees[index])], ["kept", true]);
      assert.match(results[index].reasons.join(), reason);
    });
  }
  assert.deepEqual([results.at(-1).status, exists(trees.at(-1))], ["removed", false]);

  await t.step("force removes them, and gives loose commits a branch", async () => {
    await remove(await w.session(), ["fern"], { force: 1 });
    assert.deepEqual(namesIn(`${w.study}/typescript`), ["fern"]);
    const rescued = git(`${w.study}/typescript/fern`, "log", "--no-walk", "--format=%s", "--branches=rescued");
    assert.deepEqual(rescued.split("\n").sort(), ["mine.txt", "r"]);
  });
});

Deno.test("remove: a tag counts as upstream's only if upstream confirms it", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  const [{ worktree }] = await w.add("fern@1.0.0");
  repo.git("checkout", "-q", "--detach");
  repo.commit({ "side.md": "" }, "side");
  git(worktree, "fetch", "-q", "--refetch", "--no-filter", repo.folder, "tag", "side");
  git(worktree, "checkout", "-q", "side");
  assert.match((await remove(await w.session({ offline: true }), ["fern"])).results[0].reasons[0], /not be asked/);
  assert.deepEqual(outcomes(await remove(await w.session(), ["fern"])), ["fern-1.0.0 removed"]);
});

Deno.test("remove: a lock takes force twice, and a change made during the prompt is seen", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0");
  const session = await w.session();
  const approve = async () => (edit(trees[0]), await lock(session, ["fern@2.0.0"]), true);
  assert.deepEqual(outcomes(await remove(session, ["fern"], { approve })), ["fern-1.0.0 kept", "fern-2.0.0 kept"]);
  assert.deepEqual(outcomes(await remove(session, ["f*"], { force: 1 })), ["fern-1.0.0 removed", "fern-2.0.0 kept"]);
  assert.deepEqual(outcomes(await remove(session, [trees[1]], { force: 2 })), ["fern-2.0.0 removed"]);
});

Deno.test("remove: a shared worktree stays for its siblings, and files outside its sparse cone count", async () => {
  await using w = new World();
  const repo = w.upstream("acme/kit");
  const names = ["ant", "bee", "cow"];
  repo.commit(Object.assign({}, ...names.map((name) => npmPackage(name, "1.0.0", `packages/${name}`))), "v1.0.0");
  for (const name of names) w.publish(name, "1.0.0", repo.url);
  const [{ worktree }] = await w.add(["ant@1.0.0", "bee@1.0.0"], { sparse: true });
  const session = await w.session();
  assert.equal((await remove(session, ["ant"])).results[0].kind, "package");
  const entry = (await listed(w))["kit-1.0.0"];
  assert.deepEqual([entry.packages.map(({ name }) => name), entry.dirty], [["bee"], false]);
  for (const file of ["index.js", "notes.md"]) {
    writeFiles(worktree, { [`packages/cow/${file}`]: "mine" });
    assert.deepEqual(outcomes(await remove(session, ["bee"])), ["kit-1.0.0 kept"], file);
    deleteByHand(`${worktree}/packages/cow`);
  }
  assert.deepEqual(outcomes(await remove(session, ["bee"])), ["kit-1.0.0 removed"]);
});

Deno.test("remove: work in a submodule counts, fetched or not, and force keeps its commits", async () => {
  await using w = new World();
  const [inner, repo] = [w.upstream("acme/inner"), w.upstream("acme/fern")];
  const pinned = inner.commit({ "a.c": "" });
  git(repo.folder, "clone", "-q", inner.folder, "vendor");
  const modules = `[submodule "vendor"]\n\tpath = vendor\n\turl = ${inner.url}\n\tignore = all\n`;
  repo.commit({ ...npmPackage("fern", "1.0.0"), ".gitmodules": modules }, "v1.0.0");
  w.publish("fern", "1.0.0", repo.url);
  const vendor = `${(await w.add("fern@1.0.0"))[0].worktree}/vendor`;
  const reasons = async () => (await remove(await w.session(), ["fern"], { dryRun: true })).results[0].reasons.join();
  for (const submodules of [false, true]) {
    await w.add("fern@1.0.0", { submodules });
    assert.equal(await reasons(), "");
    writeFiles(vendor, { "notes.md": "" });
    assert.match(await reasons(), /vendor\/notes.md/);
    deleteByHand(`${vendor}/notes.md`);
  }
  const mine = commitIn(vendor);
  git(vendor, "checkout", "-q", pinned);
  assert.match(await reasons(), /submodule with commits/);

  await remove(await w.session(), ["fern"], { force: 1 });
  const rescued = `${w.study}/typescript/fern/.git/modules/rescued/fern-1.0.0-vendor`;
  assert.equal(git(rescued, "show", `${mine}:mine.txt`), "mine.txt");
  assert.ok(w.warnings.at(-1).endsWith(rescued));
  const { results } = await remove(await w.session(), ["fern"], { clone: true });
  assert.match(results[0].reasons.join(), /submodule with commits .*fern-1.0.0-vendor/);
});

Deno.test("remove: an archive is compared with its checksums", async () => {
  await using w = new World();
  const [edited, added, locked] = [await husk(w, "1.0.0"), await husk(w, "2.0.0"), await husk(w, "3.0.0")];
  await husk(w, "4.0.0");
  writeFiles(edited, { "lib/a.js": "// b\n" });
  writeFiles(added, { "lib/.notes": "" });
  await lock(await w.session(), [locked], { reason: "why" });
  const { results } = await remove(await w.session(), ["npm:husk"]);
  assert.deepEqual(results.map(({ reasons }) => reasons.join()), [
    "1 changed file (lib/a.js)",
    "1 untracked file (lib/.notes)",
    "locked: why",
    "",
  ]);
  assert.equal(namesIn(`${w.study}/typescript`).length, 3);
});

Deno.test("remove: a clone goes only on request, and never with the user's work", async () => {
  await using w = new World();
  const { clone } = await ferns(w, "1.0.0", "2.0.0");
  const session = await w.session();
  const reasons = async (filter) => (await remove(session, [filter], { clone: true })).results.at(-1).reasons.join();
  assert.match(await reasons("fern@1.0.0"), /1 worktree needs it/);
  await remove(session, ["fern"]);
  await assert.rejects(remove(session, [clone]), /is the clone/);
  for (
    const [work, undo, reason] of [
      [() => writeFiles(clone, { "notes.md": "" }), ["clean", "-f"], /notes.md/],
      [() => git(clone, "branch", "idea"), ["branch", "-D", "idea"], /1 branch of yours \(idea\)/],
      [() => [edit(clone), git(clone, "stash")], ["stash", "drop"], /a stash/],
      [() => commitIn(clone), ["status"], /1 commit that no remote has/],
    ]
  ) {
    work();
    assert.match(await reasons("fern"), reason);
    git(clone, ...undo);
  }
  assert.deepEqual(outcomes(await remove(session, [clone], { clone: true, force: 1 })), ["fern removed"]);
});

for (const depth of ["shallow", "history"]) {
  Deno.test(`remove: an untouched ${depth} clone goes offline, and leaves nothing`, async () => {
    await using w = new World();
    w.library("fern", "1.0.0", "2.0.0");
    await w.add(["fern@1.0.0", "fern@2.0.0"], { depth });
    await remove(await w.session({ offline: true }), ["fern@1.0.0"]);
    await remove(await w.session({ offline: true }), ["fern"], { clone: true });
    assert.deepEqual(namesIn(`${w.study}/typescript`), []);
  });
}

Deno.test("remove: a filter that matches nothing stops it before anything goes", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0");
  for (const filter of ["farn", "fern@1", "pypi:fern", `${trees[0]}/index.js`, w.study]) {
    await assert.rejects(remove(await w.session(), ["fern", filter], { force: 2 }), /nothing in .* matches/);
  }
  assert.ok(exists(trees[0]));
});

Deno.test("remove: without a terminal it shows what would go, and exits 2", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0");
  const { code, stdout, stderr } = await w.run(["remove", "fern"]);
  assert.deepEqual([code, exists(trees[0])], [2, true]);
  assert.match(stdout, /fern-1\.0\.0/);
  assert.match(stderr, /--yes/);
});

Deno.test("remove: it finishes when run from inside a worktree that goes", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0", "2.0.0");
  const { code, stderr } = await w.run(["remove", "fern", "--clone", "--yes"], { cwd: trees[0] });
  assert.deepEqual([code, namesIn(`${w.study}/typescript`)], [0, []], stderr);
});

Deno.test("remove: an empty argument is not the current folder", async () => {
  await using w = new World();
  const { trees } = await ferns(w, "1.0.0");
  await assert.rejects(remove(await w.session({ cwd: trees[0] }), [""]), /is empty/);
});

Deno.test("remove: a file that upstream committed against its own attributes is no change", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...npmPackage("fern", "1.0.0"), "a.txt": "a\r\n" });
  writeFiles(repo.folder, { ".gitattributes": "*.txt text\n" });
  repo.git("add", ".gitattributes");
  repo.git("commit", "-qm", "attributes");
  repo.git("tag", "v1.0.0");
  w.publish("fern", "1.0.0", repo.url);
  const file = `${(await w.add("fern@1.0.0"))[0].worktree}/a.txt`;
  for (const [text, mode, dirty] of [["a\r\n", 0o644, false], ["b\r\n", 0o644, true], ["a\r\n", 0o755, true]]) {
    Deno.writeTextFileSync(file, text, { mode });
    assert.equal((await listed(w))["fern-1.0.0"].dirty, dirty, JSON.stringify([text, mode]));
  }
});

Deno.test("remove: a locked worktree is safe inside one that is forced", async () => {
  await using w = new World();
  const { trees, clone } = await ferns(w, "1.0.0", "2.0.0");
  git(clone, "worktree", "move", trees[1], `${trees[0]}/inner`);
  await lock(await w.session(), ["fern@2.0.0"]);
  const { results: [{ status, reasons }] } = await remove(await w.session(), ["fern@1.0.0"], { force: 1 });
  assert.deepEqual([status, reasons[0]], ["kept", `it holds ${trees[0]}/inner, which is locked`]);
});
