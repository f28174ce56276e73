import assert from "node:assert/strict";
import { diff, verify } from "../../../../mod.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { downloads, install, manifest, pathOf, publish, sourceMap, summary } from "./support.ts";

const FIX = { "index.js": "fixed();\n" };
const PLACEHOLDER = manifest("fern", "0.0.0-development");

Deno.test("content: an untagged release is the commit whose files were published, for every command", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  const bump = repo.commit(npmPackage("fern", "1.1.0"));
  repo.commit(FIX);
  const right = repo.commit({ "README.md": "# fern\n" });
  repo.commit({ "test.js": "" });
  repo.commit({ "index.js": "later();\n" });
  w.publish("fern", "1.0.0", repo.url);
  await publish(w, repo, "fern", "1.1.0", { ...FIX, "README.md": "# fern\n" });

  const { to } = await diff("fern", w.options({ from: "1.0.0", to: "1.1.0" }));
  assert.deepEqual([to.commit, summary(to)], [right, "verified identical archive"]);
  w.forge.reset();
  assert.deepEqual([(await verify("fern@1.1.0", w.options())).differs, downloads(w)], [false, 1]);
  const [{ commit, evidence, warnings, refused }] = await w.add("fern@1.1.0");
  assert.deepEqual([commit, evidence.rung, warnings], [right, "content", []]);
  assert.deepEqual(refused.map(({ commit, reason }) => [commit, reason]), [
    [bump, "it differs from what was published in 1 file (index.js)"],
  ]);
});

Deno.test("content: a placeholder version is found by its source maps, at a merge, in few requests", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...PLACEHOLDER, "src/a.ts": "a0\n", "src/b.ts": "b0\n" });
  repo.git("checkout", "-qb", "side");
  repo.commit({ "src/b.ts": "b1\n" });
  repo.git("checkout", "-q", "trunk");
  repo.commit({ "src/a.ts": "a1\n" });
  repo.git("merge", "-q", "--no-edit", "side");
  const right = repo.git("rev-parse", "HEAD");
  for (const n of [2, 3, 4]) repo.commit({ "src/a.ts": `a${n}\n` });
  const map = sourceMap({ "../src/a.ts": "a1\r\n", "../src/b.ts": "b1\n" });
  await publish(w, repo, "fern", "4.2.0", { "dist/a.js": "a();", "dist/a.js.map": map });
  const result = await pathOf(w, "fern@4.2.0");
  assert.deepEqual([result.commit, summary(result), result.proof.compared], [right, "verified identical archive", 2]);
  assert(w.forge.requests.length < 20, String(w.forge.paths));
});

Deno.test("content: of commits with the same source, the one that declares the version wins", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...manifest("fern", "0.9.0"), ...FIX });
  const right = repo.commit({ "package.json": { name: "fern", version: "1.0.0" } });
  repo.commit({ "index.js": "later();\n" }, "v1.0.0");
  await publish(w, repo, "fern", "1.0.0", FIX);
  w.depend({ fern: "1.0.0" });
  install(w, "fern", "1.0.0", FIX);
  const [result] = await w.add("fern");
  assert.deepEqual([result.commit, result.ref, summary(result)], [right, right, "verified identical archive"]);
  assert.equal(result.refused[0].candidate, "the tag v1.0.0");
});

Deno.test("content: the installed copy chooses where there is no tag, and never moves a match off one", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const tagged = repo.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  repo.commit(npmPackage("fern", "1.1.0"));
  const fixed = repo.commit(FIX);
  for (
    const [version, commit, expected] of [
      ["1.0.0", tagged, "verified differs installed"],
      ["1.1.0", fixed, "verified identical installed"],
    ]
  ) {
    w.publish("fern", version, repo.url);
    w.depend({ fern: version });
    install(w, "fern", version, FIX);
    const [result] = await w.add("fern");
    assert.deepEqual([result.commit, summary(result)], [commit, expected]);
  }
  install(w, "fern", "1.1.0", { "index.js": "mine();\n" });
  const [edited] = await w.add("fern");
  assert.equal(summary(edited), "inferred differs installed");
  assert.match(edited.warnings[1], /^inferred: .* whose files are installed/);
});

