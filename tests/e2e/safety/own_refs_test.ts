import assert from "node:assert/strict";
import { join } from "node:path";
import { log, plan } from "../../../mod.ts";
import { exists, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";
import { added, addGitSettings, assertWhole, read, refused, stored, userGit } from "./support.ts";

const hostGoesDown = (w) => w.forge.repositories.clear();

/** Commits a version of the user's own in the clone, and tags it as upstream would. */
function tagOwnRelease(clone, version) {
  writeFiles(clone, { ...npmPackage("fern", version), "index.js": "// mine\n" });
  git(clone, "add", "-A");
  git(clone, "commit", "-qm", "mine");
  git(clone, "tag", "-am", "mine", `v${version}`);
  return git(clone, "rev-parse", "HEAD");
}

function releaseLater(w, repo, version) {
  w.publish("fern", version, repo.url);
  return repo.commit(npmPackage("fern", version), `v${version}`);
}

Deno.test("with the host down, a tag that upstream was seen to have is the release, and the user's is not", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0", "1.1.0");
  await added(w, "fern@1.0.0", { depth: "full" });
  const clone = stored(w, "fern");
  tagOwnRelease(clone, "2.0.0");
  git(clone, "tag", "--force", "v1.1.0");
  releaseLater(w, repo, "2.0.0");
  hostGoesDown(w);

  await refused(w, "fern@2.0.0", /cannot reach .*\nthe clone's tag v2\.0\.0 was not used/);
  const { commit, match } = await added(w, "fern@1.1.0");
  assert.deepEqual([commit, match], [commits["1.1.0"], "verified"]);
  const [planned] = (await plan(["fern@2.0.0"], w.options())).results;
  assert.equal(planned.commit, null);
});

Deno.test("with the host down, a fork's tag is not the release", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  await added(w, "fern@1.0.0", { depth: "full" });
  const fork = w.upstream("other/fern");
  fork.commit(npmPackage("fern", "2.0.0"), "v2.0.0");
  git(stored(w, "fern"), "remote", "add", "fork", fork.folder);
  git(stored(w, "fern"), "fetch", "-q", "fork");
  releaseLater(w, repo, "2.0.0");
  hostGoesDown(w);
  await refused(w, "fern@2.0.0", /tag v2\.0\.0 was not used/);
});

Deno.test("an unconfirmed tag on upstream's commit is `inferred`, until upstream can be asked", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  await added(w, "fern@1.0.0", { depth: "full" });
  const commit = releaseLater(w, repo, "2.0.0");
  await userGit(w, stored(w, "fern"), "fetch", "-q", "origin");
  hostGoesDown(w);
  const doubted = await added(w, "fern@2.0.0");
  assert.deepEqual([doubted.commit, doubted.match], [commit, "inferred"]);
  assert.match(doubted.warnings[0], /tag v2\.0\.0, which upstream was not seen to have/);

  w.forge.host("acme/fern", join(repo.folder, ".git"));
  const { worktree, match, warnings } = await added(w, "fern@2.0.0");
  assert.deepEqual([worktree, match, warnings], [doubted.worktree, "verified", []]);
});

for (const isPacked of [false, true]) {
  Deno.test(`a clone with no record of upstream's refs, ${isPacked ? "after" : "before"} \`git gc\``, async () => {
    await using w = new World();
    const { repo } = w.library("fern", "1.0.0", "1.1.0");
    await added(w, "fern@1.0.0", { depth: "full" });
    const clone = stored(w, "fern");
    Deno.removeSync(join(clone, ".git/study-deps-refs.json"));
    tagOwnRelease(clone, "2.0.0");
    if (isPacked) git(clone, "gc", "--quiet");
    releaseLater(w, repo, "2.0.0");
    hostGoesDown(w);
    assert.equal((await added(w, "fern@1.1.0")).match, isPacked ? "inferred" : "verified");
    await refused(w, "fern@2.0.0", /was not used/);
  });
}

for (const depth of ["history", "shallow"]) {
  Deno.test(`upstream's tag is the release, and the user's of that name stays (${depth})`, async () => {
    await using w = new World();
    const { repo } = w.library("fern", "1.0.0");
    addGitSettings(w, '[remote "origin"]\nfetch = +refs/tags/*:refs/tags/*\nfetch = +refs/heads/*:refs/heads/*');
    const { worktree } = await added(w, "fern@1.0.0", { depth });
    const mine = tagOwnRelease(worktree, "2.0.0");
    git(worktree, "branch", "next");
    const commit = releaseLater(w, repo, "2.0.0");
    repo.git("branch", "next");

    const result = await added(w, "fern@2.0.0", { depth });
    assertWhole(result.worktree, commit);
    assert.doesNotMatch(result.warnings.join(), /moved/);
    assert.equal(git(worktree, "rev-parse", "v2.0.0^{commit}", "next"), `${mine}\n${mine}`);
  });
}

Deno.test("the user's tag is not the release in a run that has just fetched the clone's history", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  tagOwnRelease((await added(w, "fern@1.0.0", { depth: "shallow" })).worktree, "2.0.0");
  const commit = releaseLater(w, repo, "2.0.0");
  assert.equal((await w.add(["fern@1.0.0", "fern@2.0.0"], { jobs: 1 }))[1].commit, commit);
});

const WORK_IN_A_CLONE = {
  "staged work on the default branch": async (w, clone) => {
    await userGit(w, clone, "fetch", "-q", "origin");
    await userGit(w, clone, "checkout", "-q", "trunk");
    writeFiles(clone, { "index.js": "// staged\n" });
    git(clone, "add", "index.js");
  },
  "a branch of the user's at upstream's tip": async (w, clone) => {
    await userGit(w, clone, "fetch", "-q", "origin");
    await userGit(w, clone, "checkout", "-qb", "mine", "origin/trunk");
  },
  "a staged file, and no commit": (_, clone) => {
    writeFiles(clone, { "notes.md": "mine\n" });
    git(clone, "add", "notes.md");
  },
  "a new branch, and no commit": (_, clone) => git(clone, "checkout", "-qb", "mine"),
};

for (const [kind, work] of Object.entries(WORK_IN_A_CLONE)) {
  Deno.test(`deepening a clone leaves alone ${kind}`, async () => {
    await using w = new World();
    const { commits } = w.library("fern", "1.0.0", "1.1.0");
    await added(w, "fern@1.0.0", { depth: "shallow" });
    const clone = stored(w, "fern");
    await work(w, clone);
    const state = () => [
      git(clone, "ls-files", "--stage"),
      read(clone, ".git/HEAD"),
      git(clone, "branch", "-v", "--no-abbrev", "--format=%(refname) %(objectname)"),
    ];
    const before = state();
    assertWhole((await added(w, "fern@1.1.0")).worktree, commits["1.1.0"]);
    assert.deepEqual(state(), before);
  });
}

Deno.test("a clone that `log` made is checked out on its branch, although upstream has moved on", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0", "1.1.0");
  await log("fern@1.0.0", { ...w.options(), to: "1.1.0" });
  const tip = repo.git("rev-parse", "HEAD");
  releaseLater(w, repo, "2.0.0");
  await added(w, "fern@2.0.0");
  assertWhole(stored(w, "fern"), tip);
  assert.equal(git(stored(w, "fern"), "branch", "--show-current"), "trunk");
  assert.ok(exists(stored(w, "fern/NEXT.md")));
});
