import assert from "node:assert/strict";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { diff, log, publishArchive } from "./support.ts";

const idsOf = ({ commits }) => commits.map(({ commit }) => commit);

Deno.test("log lists git's commits, after a diff made the clone shallow, and in either direction", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0", "1.1.0", "2.0.0");
  w.depend({ fern: "1.0.0" });
  await diff(w, "fern");
  const forward = await log(w, "fern");
  assert.deepEqual(forward.commits[0], {
    commit: commits["2.0.0"],
    author: "test",
    email: "test@example.test",
    date: repo.git("log", "-1", "--format=%aI", "v2.0.0"),
    subject: "change package.json, index.js",
    body: "",
  });
  assert.deepEqual([idsOf(forward), forward.reversed], [[commits["2.0.0"], commits["1.1.0"]], false]);
  const back = await log(w, "fern", { from: "2.0.0", to: "1.0.0" });
  assert.deepEqual([idsOf(back), back.reversed], [idsOf(forward), true]);
  assert.deepEqual(idsOf(await log(w, "fern@2.0.0")), []);
});

Deno.test("log follows a package from the top through two folders, and leaves its neighbours out", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  const ours = [repo.commit({ "top.js": "1" })];
  repo.git("rm", "-q", "index.js", "top.js");
  ours.push(repo.commit({ "package.json": { private: true }, ...npmPackage("fern", "2.0.0", "a") }, "v2.0.0"));
  for (const [from, to] of [["a", "b"], ["b", "c"]]) {
    repo.commit({ "moss/index.js": from });
    repo.git("mv", from, to);
    ours.push(repo.commit({}), repo.commit({ [`${to}/work.js`]: to }), repo.commit({ [`${to}/more.js`]: to }));
  }
  ours.push(repo.commit(npmPackage("fern", "3.0.0", "c"), "v3.0.0"));
  for (const version of ["1.0.0", "2.0.0", "3.0.0"]) w.publish("fern", version, repo.url);
  const whole = await log(w, "fern@1.0.0");
  assert.deepEqual([whole.directories, idsOf(whole)], [["", "a", "b", "c"], ours.reverse()]);
  assert.equal(
    idsOf(await log(w, "fern@2.0.0")).join("\n"),
    repo.git("rev-list", "v2.0.0..v3.0.0", "--", "a", "b", "c"),
  );
});

Deno.test("log crosses to a repository that carries on the history, and to no other", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  const [heir, stranger] = [w.upstream("heirs/fern"), w.upstream("others/fern")];
  heir.git("pull", "-q", repo.folder, "trunk");
  heir.commit(npmPackage("fern", "2.0.0"), "v2.0.0");
  stranger.commit(npmPackage("fern", "3.0.0"), "v3.0.0");
  w.publish("fern", "2.0.0", heir.url);
  w.publish("fern", "3.0.0", stranger.url);
  assert.equal((await log(w, "fern@1.0.0", { to: "2.0.0" })).commits.length, 2);
  await assert.rejects(log(w, "fern@1.0.0"), /share no history/);
});

Deno.test("log says when there is no history, or only part of it", async () => {
  await using w = new World();
  for (const version of ["1.0.0", "2.0.0"]) await publishArchive(w, "moss", version);
  await assert.rejects(log(w, "moss@1.0.0"), /no history to show for moss 1\.0\.0/);
  const { repo } = w.library("fern", "1.0.0", "2.0.0");
  const mine = `${w.study}/typescript/fern`;
  git(w.base, "clone", "-q", "--depth=1", `file://${repo.folder}`, mine);
  git(mine, "remote", "set-url", "origin", repo.url);
  assert.match((await log(w, "fern@1.0.0")).warnings[0], /shallow clone/);
});

for (const folder of ["", "packages/[fern]"]) {
  Deno.test(`paths narrow log and diff alike, and can leave out a nested package, in "${folder}"`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/fern");
    const at = (path) => folder ? `${folder}/${path}` : path;
    repo.commit({ ...npmPackage("fern", "1.0.0", folder), ...npmPackage("moss", "0.1.0", at("moss")) }, "v1.0.0");
    const nested = repo.commit({ [at("moss/index.js")]: "new" });
    const source = repo.commit({ [at("src/a.ts")]: "new" });
    const bump = repo.commit(npmPackage("fern", "2.0.0", folder), "v2.0.0");
    for (const version of ["1.0.0", "2.0.0"]) w.publish("fern", version, { url: repo.url, directory: folder });
    for (
      const [paths, commits, files] of [
        [[], [bump, source, nested], ["index.js", "moss/index.js", "package.json", "src/a.ts"]],
        [[":!moss"], [bump, source], ["index.js", "package.json", "src/a.ts"]],
        [["src"], [source], ["src/a.ts"]],
        [["*.js", ":(exclude)moss"], [bump], ["index.js"]],
      ]
    ) {
      assert.deepEqual(idsOf(await log(w, "fern@1.0.0", { paths })), commits);
      assert.deepEqual((await diff(w, "fern@1.0.0", { paths })).files.map(({ path }) => path), files);
    }
    await assert.rejects(log(w, "fern@1.0.0", { paths: [":!../x"] }), /not a path inside the package/);
  });
}

Deno.test("a range may be written as git or npm would", async () => {
  await using w = new World();
  const { commits } = w.library("fern", "1.0.0", "1.1.0", "2.0.0");
  for (const words of [["fern", "1.0.0..1.1.0", "--", "index.js"], ["fern@1.0.0", "fern@1.1.0"]]) {
    assert.deepEqual(idsOf((await w.run(["log", "--json", ...words])).json), [commits["1.1.0"]]);
  }
});
