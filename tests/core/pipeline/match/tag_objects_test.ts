import assert from "node:assert/strict";
import { World } from "../../../support/world.ts";
import { atBothDepths, lark } from "./_cases.ts";

/** Ways to make the tag `v2.1.0`, each with the match label that the release should then get. */
const KINDS = {
  lightweight: [(repo) => repo.git("tag", "v2.1.0"), "verified"],
  nested: [(repo) => {
    repo.git("tag", "-a", "-m", "inner", "inner");
    repo.git("tag", "-a", "-m", "outer", "v2.1.0", "inner");
  }, "verified"],
  "a file's": [(repo) => repo.git("tag", "-a", "-m", "key", "v2.1.0", "HEAD:index.js"), "inferred"],
  "a tree's": [(repo) => repo.git("tag", "v2.1.0", "HEAD^{tree}"), "inferred"],
};

for (const [kind, [makeTag, match]] of Object.entries(KINDS)) {
  Deno.test(`tag objects: ${kind}`, async (t) => {
    await using w = new World();
    const repo = w.upstream("acme/lark");
    repo.commit(lark("2.0.0"), "v2.0.0");
    const commit = repo.commit(lark("2.1.0"));
    makeTag(repo);
    repo.commit({ "later.js": "" });
    for (const version of ["2.0.0", "2.1.0"]) w.publish("lark", version, repo.url);
    await atBothDepths(t, w, async (options) => {
      assert.equal((await w.add("lark@2.0.0", options))[0].match, "verified");
      const [got] = await w.add("lark@2.1.0", options);
      assert.deepEqual([got.error, got.commit, got.match], [null, commit, match]);
      const [again] = await w.add("lark@2.1.0", { root: options.root, refresh: true });
      assert.equal(again.commit, commit);
      assert.doesNotMatch([...w.warnings, ...got.warnings, ...again.warnings].join(), /moved/);
    });
  });
}

Deno.test("tag objects: a tag of a file is rejected", async () => {
  await using w = new World();
  const { repo } = w.library("lark", "1.0.0");
  repo.git("tag", "v2.1.0", "HEAD:index.js");
  w.publish("lark", "2.1.0", repo.url);
  assert.match((await w.add("lark@2.1.0"))[0].error, /refused the tag v2.1.0: it leads to no commit/);
});
