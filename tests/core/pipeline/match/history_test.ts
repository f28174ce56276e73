import assert from "node:assert/strict";
import { likelyPositions, samplePositions } from "../../../../core/pipeline/match/history.ts";
import { git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { finder, importHistory, lark, testCases } from "./_cases.ts";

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

Deno.test("history: a long log is sampled, and a version that is out of order is still found", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const versionAt = (index) => index === 333 ? "0.5.0" : `1.${Math.floor(index / 4)}.0`;
  const manifests = Array.from({ length: 400 }, (_, index) => ({ name: "lark", version: versionAt(index), index }));
  const commits = await importHistory(repo, manifests.map((each) => ["package.json", JSON.stringify(each)]));
  for (const version of ["1.37.0", "0.5.0"]) w.publish("lark", version, repo.url);

  const [found] = await w.add("lark@1.37.0");
  assert.equal(found.commit, commits[148]);
  const missing = git(found.worktree, "rev-list", "--objects", "--all", "--quiet", "--missing=print");
  assert(missing.split("\n").length > 300);
  assert.equal((await w.add("lark@0.5.0"))[0].commit, commits[333]);
});

/** Finds a release, and lists the manifests that were read for it. */
async function findCountingReads(w, repo, id, name, version) {
  const { tree } = (await w.session()).plugins.ecosystems.get(id);
  const reads = [];
  const read = (manifest, ...rest) => (reads.push(manifest), tree.read(manifest, ...rest));
  const find = await finder(w, repo, id, name, { tree: { ...tree, read } });
  return { found: await find(version), reads };
}

Deno.test("history: a build of many scripts is evaluated only at a sample, and where the version is spelled", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const scripts = ["a", "b", "c", "d"].map((name) => `${name}.gradle`);
  const commits = await importHistory(repo, [
    ...scripts.map((script) => [script, ""]),
    ["settings.gradle", "rootProject.name = 'lark'"],
    ["build.gradle", scripts.map((script) => `apply from: '${script}'`).join("\n")],
    ...Array.from({ length: 225 }, (_, at) => ["gradle.properties", `group=g\nversion=${at === 100 ? 0 : 1}.${at}`]),
  ]);
  const { found, reads } = await findCountingReads(w, repo, "maven", "g:lark", "0.100");
  assert.equal(found.commit, commits[106]);
  assert(reads.length < 100);
});

Deno.test("history: of many folders named like the package, its own is read first", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const manifest = (name, version) => [`packages/${name}/package.json`, JSON.stringify({ name, version })];
  const siblings = Array.from({ length: 12 }, (_, at) => manifest(`lark-${at}`, "1.0.0"));
  await importHistory(repo, [manifest("lark", "1.0.0"), ...siblings, manifest("lark", "2.0.0")]);
  const { reads } = await findCountingReads(w, repo, "npm", "lark", "1.0.0");
  assert.deepEqual([...new Set(reads)], ["packages/lark/package.json"]);
});

Deno.test("history: a sample spans the log, and selects the gaps that rise to the version", () => {
  assert.deepEqual(samplePositions(50), []);
  assert.deepEqual([samplePositions(900).length, samplePositions(900)[0], samplePositions(900).at(-1)], [31, 0, 899]);
  assert.deepEqual(likelyPositions([0, 2, 4, 6], ["1.0", "1.1", "1.5", "1.5"], "1.2"), [3, 4]);
  assert.deepEqual(likelyPositions([0, 2, 4], [undefined, "1.2", "1.2"], "1.2"), [1, 2]);
  assert.deepEqual(likelyPositions([0, 2], ["1.0", "1.1"], "1.2"), []);
});
