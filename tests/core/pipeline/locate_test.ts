import assert from "node:assert/strict";
import { join } from "node:path";
import { namesIn, writeFiles } from "../../support/folder.ts";
import { npmPackage, World } from "../../support/world.ts";

Deno.test("locate: the installed copy of that version answers before the registry", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  w.depend({ fern: "1.0.0" });
  writeFiles(w.project, { "node_modules/fern/package.json": { name: "fern", version: "1.0.0", repository: repo.url } });
  assert.equal((await w.add("fern"))[0].foundBy, "installed");
  assert(!w.forge.paths.some((path) => path.startsWith("/npm")));
});

Deno.test("locate: the registry's commit is asked for when the installed copy's repository has no tag", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit(npmPackage("fern", "1.0.0"));
  const gitHead = repo.commit({ "fix.js": "" });
  w.publish("fern", "1.0.0", repo.url, { gitHead });
  w.depend({ fern: "1.0.0" });
  writeFiles(w.project, { "node_modules/fern/package.json": { name: "fern", version: "1.0.0", repository: repo.url } });
  const [{ commit, match }] = await w.add("fern");
  assert.deepEqual([commit, match], [gitHead, "verified"]);
});

Deno.test("locate: the user's repository beats the registry's and the record's, and may be a local folder", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  await w.add("fern@1.0.0");
  const fork = w.upstream("me/fern");
  const commit = fork.commit({ ...npmPackage("fern", "1.0.0"), "mine.js": "" }, "v1.0.0");
  const [result] = await w.add("fern@1.0.0", { repository: fork.folder });
  assert.deepEqual([result.commit, result.foundBy, result.worktree], [
    commit,
    "user",
    join(w.study, "typescript/me-fern-1.0.0"),
  ]);
  assert.match(result.warnings.join(), /named with `--repo`; its metadata names https:\/\/github.com\/acme\/fern/);
  assert.notEqual((await w.add("fern@1.0.0"))[0].commit, commit);
});

Deno.test("locate: the config file overrides a package's repository, folder and tag", async () => {
  await using w = new World();
  const repo = w.upstream("acme/odd");
  repo.commit({ "README": "" }, "v1.0.0");
  const commit = repo.commit({ "src/js/a.js": "" }, "ship.1.0.0.it");
  const override =
    `[overrides."npm:fe*"]\nrepository = "${repo.url}"\ndirectory = "src/js"\ntag = "ship.{version}.it"\n`;
  writeFiles(w.home, { ".config/study-deps/config.toml": override });
  const [result] = await w.add("fern@1.0.0");
  assert.deepEqual([result.commit, result.path], [commit, join(w.study, "typescript/odd-fern-1.0.0/src/js")]);
});

Deno.test("search: a guess is used only if its tree declares the release, and is said to be a guess", async () => {
  await using w = new World();
  w.publish("fern", "1.0.0");
  const [wrong, right] = [w.upstream("other/fern"), w.upstream("acme/fern-js")];
  wrong.commit({ "README": "" }, "v1.0.0");
  const commit = right.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  w.forge.route("/github/search/repositories", { items: [{ html_url: wrong.url }, { html_url: right.url }] });
  const [result] = await w.add("fern@1.0.0");
  assert.deepEqual([result.commit, result.foundBy, result.repository], [commit, "search", right.url]);
  assert.deepEqual(namesIn(join(w.study, "typescript")), ["fern-js", "fern-js-1.0.0"]);
  assert.match((await w.add("fern@1.0.0"))[0].warnings.join(), /found by search/);
});

Deno.test("search: deps.dev is asked first", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  w.publish("fern", "1.0.0");
  w.forge.route("/depsdev/v3/systems/npm/packages/fern/versions/1.0.0", {
    links: [{ label: "SOURCE_REPO", url: repo.url }],
  });
  assert.equal((await w.add("fern@1.0.0"))[0].match, "verified");
  assert(!w.forge.paths.some((path) => path.startsWith("/github")));
});

Deno.test("search: a private package's name is not sent", async () => {
  await using w = new World();
  w.publish("@corp/secret", "1.0.0");
  w.depend({ "@corp/secret": "1.0.0" });
  writeFiles(w.project, { ".npmrc": "@corp:registry=https://registry.example.test/\n" });
  assert.match((await w.add("all"))[0].error, /names no repository/);
  assert.deepEqual(w.forge.paths.filter((path) => !path.startsWith("/npm")), []);
});
