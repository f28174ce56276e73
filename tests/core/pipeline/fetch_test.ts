import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { runPipeline } from "../../../core/pipeline/pipeline.ts";
import { Run } from "../../../core/pipeline/run.ts";
import { list, path, plan } from "../../../mod.ts";
import { exists, namesIn, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";

const head = (result) => git(result.worktree, "rev-parse", "HEAD");
const missingObjects = (folder) =>
  git(folder, "rev-list", "--objects", "--all", "--missing=print").match(/^\?/gm)?.length ?? 0;

Deno.test("add: the locked version becomes a worktree with history, and a second run asks no one", async () => {
  await using w = new World();
  const { commits } = w.library("fern", "1.0.0", "1.7.2", "2.0.0");
  w.depend({ fern: "1.7.2" });
  const [result] = await w.add("FERN");
  const clone = join(w.study, "typescript/fern");
  assert.deepEqual([result.status, result.action, result.match, result.ref], [
    "created",
    "clone + worktree",
    "verified",
    "v1.7.2",
  ]);
  assert.deepEqual([result.worktree, head(result)], [`${clone}-1.7.2`, commits["1.7.2"]]);
  assert.equal(git(result.worktree, "rev-list", "--count", "HEAD"), "2");
  assert.equal(git(clone, "status", "--porcelain", "--branch"), "## trunk...origin/trunk");
  assert(exists(join(clone, "NEXT.md")));
  assert(missingObjects(clone) > 0);
  assert.deepEqual(namesIn(w.project), ["package-lock.json", "package.json"]);

  w.forge.reset();
  assert.deepEqual((await w.add("all")).map(({ status, match }) => [status, match]), [["exists", "verified"]]);
  assert.deepEqual(w.forge.paths, []);
});

Deno.test("add: a new clone costs two fetches, however many files the release and the default branch have", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "1.1.0");
  await w.add("fern@1.0.0");
  assert.equal(w.forge.paths.filter((path) => path.endsWith("/info/refs")).length, 2);
});

Deno.test("add: one commit first, then history, then every blob, all in the same clone", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "1.1.0", "1.2.0");
  const clone = join(w.study, "typescript/fern");
  const [shallow] = await w.add("fern@1.1.0", { depth: "shallow" });
  assert.equal(git(shallow.worktree, "rev-list", "--count", "HEAD"), "1");
  writeFiles(clone, { "index.js": "my notes" });

  assert.equal((await w.add("fern@1.1.0"))[0].status, "exists");
  assert.equal(git(shallow.worktree, "rev-list", "--count", "HEAD"), "2");
  assert.deepEqual([git(clone, "branch", "--show-current"), git(clone, "tag")], ["trunk", "v1.0.0\nv1.1.0\nv1.2.0"]);
  assert.equal(Deno.readTextFileSync(join(clone, "index.js")), "my notes");
  assert(exists(join(clone, "NEXT.md")) && missingObjects(clone) > 0);

  await w.add("fern@1.1.0", { depth: "full" });
  assert.equal(missingObjects(clone), 0);
  const [offline] = await w.add("fern@1.0.0", { offline: true });
  assert.deepEqual([offline.status, offline.match], ["created", "verified"]);
});

Deno.test("add: a one-commit fetch of a first commit leaves the clone shallow for the next", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "1.1.0", "1.2.0");
  await w.add("fern@1.0.0", { depth: "shallow" });
  const [second] = await w.add("fern@1.2.0", { depth: "shallow" });
  assert.equal(git(second.worktree, "rev-list", "--count", "HEAD"), "1");
});

Deno.test("add: a clone fetches a release that is newer than it, and keeps its history under a shallow request", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  await w.add("fern@1.0.0");
  const commit = repo.commit(npmPackage("fern", "1.1.0"), "v1.1.0");
  w.publish("fern", "1.1.0", "acme/fern");
  const [result] = await w.add("fern@1.1.0", { depth: "shallow" });
  assert.deepEqual([head(result), git(result.worktree, "rev-list", "--count", "HEAD")], [commit, "3"]);
});

