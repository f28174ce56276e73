import assert from "node:assert/strict";
import { join } from "node:path";
import { settleVersion } from "../../../core/pipeline/locate/version.ts";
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

/** A third party's ecosystem, whose registry names no repository unless `members` says otherwise. */
const plugin = (members) => (api) =>
  api.registerEcosystem({
    id: "leaf",
    language: "leaf",
    manifests: ["leaf.json"],
    tree: { manifests: ["leaf.json"], read: () => Promise.resolve([]) },
    versions: (host) => host.semver(),
    scan: () => Promise.resolve({ dependencies: [] }),
    locate: () => Promise.resolve({}),
    releases: () => Promise.resolve(undefined),
    ...members,
  });

Deno.test("search: a name is sent only if its plugin says that it is public", async () => {
  await using w = new World();
  const [{ error }] = await w.add("leaf:secret@1.0.0", { plugins: [plugin({})] });
  assert.match(error, /names no repository\nit was not searched for, as the leaf plugin cannot tell if it is private/);
  assert.deepEqual(w.forge.paths, []);
  await w.add("leaf:open@1.0.0", { plugins: [plugin({ isPrivate: () => Promise.resolve(false) })] });
  assert.deepEqual(w.forge.paths, ["/github/search/repositories"]);
});

Deno.test("search: a service that refuses is named in the error", async () => {
  await using w = new World();
  w.publish("fern", "1.0.0");
  w.forge.route("/github/search/repositories", () => new Response("rate limit exceeded", { status: 403 }));
  assert.match((await w.add("fern@1.0.0"))[0].error, /names no repository\nthe search of GitHub failed: .*403/);
});

Deno.test("locate: a plugin that crashes on the installed copy is reported, and the registry answers", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  const crashing = plugin({
    locateInstalled: () => null.field,
    locate: () => Promise.resolve({ repository: repo.url }),
  });
  const [{ foundBy, status }] = await w.add("leaf:fern@1.0.0", { plugins: [crashing] });
  assert.deepEqual([foundBy, status], ["registry", "created"]);
  assert.match(w.warnings.join("\n"), /installed copy of fern could not be read: `leaf`.* failed: .*field/);
});

Deno.test("locate: an incomplete answer from the registry is warned of, and is not cached", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  let calls = 0;
  const locate = () =>
    Promise.resolve({ repository: repo.url, incomplete: ++calls === 1 ? "it timed out" : undefined });
  for (const language of ["a", "b", "c"]) await w.add("leaf:fern@1.0.0", { language, plugins: [plugin({ locate })] });
  assert.deepEqual([calls, w.warnings], [2, ["fern 1.0.0: it timed out"]]);
});

Deno.test("settleVersion: whatever no lock or pin settles is called a guess", async () => {
  await using w = new World();
  for (const version of ["1.0.1", "1.4.0", "2.0.0-beta.1", "2.0.0", "2.1.0"]) w.publish("fern", version);
  const session = await w.session();
  for (
    const [asked, version, warning] of [
      [{ version: "1.4.0", constraint: "^1.0.0" }, "1.4.0", /^$/],
      [{ typed: "2.0.0-beta.1" }, "2.0.0-beta.1", /^$/],
      [{ constraint: "^1.0.0", installed: "1.4.0" }, "1.4.0", /guess.*installed/],
      [{ constraint: "^1.0.0" }, "1.0.1", /guess.*lowest/],
      [{ constraint: ">=2" }, "2.0.0", /guess.*lowest/],
      [{ constraint: "*" }, "2.1.0", /guess.*newest/],
      [{ constraint: "latest" }, "2.1.0", /guess/],
      [{ typed: "1" }, "1.4.0", /guess.*newest/],
      [{}, "2.1.0", /guess.*newest/],
    ]
  ) {
    const settled = await settleVersion(session, { ecosystem: "npm", name: "fern", version: null, ...asked }, {}, []);
    assert.equal(settled.version, version, JSON.stringify(asked));
    assert.match(settled.warning ?? "", warning);
  }
  await assert.rejects(
    settleVersion(session, { ecosystem: "npm", name: "fern", version: null, typed: "^9" }, {}, []),
    /no published version/,
  );
});

Deno.test("locate: a match that is only inferred remembers that the registry's answer was incomplete", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit({ "leaf.json": "" });
  const tree = { manifests: ["leaf.json"], read: () => Promise.resolve([{ name: "fern", version: "1.0.0" }]) };
  const locate = () => Promise.resolve({ repository: repo.url, incomplete: "it timed out" });
  for (const status of ["created", "exists"]) {
    const [result] = await w.add("leaf:fern@1.0.0", { plugins: [plugin({ tree, locate })] });
    assert.deepEqual([result.status, result.match], [status, "inferred"]);
    assert.match(result.warnings.at(-1), /metadata could not be fetched.*`--refresh` asks again/);
  }
});
