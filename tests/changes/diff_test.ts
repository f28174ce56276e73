import assert from "node:assert/strict";
import { diffReleases } from "../../core/changes/diff.ts";
import { World } from "../support/world.ts";

const diff = async (w, spec, options = {}) => diffReleases(await w.session(options), spec, options);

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
  assert.deepEqual([...Deno.readDirSync(`${w.study}/typescript`)].map(({ name }) => name), ["fern"]);
});
