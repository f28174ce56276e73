import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, namesIn, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  addGitSettings,
  assertWhole,
  publishFern,
  publishMonorepo,
  read,
  refused,
  script,
  stored,
  storedNames,
} from "./support.ts";

const PACKAGES = { oak: "packages/oak", elm: "packages/deep/e[l]m *", grove: "" };

for (const depth of ["history", "shallow"]) {
  Deno.test(`sparse (${depth}): one folder and the root's files, widened for a sibling, then for the root`, async () => {
    await using w = new World();
    const { commit } = publishMonorepo(w, PACKAGES, {
      "docs/guide.md": "guide\n",
      "packages/deep/shared.txt": "shared\n",
    });
    const { worktree } = await added(w, "oak@1.0.0", { sparse: true, depth });
    assert.deepEqual(namesIn(worktree), [".git", "README.md", "index.js", "package.json", "packages"]);
    assert.deepEqual(namesIn(join(worktree, "packages")), ["oak"]);
    assertWhole(worktree, commit);

    const elm = await added(w, "elm@1.0.0", { depth });
    assert.equal(read(elm.path, "index.js"), "// elm 1.0.0\n");
    assert.deepEqual([elm.worktree, exists(join(worktree, "docs"))], [worktree, false]);
    assertWhole(worktree, commit);
    w.forge.reset();
    assert.equal((await added(w, "elm@1.0.0", { depth })).status, "exists");
    assert.deepEqual(w.forge.paths, []);

    writeFiles(worktree, { "docs/mine.md": "mine\n" });
    await added(w, "grove@1.0.0", { depth });
    assert.deepEqual(namesIn(join(worktree, "docs")), ["guide.md", "mine.md"]);
    assert.equal(git(worktree, "status", "--porcelain"), "?? docs/mine.md");
  });
}

Deno.test("sparse: widening keeps a file of the user's that has an upstream file's name", async () => {
  await using w = new World();
  publishMonorepo(w, { oak: "oak", elm: "elm" });
  const { worktree } = await added(w, "oak@1.0.0", { sparse: true });
  writeFiles(worktree, { "elm/index.js": "mine\n" });
  const { path } = await added(w, "elm@1.0.0");
  assert.deepEqual([read(path, "index.js"), namesIn(path)], ["mine\n", ["index.js", "package.json"]]);
});

Deno.test("branch: starts at the release, survives a deleted worktree, and never takes over other commits", async () => {
  await using w = new World();
  const { commits } = w.library("fern", "1.0.0", "2.0.0");
  const { worktree } = await added(w, "fern@1.0.0", { branch: "try" });
  Deno.removeSync(worktree, { recursive: true });
  await added(w, "fern@1.0.0", { branch: "try" });
  assert.equal(git(worktree, "branch", "--show-current"), "try");
  assertWhole(worktree, commits["1.0.0"]);

  await refused(w, "fern@2.0.0", /already has a branch named try/, { branch: "try" });
  assert.equal(git(worktree, "rev-parse", "try"), commits["1.0.0"]);
  await assert.rejects(w.add("fern@1.0.0", { branch: "--orphan" }), /cannot be a branch's name/);
});

Deno.test("LFS files stay pointers, and a tree cannot choose a filter of the user's to run", async () => {
  await using w = new World();
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"a".repeat(64)}\nsize 9\n`;
  publishFern(w, { ".gitattributes": "*.bin filter=lfs\n*.js filter=a=b\n", "big.bin": pointer });
  const filter = script(w, "filter", `touch ${w.base}/ran; exit 1`);
  for (const name of ["lfs", "a=b"]) {
    addGitSettings(w, `[filter "${name}"]\nsmudge = ${filter}\nclean = ${filter}\nrequired = true`);
  }
  const { path } = await added(w, "fern@1.0.0");
  assert.deepEqual([read(path, "big.bin"), exists(join(w.base, "ran"))], [pointer, false]);
});

/** Commits submodules, given as `path: [url, commit]`, and tags the commit. */
function commitSubmodules(repo, files, submodules, more = "") {
  const entries = Object.entries(submodules);
  const text = entries.map(([path, [url]]) => `[submodule "${path}"]\npath = ${path}\nurl = ${url}\n`).join("");
  writeFiles(repo.folder, { ...files, ".gitmodules": text + more });
  repo.git("add", "-A");
  repo.git("update-index", "--add", ...entries.flatMap(([path, [, id]]) => ["--cacheinfo", `160000,${id},${path}`]));
  repo.git("commit", "-q", "-m", "add submodules");
  repo.git("tag", "--force", "v1.0.0");
  return repo.git("rev-parse", "HEAD");
}

function publishFernWith(w, submodules, more = "", prepare = (_repo) => {}) {
  const repo = w.upstream("acme/fern");
  prepare(repo);
  w.publish("fern", "1.0.0", repo.url);
  return commitSubmodules(repo, npmPackage("fern", "1.0.0"), submodules, more);
}

Deno.test("submodules: a tree that has some says so, and they are fetched on request, nested and relative too", async () => {
  await using w = new World();
  const [moss, spore] = [w.upstream("acme/moss"), w.upstream("other/spore")];
  const inner = spore.commit({ "spore.c": "pinned\n" });
  spore.commit({ "spore.c": "later\n" });
  const outer = commitSubmodules(moss, { "moss.c": "moss\n" }, { spore: ["../../other/spore.git", inner] });
  const commit = publishFernWith(w, { "vendor/moss": [moss.url, outer] });
  addGitSettings(w, "[clone]\ndefaultRemoteName = up\n[core]\nautocrlf = true\n[safe]\nbareRepository = explicit");

  assert.match((await added(w, "fern@1.0.0")).warnings.join(), /has submodules.*--submodules/);
  const settings = read(stored(w, "fern/.git/config"));
  const { worktree, warnings } = await added(w, "fern@1.0.0", { submodules: true });
  assert.deepEqual([read(worktree, "vendor/moss/spore/spore.c"), warnings], ["pinned\n", []]);
  assert.equal(read(stored(w, "fern/.git/config")), settings);
  assertWhole(worktree, commit);
  w.forge.reset();
  await added(w, "fern@1.0.0", { submodules: true });
  assert.deepEqual(w.forge.paths, []);
});

Deno.test("submodules: no local path, transport, option, command or link is followed", async () => {
  await using w = new World();
  const [moss, mine] = [w.upstream("acme/moss"), w.upstream("acme/mine")];
  const id = moss.commit({ "moss.c": "moss\n" });
  commitSubmodules(mine, {}, { inner: [moss.url, id] });
  Deno.mkdirSync(join(mine.folder, "inner"));
  const run = script(w, "run", `touch ${w.base}/ran`);
  const unsafe = {
    a: moss.folder,
    b: `file://${moss.folder}`,
    c: `ext::${run}`,
    d: `--upload-pack=${run}`,
    e: "../../..",
  };
  publishFernWith(
    w,
    { ...Object.fromEntries(Object.entries(unsafe).map(([path, url]) => [path, [url, id]])), good: [moss.url, id] },
    `update = !${run}\n[submodule "out"]\npath = out\nurl = ${moss.url}\n`,
    (repo) => Deno.symlinkSync(mine.folder, join(repo.folder, "out")),
  );
  addGitSettings(w, "[protocol]\nallow = always");
  const { worktree } = await added(w, "fern@1.0.0", { submodules: true });
  for (const path of Object.keys(unsafe)) assert.deepEqual(namesIn(join(worktree, path)), []);
  assert.equal(w.warnings.filter((warning) => warning.includes("was left out")).length, 5);
  assert.equal(read(worktree, "good/moss.c"), "moss\n");
  assert.deepEqual([exists(join(w.base, "ran")), namesIn(join(mine.folder, "inner"))], [false, []]);
});

