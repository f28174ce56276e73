import assert from "node:assert/strict";
import { likelyPositions, samplePositions } from "../../../../core/pipeline/match/history.ts";
import { BARE_ENV, git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { lark, testCases } from "./_cases.ts";

const inferred = (commit) => ({ commit, match: "inferred", warning: /inferred/ });

function onSideBranch(repo, files) {
  repo.git("switch", "-qc", "side");
  const commit = repo.commit(files);
  repo.git("switch", "-q", "trunk");
  return commit;
}

testCases("history", {
  "the bump, not the merge that brought it": (repo) => {
    repo.commit(lark("2.0.0"));
    const commit = onSideBranch(repo, lark("2.1.0"));
    repo.commit({ "a.js": "" });
    repo.git("merge", "-q", "--no-edit", "side");
    return inferred(commit);
  },
  "a bump on a deleted branch whose merge kept the other version": (repo) => {
    repo.commit(lark("2.0.0"));
    const commit = onSideBranch(repo, lark("2.1.0"));
    repo.commit(lark("3.0.0"));
    repo.git("merge", "-q", "--no-edit", "-s", "ours", "side");
    repo.git("branch", "-qD", "side");
    return inferred(commit);
  },
  "a bump made in the merge itself": (repo) => {
    repo.commit(lark("2.0.0"));
    onSideBranch(repo, { "a.js": "" });
    repo.git("merge", "-q", "--no-ff", "--no-commit", "side");
    return inferred(repo.commit(lark("2.1.0")));
  },
  "the default branch's bump, not its draft": (repo) => {
    repo.commit(lark("2.0.0"));
    onSideBranch(repo, { ...lark("2.1.0"), draft: "" });
    return inferred(repo.commit(lark("2.1.0")));
  },
});

/** Gives the repository a commit for each manifest, quickly. */
async function importHistory(repo, manifests) {
  const script = manifests.map((manifest, index) => {
    const text = JSON.stringify(manifest);
    return `commit refs/heads/trunk\ncommitter t <t@example.test> ${index + 1} +0000\ndata 0\n` +
      `M 644 inline package.json\ndata ${text.length}\n${text}\n`;
  });
  const args = ["-C", repo.folder, "fast-import", "--quiet"];
  const child = new Deno.Command("git", { args, env: BARE_ENV, clearEnv: true, stdin: "piped" }).spawn();
  await new Blob(script).stream().pipeTo(child.stdin);
  assert((await child.status).success);
  return repo.git("rev-list", "--reverse", "trunk").split("\n");
}

Deno.test("history: a long log is sampled, and a version that is out of order is still found", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const versionAt = (index) => index === 333 ? "0.5.0" : `1.${Math.floor(index / 4)}.0`;
  const manifests = Array.from({ length: 400 }, (_, index) => ({ name: "lark", version: versionAt(index), index }));
  const commits = await importHistory(repo, manifests);
  for (const version of ["1.37.0", "0.5.0"]) w.publish("lark", version, repo.url);

  const [found] = await w.add("lark@1.37.0");
  assert.equal(found.commit, commits[148]);
  const missing = git(found.worktree, "rev-list", "--objects", "--all", "--quiet", "--missing=print");
  assert(missing.split("\n").length > 300);
  assert.equal((await w.add("lark@0.5.0"))[0].commit, commits[333]);
});

Deno.test("history: a sample spans the log, and selects the gaps that rise to the version", () => {
  assert.deepEqual(samplePositions(50), []);
  assert.deepEqual([samplePositions(900).length, samplePositions(900)[0], samplePositions(900).at(-1)], [31, 0, 899]);
  assert.deepEqual(likelyPositions([0, 2, 4, 6], ["1.0", "1.1", "1.5", "1.5"], "1.2"), [3, 4]);
  assert.deepEqual(likelyPositions([0, 2, 4], [undefined, "1.2", "1.2"], "1.2"), [1, 2]);
  assert.deepEqual(likelyPositions([0, 2], ["1.0", "1.1"], "1.2"), []);
});
