import assert from "node:assert/strict";
import { UsageError } from "../../../../core/util/errors.ts";
import { exists, namesIn, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { diff, pathsOf, publishArchive, releases } from "./support.ts";

Deno.test("diff goes from the locked release to the newest, as git does, and makes no worktree", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0", "1.1.0", "2.0.0");
  w.depend({ fern: "1.0.0" });
  const { from, to, patch, files, additions, deletions, truncated } = await diff(w, "fern");
  assert.equal(patch, `${repo.git("diff", "v1.0.0", "v2.0.0")}\n`);
  assert.deepEqual([from.commit, from.match, to.commit, to.match], [
    commits["1.0.0"],
    "verified",
    commits["2.0.0"],
    "verified",
  ]);
  assert.deepEqual(files[0], { path: "index.js", oldPath: null, status: "modified", additions: 1, deletions: 1 });
  assert.deepEqual([additions, deletions, truncated], [2, 2, false]);
  assert.deepEqual(namesIn(`${w.study}/typescript`), ["fern"]);
});

Deno.test("the clone is kept, serves offline, and is one that `add` can deepen", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0", "2.0.0");
  const first = await diff(w, "fern", { from: "2.0.0", to: "1.0.0" });
  assert.equal(first.patch, `${repo.git("diff", "v2.0.0", "v1.0.0")}\n`);
  w.forge.reset();
  assert.deepEqual(await diff(w, "fern@2.0.0", { from: "1.0.0", offline: true }), first);
  assert.deepEqual(w.forge.paths, []);
  const [{ path }] = await w.add("fern@1.0.0");
  assert.equal(Deno.readTextFileSync(`${path}/index.js`), "// fern 1.0.0\n");
  assert.equal(git(`${w.study}/typescript/fern`, "rev-list", "--count", "HEAD"), "3");
});

Deno.test("recorded releases need no request, and the user's edits do not count", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  const [{ path }] = await w.add(["fern@1.0.0", "fern@2.0.0"]);
  writeFiles(path, { "index.js": "mine\n" });
  w.forge.reset();
  assert.match((await diff(w, "fern@1.0.0", { to: "2.0.0" })).patch, /-\/\/ fern 1\.0\.0\n\+\/\/ fern 2\.0\.0/);
  assert.deepEqual(w.forge.paths, []);
});

Deno.test("only the files that differ are fetched, and together", async () => {
  await using w = new World();
  const many = (text) => Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`src/${n}.js`, `${text} ${n}\n`]));
  releases(w, { ...many("old"), "big.bin": crypto.getRandomValues(new Uint8Array(60_000)) }, many("new"));
  assert.equal((await diff(w, "fern@1.0.0")).files.length, 42);
  assert.ok(w.forge.paths.length < 25, `${w.forge.paths.length} requests`);
  assert.ok(w.forge.sent < 40_000, `${w.forge.sent} bytes`);
});

Deno.test("diff keeps to the package's folder, even if that moved", async () => {
  await using w = new World();
  const repo = w.upstream("acme/garden");
  const kept = { "libs/fern/kept.js": "kept\n", "libs/fern/old name.js": "renamed\n" };
  repo.commit(
    { ...npmPackage("fern", "1.0.0", "libs/fern"), ...npmPackage("moss", "1.0.0", "moss"), ...kept },
    "fern@1.0.0",
  );
  repo.git("mv", "libs/fern/old name.js", "libs/fern/né\tw.js");
  repo.git("mv", "libs", "packages");
  repo.commit(
    { ...npmPackage("fern", "2.0.0", "packages/fern"), ...npmPackage("moss", "3.0.0", "moss") },
    "fern@2.0.0",
  );
  for (const version of ["1.0.0", "2.0.0"]) w.publish("fern", version, repo.url);
  const result = await diff(w, "fern@1.0.0");
  assert.equal(result.patch, `${repo.git("diff", "fern@1.0.0:libs/fern", "fern@2.0.0:packages/fern")}\n`);
  assert.deepEqual(result.files[1], {
    path: "né\tw.js",
    oldPath: "old name.js",
    status: "renamed",
    additions: 0,
    deletions: 0,
  });
  assert.deepEqual(pathsOf(await diff(w, "fern@1.0.0", { paths: ["*.json"] })), ["package.json"]);
  assert.deepEqual((await diff(w, "fern@1.0.0", { paths: ["kept.js"] })).warnings, []);
  assert.match((await diff(w, "fern@1.0.0", { paths: ["moss"] })).warnings[0], /neither release has moss/);
});

Deno.test("releases in different repositories are compared, with a warning", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const heir = w.upstream("heirs/plants");
  heir.commit(npmPackage("fern", "2.0.0", "fern"), "fern@2.0.0");
  w.publish("fern", "2.0.0", heir.url);
  const result = await diff(w, "fern@1.0.0");
  assert.deepEqual(pathsOf(result), ["index.js", "package.json"]);
  assert.match(result.warnings[0], /different repositories/);
});