Deno.test("content: entry points, or a small part of the source, neither prove nor choose a commit", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const shim = { "index.js": 'export * from "./dist/a.js";\n' };
  repo.commit({ ...PLACEHOLDER, ...shim, "src/a.ts": "a\n" });
  repo.commit(manifest("fern", "1.0.0"));
  const icons = sourceMap({ "../src/a.ts": "a\n", "../src/icons/b.ts": "b\n", "../src/icons/c.ts": "c\n" });
  await publish(w, repo, "fern", "1.0.0", { ...shim, "dist/a.js": "a();" });
  await publish(w, repo, "fern", "2.0.0", { ...shim, "dist/a.js": "b();" });
  await publish(w, repo, "fern", "3.0.0", { "dist/a.js.map": icons });
  const results = await w.add(["fern@1.0.0", "fern@2.0.0", "fern@3.0.0"]);
  assert.deepEqual(results.map(summary), ["inferred", "archive", "archive"]);
  // The archive that stands in is the one that was compared.
  assert.equal(downloads(w), 3);
});

Deno.test("content: a stamped version is no difference, but a commit that needs no stamp is preferred", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...manifest("fern", "1.1.0"), "index.js": "// fern 1.0.0\n" });
  const right = repo.commit({ "index.js": "// fern 1.1.0\n" });
  await publish(w, repo, "fern", "1.1.0", { "index.js": "// fern 1.1.0\n" });
  assert.equal((await w.add("fern@1.1.0"))[0].commit, right);
});

Deno.test("content: the release before is not taken for this one with its version stamped in", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...npmPackage("fern", "1.0.0"), "same.js": "a();\n" }, "v1.0.0");
  repo.git("branch", "v1");
  await publish(w, repo, "fern", "1.1.0", { "index.js": "// fern 1.1.0\n", "same.js": "a();\n" });
  assert.equal(summary((await w.add("fern@1.1.0"))[0]), "approximate");
});

Deno.test("content: data is no difference, but it tells commits with the same code apart", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ ...manifest("fern", "1.0.0"), ...FIX, "db.json": "[1]" });
  const right = repo.commit({ "db.json": "[2]" });
  await publish(w, repo, "fern", "1.0.0", { ...FIX, "db.json": "[2]" });
  assert.equal((await w.add("fern@1.0.0"))[0].commit, right);
});

Deno.test("content: the tip of a branch gives way to the first commit with the same files", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const right = repo.commit({ ...PLACEHOLDER, ...FIX });
  repo.commit({ "test.js": "later();\n" });
  repo.git("branch", "v1");
  await publish(w, repo, "fern", "1.0.0", FIX);
  const [{ commit, refused }] = await w.add("fern@1.0.0");
  assert.deepEqual([commit, refused[0].candidate], [right, "the tip of the branch v1"]);
});

Deno.test("content: the files show the folder of a package that no manifest declares", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const types = { "index.d.ts": "export type A = 1;\n", "sub/b.d.ts": "export type B = 2;\n" };
  repo.commit({ "api/index.d.ts": types["index.d.ts"], "api/sub/b.d.ts": types["sub/b.d.ts"] }, "moss@1.0.0");
  w.publish("moss", "1.0.0", repo.url);
  w.depend({ moss: "1.0.0" });
  install(w, "moss", "1.0.0", types);
  const [result] = await w.add("moss");
  assert.deepEqual([result.path, summary(result)], [`${result.worktree}/api`, "verified identical installed"]);
});

Deno.test("content: a plugin's strategy is given the blob ids, and its candidates must have the files", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const wrong = repo.commit({ ...PLACEHOLDER, "index.js": "old();\n" });
  repo.commit(FIX);
  const later = repo.commit({ "test.js": "" });
  await publish(w, repo, "fern", "1.0.0", FIX);
  let given;
  const plugin = (commits) => (api) =>
    api.registerRefStrategy({
      id: "ledger",
      rung: "content",
      replaces: ["content"],
      propose: ({ sources }) => (given = sources, commits.map((commit) => ({ commit, reason: "the ledger's commit" }))),
    });
  const [none] = await w.add("fern@1.0.0", { plugins: [plugin([wrong])], noArchive: true });
  assert.equal(none.status, "failed");
  assert.deepEqual(given, [{ path: "index.js", id: repo.git("rev-parse", "HEAD:index.js") }]);
  const [found] = await w.add("fern@1.0.0", { plugins: [plugin([wrong, later])] });
  assert.deepEqual([found.commit, found.evidence.strategy, found.match], [later, "ledger", "verified"]);
});
