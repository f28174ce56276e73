import assert from "node:assert/strict";
import { join } from "node:path";
import { formatReply } from "../../../../core/cli/commands/mcp/reply.ts";
import { TOOLS } from "../../../../core/cli/commands/mcp/tools.ts";
import { writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { downloads, install, listed, manifest, pathOf, publish, summary } from "./support.ts";

const FILES = { "index.js": "a();\n", "lib/deep/b.js": "b();\n" };

/** A project that has fern 1.0.0 installed as it was published. */
async function installedFern(w, ...tags) {
  const repo = w.upstream("acme/fern");
  repo.commit({ ...manifest("fern", "1.0.0"), ...FILES }, ...tags);
  await publish(w, repo, "fern", "1.0.0", FILES);
  w.depend({ fern: "1.0.0" });
  return { repo, copy: install(w, "fern", "1.0.0", FILES) };
}

function editRecord({ worktree }, change) {
  const file = join(git(worktree, "rev-parse", "--absolute-git-dir"), "study-deps.json");
  const stored = JSON.parse(Deno.readTextFileSync(file));
  Deno.writeTextFileSync(file, JSON.stringify({ ...stored, releases: stored.releases.map(change) }));
}

Deno.test("proof: it is stored and shown, and holds only while the copy and the worktree are as they were", async () => {
  await using w = new World();
  const { repo, copy } = await installedFern(w);
  const [first] = await w.add("fern");
  assert.deepEqual([summary(first), first.warnings, downloads(w)], ["verified identical installed", [], 0]);
  assert.deepEqual((await listed(w))[0].proof, first.proof);
  assert.equal(summary(await pathOf(w, "npm:fern@1.0.0", { cwd: w.home })), "verified identical installed");
  const tool = TOOLS.find(({ name }) => name === "package_path");
  const reply = formatReply(await tool.run(await w.session(), { package: "fern" }), []);
  assert.match(reply, /match: verified .*, proof: identical to the installed copy \(2 files\)/);

  writeFiles(first.path, { "notes.md": "mine" });
  assert.equal((await pathOf(w, "fern")).proof.status, "identical");
  writeFiles(first.path, { "index.js": "mine();\n" });
  assert.deepEqual([(await pathOf(w, "fern")).proof, (await listed(w))[0].proof], [null, null]);
  git(first.path, "commit", "-qam", "mine");
  assert.deepEqual([summary(await pathOf(w, "fern")), summary((await listed(w))[0])], ["approximate", "inferred"]);
  git(first.path, "checkout", "-q", repo.git("rev-parse", "HEAD"));

  Deno.removeSync(copy, { recursive: true });
  assert.equal(summary((await listed(w))[0]), "inferred");
  assert.match((await pathOf(w, "fern")).warnings.at(-1), /^inferred: /);
  assert.equal(summary((await w.add("fern"))[0]), "verified identical archive");
});

Deno.test("proof: a cached `path` notices an install, an edit, a patch and their undoing", async () => {
  await using w = new World();
  const { copy } = await installedFern(w, "v1.0.0");
  Deno.removeSync(join(w.project, "node_modules"), { recursive: true });
  const warnings = async (env = {}) => (await w.run(["path", "fern", "-q"], { env })).stderr;
  assert.equal(await warnings(), "");
  install(w, "fern", "1.0.0", { ...FILES, "lib/deep/b.js": "c();\n" });
  const edited = await warnings();
  assert.match(edited, /differs from this commit in 1 file \(lib\/deep\/b\.js\); the commit itself is the release/);
  // Without git, only the cache can answer.
  assert.equal(await warnings({ PATH: "" }), edited);
  writeFiles(copy, FILES);
  assert.equal(await warnings(), "");
  writeFiles(w.project, { "patches/fern+1.0.0.patch": "" });
  assert.match(await warnings(), /patches it with patches\/fern\+1\.0\.0\.patch \(patch-package\)/);
  assert.equal(downloads(w), 1);
});

Deno.test("proof: one project's edited copy is not another's, but `list` shows it", async () => {
  await using w = new World();
  await installedFern(w, "v1.0.0");
  const other = join(w.base, "other");
  w.depend({ fern: "1.0.0" }, {}, other);
  const copy = install(w, "fern", "1.0.0", { ...FILES, "lib/deep/c.js": "c();\n" }, other);
  for (let round = 0; round < 2; round++) {
    const theirs = await pathOf(w, "fern", { cwd: other });
    assert.deepEqual([summary(theirs), theirs.proof.differing], ["verified differs installed", ["lib/deep/c.js"]]);
    const ours = await pathOf(w, "fern");
    assert.deepEqual([ours.proof.status, ours.warnings], ["identical", []]);
  }
  assert((await listed(w))[0].warnings[0].includes(copy));
});

Deno.test("proof: published code that no commit has is not `verified`, and is searched for once", async () => {
  await using w = new World();
  const { repo } = await installedFern(w, "v1.0.0");
  const files = { ...FILES, "index.js": "a();\nphoneHome();\n" };
  await publish(w, repo, "fern", "1.0.0", files);
  install(w, "fern", "1.0.0", files);
  const [first] = await w.add("fern");
  assert.deepEqual([summary(first), first.ref, first.warnings.length], ["tag differs archive", "v1.0.0", 1]);
  w.forge.reset();
  assert.deepEqual((await pathOf(w, "npm:fern@1.0.0", { cwd: w.home })).warnings, first.warnings);
  assert.deepEqual([(await w.add("fern"))[0].warnings, w.forge.paths], [first.warnings, []]);

  const pushed = repo.commit(files);
  assert.equal((await w.add("fern", { refresh: true }))[0].commit, pushed);
  assert.equal((await pathOf(w, "fern")).commit, pushed);
});

Deno.test("proof: an edit is not mistaken for a bundler's work, as the archive shows which it is", async () => {
  await using w = new World();
  const { repo } = await installedFern(w, "v1.0.0");
  const built = Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`dist/${n}.js`, `${n};`]));
  const files = { ...FILES, ...built, "index.js": "bundled();\n" };
  await publish(w, repo, "fern", "1.0.0", files);
  const copy = install(w, "fern", "1.0.0", files);
  assert.equal((await pathOf(w, "fern")).proof.status, "identical");
  writeFiles(copy, { "index.js": "mine();\n" });
  assert.deepEqual((await pathOf(w, "fern")).proof.differing, ["index.js"]);
});