Deno.test("without a repository the archives are compared, byte for byte", async () => {
  await using w = new World();
  await publishArchive(w, "fern", "1.0.0", { ".gitattributes": "* -diff text\n", ".gitignore": "*\n", empty: "" });
  await publishArchive(w, "fern", "2.0.0", { ".gitattributes": "* -diff text\n", 'a "b"\\.txt': "dos\r\n" });
  const result = await diff(w, "fern@1.0.0");
  assert.deepEqual([result.from.match, result.to.match], ["archive", "archive"]);
  assert.match(result.to.warnings[0], /names no repository/);
  assert.match(result.patch, /\+dos\r\n[^]*\+\/\/ fern 2\.0\.0/);
  await assert.rejects(diff(w, "fern@1.0.0", { noArchive: true }), /names no repository/);
});

Deno.test("an archive in the study folder serves offline, until it is edited", async () => {
  await using w = new World();
  for (const version of ["1.0.0", "2.0.0"]) await publishArchive(w, "fern", version);
  const [{ path }] = await w.add(["fern@1.0.0", "fern@2.0.0"]);
  assert.deepEqual(pathsOf(await diff(w, "fern@1.0.0", { to: "2.0.0", offline: true })), ["index.js", "package.json"]);
  writeFiles(path, { "index.js": "mine\n" });
  assert.doesNotMatch((await diff(w, "fern@1.0.0")).patch, /mine/);
});

Deno.test("where one release has only an archive, like is compared with like if that can be", async () => {
  await using w = new World();
  const repo = releases(w, { "test.js": "never published\n" });
  await publishArchive(w, "fern", "2.0.0");
  const mixed = await diff(w, "fern@1.0.0");
  assert.deepEqual([mixed.from.match, mixed.to.match], ["verified", "archive"]);
  assert.match(mixed.warnings[0], /archive is compared with a repository/);
  await publishArchive(w, "fern", "1.0.0", {}, repo.url);
  const alike = await diff(w, "fern@1.0.0", { to: "2.0.0" });
  assert.deepEqual([alike.from.match, pathsOf(alike)], ["archive", ["index.js", "package.json"]]);
});

Deno.test("an untagged release carries its label and doubt every time", async () => {
  await using w = new World();
  const repo = releases(w, {});
  repo.commit(npmPackage("fern", "1.1.0"));
  w.publish("fern", "1.1.0", repo.url);
  for (const _ of [1, 2]) {
    const { to } = await diff(w, "fern@1.0.0");
    assert.equal(to.match, "inferred");
    assert.match(to.warnings[0], /^inferred/);
  }
});

Deno.test("the patch is bounded at a line's end, and the list stays whole", async () => {
  await using w = new World();
  releases(w, {}, { "long.txt": "é line\n".repeat(50_000), "image.png": new Uint8Array([0, 1]) });
  const { patch, truncated, files, additions } = await diff(w, "fern@1.0.0", { maxPatchBytes: 1000 });
  assert.ok(truncated && patch.endsWith("+é line\n") && new TextEncoder().encode(patch).length <= 1000);
  assert.deepEqual([files.length, files[0].additions, additions], [4, null, 50_002]);
  assert.equal((await diff(w, "fern@1.0.0", { maxPatchBytes: 0 })).patch, null);
});

Deno.test("the user's settings run no driver and do not bend the patch", async () => {
  await using w = new World();
  const repo = releases(w, {}, {});
  const trap = `touch ${w.base}/ran;:`;
  writeFiles(w.home, { attributes: "* diff=mine\n" });
  const settings = { "diff.external": trap, "diff.mine.textconv": trap, "diff.noprefix": "true", "color.ui": "always" };
  for (const pair of [...Object.entries(settings), ["core.attributesFile", `${w.home}/attributes`]]) {
    git(w.home, "config", "--file", ".gitconfig", ...pair);
  }
  assert.equal((await diff(w, "fern@1.0.0")).patch, `${repo.git("diff", "v1.0.0", "v2.0.0")}\n`);
  assert.ok(!exists(`${w.base}/ran`));
});

Deno.test("a git dependency's newest is its default branch, not the registry's namesake", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0");
  const manifest = { dependencies: { fern: "github:acme/fern" } };
  const locked = { version: "1.0.0", resolved: `git+${repo.url}.git#${commits["1.0.0"]}` };
  const lock = { lockfileVersion: 3, packages: { "": manifest, "node_modules/fern": locked } };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": lock });
  const result = await diff(w, "fern");
  assert.deepEqual([result.to.ref, result.to.match, pathsOf(result)], ["trunk", "approximate", ["NEXT.md"]]);
});

Deno.test("what cannot be compared is a clear error", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  for (
    const [spec, options, message] of [
      ["fern", {}, /no version to start from/],
      ["all", {}, /stands for many/],
      ["fern@1.0.0", { from: "1.0.0", to: "2.0.0" }, /three versions/],
      ["fern@1.0.0", { paths: ["../x"] }, /not a path inside/],
    ]
  ) await assert.rejects(diff(w, spec, options), (error) => error instanceof UsageError && message.test(error.message));
  await assert.rejects(diff(w, "fern@1.0.0", { to: "9.0.0" }), /has no fern 9\.0\.0/);
});