Deno.test("add: a monorepo is cloned once, and packages of one commit and version share a worktree", async () => {
  await using w = new World();
  const files = {
    ...npmPackage("@grove/leaf", "5.2.0", "packages/leaf"),
    ...npmPackage("@grove/twig", "5.2.0", "lib/b"),
  };
  w.upstream("grove/grove").commit(files, "v5.2.0");
  w.publish("@grove/leaf", "5.2.0", { url: "git@github.com:grove/grove.git", directory: "packages/leaf" });
  w.publish("@grove/twig", "5.2.0", "github:Grove/grove.git");
  w.depend({ "@grove/leaf": "5.2.0", "@grove/twig": "5.2.0" });
  const worktree = join(w.study, "typescript/grove-5.2.0");
  const results = (await w.add("@grove/*")).map(({ status, path }) => [status, path]);
  assert.deepEqual(results, [["created", join(worktree, "packages/leaf")], ["created", join(worktree, "lib/b")]]);
  assert.deepEqual(namesIn(join(w.study, "typescript")), ["grove", "grove-5.2.0"]);
});

Deno.test("add: one failure has a cause and a next step, and does not stop the rest", async () => {
  await using w = new World();
  w.library("fern", "1.7.2");
  w.publish("gone", "1.0.0", "github:acme/gone");
  w.depend({ fern: "1.7.2", gone: "1.0.0", unknown: "1.0.0" });
  const [fern, gone, unknown] = await w.add("all");
  assert.deepEqual([fern.status, gone.status, unknown.status], ["created", "failed", "failed"]);
  assert.match(gone.error, /cannot reach https:\/\/github.com\/acme\/gone: it does not exist/);
  assert.match(unknown.error, /registry has no unknown 1.0.0/);
  assert([gone, unknown].every(({ hint }) => hint.includes("--repo")));
  assert.deepEqual(namesIn(join(w.study, "typescript")), ["fern", "fern-1.7.2"]);
});

Deno.test("add: a plan names actions, refs and targets, and writes nothing", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  w.publish("husk", "1.0.0", undefined, { dist: await w.dist("husk", "1.0.0", { "a.js": "" }) });
  const { results } = await plan(["fern@1.0.0", "fern@2.0.0", "husk@1.0.0", "npm:fern@1.0.0"], w.options());
  const rows = results.map((
    { status, action, ref, match, worktree },
  ) => [status, action, ref, match, worktree]);
  const target = (name) => join(w.study, "typescript", name);
  assert.deepEqual(rows, [
    ["planned", "clone + worktree", "v1.0.0", "tag", target("fern-1.0.0")],
    ["planned", "worktree", "v2.0.0", "tag", target("fern-2.0.0")],
    ["planned", "archive", null, "archive", target("husk-1.0.0.published")],
  ]);
  assert(!exists(w.study));
});

Deno.test("add: a language folder of one's choice, and no worktree", async () => {
  await using w = new World();
  w.library("moss", "2.1.0");
  const [result] = await w.add("moss@2.1.0", { language: "js", noWorktree: true });
  assert.deepEqual([result.status, result.match, result.worktree], ["created", null, null]);
  assert.deepEqual(namesIn(join(w.study, "js")), ["moss"]);
});

Deno.test("add: the archive stands in for an unreachable repository until a later add reaches it", async () => {
  await using w = new World();
  w.publish("husk", "1.0.0", "acme/husk", { dist: await w.dist("husk", "1.0.0", { "index.js": "// husk 1.0.0\n" }) });
  const [first] = await w.add("husk@1.0.0");
  assert.deepEqual([first.match, first.evidence.confirmedBy], ["archive", "the registry's checksum"]);
  assert.match(first.warnings[0], /published archive.*cannot reach/);
  assert.deepEqual((await w.add("husk@1.0.0"))[0].warnings, first.warnings);
  assert.equal((await w.add("husk@1.0.0", { noArchive: true }))[0].status, "failed");

  w.upstream("acme/husk").commit(npmPackage("husk", "1.0.0"), "v1.0.0");
  assert.equal((await w.add("husk@1.0.0"))[0].match, "verified");
  assert.equal((await path(["husk@1.0.0"], w.options())).results[0].match, "verified");
});