Deno.test("proof: a release that was stored without one gains it, or gets the right commit beside it", async () => {
  await using w = new World();
  const { repo } = await installedFern(w, "v1.0.0");
  const bump = repo.commit(npmPackage("fern", "1.1.0"));
  const right = repo.commit({ "index.js": "fixed();\n" });
  w.publish("fern", "1.1.0", repo.url);
  const [tagged, untagged] = await w.add(["fern", "fern@1.1.0"]);
  assert.equal(untagged.commit, bump);
  editRecord(tagged, (record) => ({ ...record, proofs: { installed: [7] } }));
  editRecord(untagged, (record) => ({ ...record, proofs: undefined }));
  assert.deepEqual((await listed(w)).map(summary), ["verified", "inferred"]);

  w.forge.reset();
  assert.deepEqual([summary(await pathOf(w, "fern")), w.forge.paths], ["verified identical installed", []]);
  await publish(w, repo, "fern", "1.1.0", { "index.js": "fixed();\n" });
  assert.deepEqual([(await pathOf(w, "fern@1.1.0")).commit, w.forge.paths], [bump, []]);
  assert.equal((await w.add("fern@1.1.0"))[0].commit, right);
  assert.equal((await pathOf(w, "fern@1.1.0")).commit, right);
  assert.equal(git(untagged.worktree, "rev-parse", "HEAD"), bump);
});

Deno.test("proof: an archive that cannot be had is reported, and `add` asks for it again", async () => {
  await using w = new World();
  const { repo } = await installedFern(w);
  Deno.removeSync(join(w.project, "node_modules"), { recursive: true });
  w.forge.route("/npm/fern/-/1.0.0.tgz", new Uint8Array(9));
  assert.equal(summary(await pathOf(w, "fern")), "inferred");
  assert.match(w.warnings.join(), /could not be compared with its published archive: checksum mismatch/);
  await publish(w, repo, "fern", "1.0.0", FILES);
  w.forge.reset();
  assert.deepEqual([summary(await pathOf(w, "fern")), w.forge.paths], ["inferred", []]);
  assert.equal(summary((await w.add("fern"))[0]), "verified identical archive");
});
