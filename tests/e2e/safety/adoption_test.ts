import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, namesIn, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";
import { added, assertWhole, publishFern, publishMonorepo, read, refused, stored, storedNames } from "./support.ts";

/** Clones into the study folder as the user would. */
function cloneByHand(w, name, ...options) {
  Deno.mkdirSync(stored(w), { recursive: true });
  const rewrite = `url.${w.forge.url}/git/.insteadOf=https://github.com/`;
  const args = ["-c", rewrite, "-C", stored(w), "clone", "-q", ...options, `https://github.com/acme/${name}.git`];
  // The server runs in this process, so waiting for git synchronously would deadlock.
  return new Deno.Command("git", { args, env: w.env, clearEnv: true }).output();
}

for (const options of [[], ["--depth=1"], ["--filter=blob:none"], ["--filter=tree:0"], ["--origin=up", "--sparse"]]) {
  Deno.test(`a hand-made clone is adopted as it is: ${options.join(" ") || "full"}`, async () => {
    await using w = new World();
    const { repo, commits } = w.library("fern", "1.0.0");
    await cloneByHand(w, "fern", ...options);
    const clone = stored(w, "fern");
    writeFiles(clone, { "index.js": "mine\n" });
    const state = () => [
      read(clone, ".git/config"),
      exists(join(clone, ".git/shallow")) && read(clone, ".git/shallow"),
      git(clone, "rev-parse", "HEAD"),
      read(clone, "index.js"),
    ];
    const before = state();
    const newer = repo.commit(npmPackage("fern", "2.0.0"), "v2.0.0");
    w.publish("fern", "2.0.0", repo.url);

    assertWhole((await added(w, "fern@2.0.0", { depth: "shallow" })).worktree, newer);
    assertWhole((await added(w, "fern@1.0.0", { depth: "full" })).worktree, commits["1.0.0"]);
    assert.deepEqual(state(), before);
    assert.deepEqual(storedNames(w), ["fern", "fern-1.0.0", "fern-2.0.0"]);
  });
}

Deno.test("a hand-made clone is not reconfigured for `--sparse`, and a hand-made worktree is adopted", async () => {
  await using w = new World();
  const { repo } = publishMonorepo(w, { oak: "oak", elm: "elm" });
  repo.commit(npmPackage("oak", "2.0.0", "oak"), "v2.0.0");
  w.publish("oak", "2.0.0", repo.url);
  await cloneByHand(w, "grove");
  git(stored(w, "grove"), "worktree", "add", "-q", "--detach", "../grove-1.0.0", "v1.0.0");
  const before = read(stored(w, "grove/.git/config"));
  const { status, path } = await added(w, "oak@1.0.0");
  assert.deepEqual([status, path], ["exists", stored(w, "grove-1.0.0/oak")]);
  assert.ok(exists(join((await added(w, "oak@2.0.0", { sparse: true })).worktree, "elm")));
  assert.match(w.warnings.join(), /your own clone/);
  assert.equal(read(stored(w, "grove/.git/config")), before);
});

Deno.test("a hand-made sparse worktree that leaves the package out is not adopted, and stays as it is", async () => {
  await using w = new World();
  const { commit } = publishMonorepo(w, { oak: "oak", elm: "elm" });
  await cloneByHand(w, "grove");
  const mine = stored(w, "grove-1.0.0");
  git(stored(w, "grove"), "worktree", "add", "-q", "--detach", mine, "v1.0.0");
  git(mine, "sparse-checkout", "set", "elm");
  assertWhole((await added(w, "oak@1.0.0")).worktree, commit);
  assert.deepEqual([git(mine, "sparse-checkout", "list"), exists(join(mine, "oak"))], ["elm", false]);
});

Deno.test("a worktree deleted by hand comes back with no request, and commits made in it are kept", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  const { worktree } = await added(w, "fern@1.0.0");
  git(worktree, "commit", "-q", "--allow-empty", "-m", "mine");
  Deno.removeSync(worktree, { recursive: true });
  w.forge.reset();
  assert.equal((await added(w, "fern@1.0.0")).status, "created");
  assertWhole(worktree, commit);
  assert.deepEqual(w.forge.paths, []);
  assert.equal(git(worktree, "log", "-1", "--format=%s", "--branches=rescued/*"), "mine");

  git(worktree, "worktree", "lock", "--reason=on a stick", worktree);
  Deno.removeSync(worktree, { recursive: true });
  await refused(w, "fern@1.0.0", /is locked \(on a stick\)/);
});

Deno.test("a worktree whose clone is gone keeps its files", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  const old = (await added(w, "fern@1.0.0")).worktree;
  writeFiles(old, { "index.js": "mine\n" });
  Deno.removeSync(stored(w, "fern"), { recursive: true });
  assertWhole((await added(w, "fern@1.0.0")).worktree, commit);
  assert.equal(read(old, "index.js"), "mine\n");
});

Deno.test("whatever else is in the way is left alone, in any letter case", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  writeFiles(stored(w), { "Fern/notes.md": "mine\n", "acme-fern-1.0.0": "a file\n" });
  Deno.symlinkSync(join(w.base, "nowhere"), stored(w, `acme-fern-1.0.0-${commit.slice(0, 7)}`));
  assertWhole((await added(w, "fern@1.0.0")).worktree, commit);
  assert.deepEqual([namesIn(stored(w, "Fern")), read(stored(w, "acme-fern-1.0.0"))], [["notes.md"], "a file\n"]);
  assert.deepEqual([exists(stored(w, "fern")), exists(join(w.base, "nowhere"))], [false, false]);
});

Deno.test("deepening keeps what the user put in the clone's empty folder", async () => {
  await using w = new World();
  publishFern(w, { "docs/guide.md": "guide\n" });
  await added(w, "fern@1.0.0", { depth: "shallow" });
  writeFiles(stored(w, "fern"), { "index.js": "mine\n", "docs/mine.md": "mine\n" });
  await added(w, "fern@1.0.0");
  assert.equal(git(stored(w, "fern"), "status", "--porcelain"), "M index.js\n?? docs/mine.md");
  assert.equal(git(stored(w, "fern"), "rev-parse", "--is-shallow-repository", "--abbrev-ref", "HEAD"), "false\ntrunk");
});

Deno.test("a truncated index is rebuilt, and a newer one is not overwritten", async () => {
  await using w = new World();
  publishFern(w);
  await added(w, "fern@1.0.0");
  const index = join(w.study, ".study-deps/index.json");
  const whole = read(index);
  for (const [text, expected] of [[whole.slice(0, 20), whole], ['{"formatVersion":99}', '{"formatVersion":99}']]) {
    Deno.writeTextFileSync(index, text);
    assert.equal((await added(w, "fern@1.0.0")).status, "exists");
    assert.equal(read(index), expected);
  }
});

Deno.test("a clone still gets new releases after upstream turns the branch `next` into `next/a`", async () => {
  await using w = new World();
  const { repo } = publishFern(w);
  repo.git("branch", "next");
  await added(w, "fern@1.0.0");
  repo.git("branch", "-m", "next", "next/a");
  const commit = repo.commit(npmPackage("fern", "2.0.0"), "v2.0.0");
  w.publish("fern", "2.0.0", repo.url);
  assertWhole((await added(w, "fern@2.0.0")).worktree, commit);
});