Deno.test("add: an archive that fails its checksum leaves nothing", async () => {
  await using w = new World();
  const { integrity } = await w.dist("husk", "0.0.1", { "index.js": "good" });
  w.publish("husk", "1.0.0", undefined, {
    dist: { ...await w.dist("husk", "1.0.0", { "index.js": "bad" }), integrity },
  });
  const [result] = await w.add("husk@1.0.0");
  assert.match(result.error, /checksum/);
  assert.deepEqual(namesIn(join(w.study, "typescript")), []);
});

Deno.test("add: a git dependency is its locked commit, under a name that is not the release's", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  const commit = repo.git("rev-parse", "HEAD");
  const manifest = { dependencies: { fern: "github:acme/fern" } };
  const locked = { version: "1.0.0", resolved: `git+ssh://git@github.com/acme/fern.git#${commit}` };
  writeFiles(w.project, {
    "package.json": manifest,
    "package-lock.json": { lockfileVersion: 3, packages: { "": manifest, "node_modules/fern": locked } },
  });
  const [result] = await w.add("fern");
  assert.deepEqual([head(result), result.match, result.foundBy], [commit, "verified", "lock"]);
  assert.equal(result.worktree, join(w.study, `typescript/fern-${commit.slice(0, 7)}`));
  assert(!w.forge.paths.some((path) => path.startsWith("/npm")));
});

Deno.test("add: an unlocked git dependency is its tag, or else approximate", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0");
  writeFiles(w.project, { "package.json": { dependencies: { fern: "github:acme/fern#v1.0.0" } } });
  assert.equal(head((await w.add("fern"))[0]), commits["1.0.0"]);
  writeFiles(w.project, { "package.json": { dependencies: { fern: "github:acme/fern" } } });
  const [moving] = await w.add("fern", { depth: "shallow" });
  assert.deepEqual([head(moving), moving.match, moving.ref], [repo.git("rev-parse", "HEAD"), "approximate", "trunk"]);
});

Deno.test("add: a lock holds for an archive too", async () => {
  await using w = new World();
  w.publish("husk", "1.0.0", undefined, { dist: await w.dist("husk", "1.0.0", { "index.js": "" }) });
  await w.add("husk@1.0.0", { lock: "notes" });
  assert.equal((await list([], w.options())).worktrees[0].locked, "notes");
});

Deno.test("add: the plan for approval has siblings' real folders, and an untagged release is still planned", async () => {
  await using w = new World();
  const repo = w.upstream("acme/bolt");
  repo.commit(npmPackage("bolt", "6.1.0", "bolt"), "v6.1.0");
  repo.commit(npmPackage("create-bolt", "6.1.0", "create"), "create-bolt@6.1.0");
  for (const [name, version] of [["bolt", "6.1.0"], ["create-bolt", "6.1.0"], ["create-bolt", "7.0.0"]]) {
    w.publish(name, version, repo.url);
  }
  const shown = [];
  const approve = (rows) => (shown.push(...rows), []);
  await runPipeline(new Run(await w.session(), "add"), ["create-bolt@6.1.0", "bolt@6.1.0", "create-bolt@7.0.0"], {
    approve,
  });
  assert.deepEqual(shown.map(({ worktree }) => basename(worktree)), [
    "bolt-create-bolt-6.1.0",
    "bolt-6.1.0",
    "bolt-7.0.0",
  ]);
  assert.deepEqual([shown[2].status, shown[2].commit], ["planned", null]);
  assert.match(shown[2].warnings[0], /history would be searched; nearest tags: create-bolt@6.1.0/);
});

Deno.test("add: remaking a deleted worktree keeps commits that only its reflog held", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const [{ worktree, commit }] = await w.add("fern@1.0.0");
  git(worktree, "commit", "-q", "--allow-empty", "-m", "mine");
  const mine = git(worktree, "rev-parse", "HEAD");
  git(worktree, "checkout", "-q", commit);
  Deno.removeSync(worktree, { recursive: true });
  await w.add("fern@1.0.0");
  assert.equal(git(worktree, "rev-parse", "HEAD", `rescued/fern-1.0.0-${mine.slice(0, 7)}`), `${commit}\n${mine}`);
});