Deno.test("submodules: one that cannot be reached is named in the error, does not fall back to the archive, and is fetched next time", async () => {
  await using w = new World();
  const moss = w.upstream("acme/moss");
  const id = moss.commit({ "moss.c": "pinned\n" });
  moss.commit({ "moss.c": "later\n" });
  publishFernWith(w, { a: ["../gone", id], b: [moss.url, id] });
  w.publish("fern", "1.0.0", "acme/fern", { dist: await w.dist("fern", "1.0.0", { "index.js": "" }) });
  await refused(w, "fern@1.0.0", /is ready, but lacks submodules: cannot reach \S+acme\/gone/, { submodules: true });
  assert.deepEqual([storedNames(w), read(stored(w, "fern-1.0.0/b/moss.c"))], [["fern", "fern-1.0.0"], "pinned\n"]);

  w.forge.host("acme/gone", join(moss.folder, ".git"));
  w.forge.protocol = 0;
  w.forge.settings = ["safe.directory=*"];
  moss.git("config", "uploadpack.allowAnySHA1InWant", "false");
  assert.equal(read((await added(w, "fern@1.0.0", { submodules: true })).path, "a/moss.c"), "pinned\n");
});

Deno.test("a tree that cannot be checked out leaves no worktree, and is not blamed on the host", async () => {
  await using w = new World();
  const { repo } = publishFern(w);
  repo.git("update-index", "--add", "--cacheinfo", `100644,${repo.git("rev-parse", ":index.js")},${"x".repeat(300)}`);
  repo.git("commit", "-q", "-m", "add a long name");
  repo.git("tag", "-f", "v1.0.0");
  await refused(w, "fern@1.0.0", /^git worktree failed: /, { depth: "shallow" });
  assert.deepEqual([storedNames(w), git(stored(w, "fern"), "worktree", "list").split("\n").length], [["fern"], 1]);
});

Deno.test("submodules: their nesting and their number have limits, which are named", async () => {
  await using w = new World();
  const moss = w.upstream("acme/moss");
  let id = moss.commit({});
  for (let level = 1; level <= 8; level++) id = commitSubmodules(moss, {}, { in: [moss.url, id] });
  const many = Array.from({ length: 1000 }, (_, index) => [`many/${index}`, ["nowhere", id]]);
  publishFernWith(w, { in: [moss.url, id], ...Object.fromEntries(many) });
  await added(w, "fern@1.0.0", { submodules: true, depth: "shallow" });
  assert.match(w.warnings[0], /(?:\/in){9} was left out: it nests over the limit of 8 levels/);
  assert.match(w.warnings.at(-1), /their number is over the limit of 1000/);
});
