import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { exists } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";
import { lark, testCases } from "./_cases.ts";

const CASES = {
  "a recorded commit beats the tag": (repo) => {
    repo.commit(lark("2.1.0"), "v2.1.0");
    const commit = repo.commit({ "fix.js": "" });
    return { commit, match: "verified", rung: "recorded", fields: { gitHead: commit } };
  },
  "a recorded commit is verified even if its tree has no manifest": (repo) => {
    const commit = repo.commit({ "lark.js": "" });
    return { commit, match: "verified", rung: "recorded", fields: { gitHead: commit } };
  },
  "a recorded commit from before the bump is rejected": (repo) => {
    const gitHead = repo.commit(lark("2.0.0"));
    return {
      commit: repo.commit(lark("2.1.0"), "v2.1.0"),
      match: "verified",
      refused: /declares lark 2.0.0/,
      fields: { gitHead },
    };
  },
  "a recorded commit that was never pushed is rejected": (repo) => {
    return {
      commit: repo.commit(lark("2.1.0"), "2.1.0"),
      match: "verified",
      refused: /no such commit/,
      fields: { gitHead: "ab".repeat(20) },
    };
  },
  "a tag that names the package beats a plain one": (repo) => {
    repo.commit(lark("2.1.0"), "v2.1.0");
    return { commit: repo.commit({ "a.js": "" }, "lark@2.1.0"), match: "verified", rung: "named-tag" };
  },
  "a tag and a branch of one name are kept apart": (repo) => {
    const commit = repo.commit(lark("2.1.0"), "v2.1.0");
    repo.commit({ "later.js": "" });
    repo.git("branch", "v2.1.0");
    return { commit, match: "verified" };
  },
  "a tag is accepted if the manifest has a placeholder version": (repo) => ({
    commit: repo.commit(lark("0.0.0-development"), "v2.1.0"),
    match: "tag",
  }),
  "a tag is accepted if the project never updates the manifest's version": (repo) => {
    repo.commit(lark("0.9.0"));
    repo.commit(lark("1.0.0"), "v1.0.0");
    repo.commit({ "a.js": "" }, "v2.0.0");
    return { commit: repo.commit({ "b.js": "" }, "v2.1.0"), match: "tag" };
  },
  "a tag is accepted, with a warning, if its version was left over at the release before too": (repo) => {
    repo.commit(lark("2.0.0-beta.1"), "v2.0.0");
    const commit = repo.commit({ "a.js": "" }, "v2.1.0");
    repo.commit(lark("3.0.0-beta.1"), "v3.0.0");
    return { commit, match: "tag", warning: /declares lark 2.0.0-beta.1/ };
  },
  "a tag is accepted, with a warning, if the manifest has only ever had one version": (repo) => {
    repo.commit(lark("1.0.0"));
    return { commit: repo.commit({ "a.js": "" }, "v2.1.0"), match: "tag", warning: /declares lark 1.0.0/ };
  },
  "history beats a tag made before the bump": (repo) => {
    repo.commit(lark("2.0.0"), "v2.0.0");
    repo.commit({ "a.js": "" }, "v2.1.0");
    return {
      commit: repo.commit(lark("2.1.0")),
      match: "inferred",
      refused: /declares lark 2.0.0/,
      warning: /inferred/,
    };
  },
  "a tag on another release's commit is rejected": (repo) => {
    repo.commit(lark("2.0.0"), "v2.0.0", "v2.1.0");
    return { error: /refused the tag v2.1.0/ };
  },
  "a sibling's plain tag is rejected": (repo) => {
    repo.commit({ ...npmPackage("wren", "2.0.0", "wren"), ...lark("1.0.0", "lark") }, "v2.0.0");
    repo.commit(npmPackage("wren", "2.1.0", "wren"), "v2.1.0");
    return { error: /declares lark 1.0.0/ };
  },
  "another project's repository is rejected, though it vendors the package": (repo) => {
    repo.commit({
      ...npmPackage("wren", "2.1.0"),
      ...lark("2.1.0", "vendor/lark"),
      ...lark("2.1.0", "test/fixtures/lark"),
    }, "v2.1.0");
    return { error: /refused the tag v2.1.0/ };
  },
  "another project's commit is rejected": (repo) => {
    return { error: /declares wren/, fields: { gitHead: repo.commit(npmPackage("wren", "2.1.0")) } };
  },
  "a package published under a similar name keeps the tag, with a warning": (repo) => {
    return {
      commit: repo.commit(npmPackage("lark-core", "2.1.0"), "v2.1.0"),
      match: "tag",
      warning: /declares lark-core/,
    };
  },
  "the package is found among a private root, fixtures and examples of its name": (repo) => {
    const decoys = {
      ...lark("2.1.0", "examples/lark"),
      ...lark("2.1.0", "test/fixtures/a"),
      "package.json": { name: "lark", private: true },
    };
    return {
      commit: repo.commit({ ...decoys, ...lark("2.1.0", "pkgs/main") }, "v2.1.0"),
      match: "verified",
      directory: "pkgs/main",
    };
  },
  "a wrong folder in the metadata is corrected": (repo) => {
    const commit = repo.commit({ ...npmPackage("wren", "1.0.0", "old"), ...lark("2.1.0", "new") }, "v2.1.0");
    return { commit, match: "verified", directory: "new", fields: { repository: { url: repo.url, directory: "old" } } };
  },
  "history follows a package that has moved since": (repo) => {
    repo.commit(lark("2.0.0", "src"));
    const commit = repo.commit(lark("2.1.0", "src"));
    repo.git("mv", "src", "core");
    repo.commit({});
    repo.commit(lark("2.2.0", "core"));
    repo.git("mv", "core", "last");
    repo.commit({});
    return { commit, match: "inferred", directory: "src", warning: /inferred/ };
  },
  "history finds a package that has been deleted": (repo) => {
    const commit = repo.commit({ ...npmPackage("wren", "1.0.0"), ...lark("2.1.0", "packages/lark") });
    repo.git("rm", "-rq", "packages");
    repo.commit({});
    return { commit, match: "inferred", directory: "packages/lark", warning: /inferred/ };
  },
  "history looks on other branches": (repo) => {
    repo.commit(lark("2.0.0"));
    repo.git("switch", "-qc", "maintenance");
    const commit = repo.commit(lark("2.1.0"));
    repo.git("switch", "-q", "trunk");
    repo.commit(lark("3.0.0"));
    return { commit, match: "inferred", warning: /inferred/ };
  },
  "a minor branch beats a major one, and is approximate": (repo) => {
    const commit = repo.commit({ README: "" });
    repo.git("branch", "stable/2.1.x");
    repo.commit({ later: "" });
    repo.git("branch", "release/2.x");
    return { commit, match: "approximate", rung: "branch", warning: /approximate.*stable\/2.1.x/ };
  },
  "a pre-release does not match its final release, and the failure lists the nearest tags": (repo) => {
    repo.commit(lark("2.1.0-rc.1"), "v2.1.0-rc.1");
    repo.commit(lark("2.2.0"), "v2.2.0");
    return { error: /nearest tags: v2.1.0-rc.1, v2.2.0/ };
  },
};

testCases("match", CASES);

Deno.test("match: history's blobs come in batches, not one request a commit", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const commits = Array.from({ length: 25 }, (_, minor) => repo.commit(lark(`1.${minor}.0`)));
  w.publish("lark", "1.7.0", repo.url);
  assert.equal((await w.add("lark@1.7.0"))[0].commit, commits[7]);
  assert(w.forge.paths.filter((path) => path.endsWith("/info/refs")).length <= 4);
});

Deno.test("match: the default branch is taken only on request, in the clone, and is not remembered", async () => {
  await using w = new World();
  const { repo } = w.library("lark", "4.0.0");
  w.publish("lark", "4.1.0", repo.url);
  const [taken] = await w.add("lark@4.1.0", { defaultBranch: true, depth: "shallow" });
  assert.deepEqual([taken.match, taken.ref, taken.path], ["approximate", "trunk", join(w.study, "typescript/lark")]);
  assert(exists(join(taken.path, "NEXT.md")));
  assert.equal((await w.add("lark@4.1.0"))[0].status, "failed");
});

Deno.test("match: a tag that upstream moves is reported from then on, and the worktree stays", async () => {
  await using w = new World();
  const { repo, commits } = w.library("lark", "1.0.0");
  const [first] = await w.add("lark@1.0.0");
  repo.git("tag", "-f", "v1.0.0");
  repo.commit(lark("1.1.0"), "v1.1.0");
  w.publish("lark", "1.1.0", repo.url);
  assert.equal((await w.add("lark@1.1.0"))[0].match, "verified");
  assert.match(w.warnings.join(), /moved the tag v1.0.0/);
  assert.match((await w.add("lark@1.0.0", { offline: true }))[0].warnings.join(), /moved the tag v1.0.0/);
  assert.equal(git(first.worktree, "rev-parse", "HEAD"), commits["1.0.0"]);
});

Deno.test("match: a worktree that the user moved off the release gets a warning", async () => {
  await using w = new World();
  w.library("lark", "1.0.0", "1.1.0");
  const [first] = await w.add("lark@1.0.0");
  git(first.worktree, "commit", "-q", "--allow-empty", "-m", "mine");
  assert.match((await w.add("lark@1.0.0"))[0].warnings.join(), /moved off the release/);
});

for (const order of [["bolt", "create-bolt", "@bolt/kit"], ["@bolt/kit", "create-bolt", "bolt"]]) {
  Deno.test(`folder names: siblings with one version number, added as ${order}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/bolt");
    const kit = npmPackage("@bolt/kit", "6.1.0", "kit");
    repo.commit(
      { ...kit, ...npmPackage("bolt", "6.1.0", "bolt"), ...npmPackage("create-bolt", "6.0.0", "create") },
      "v6.1.0",
    );
    repo.commit(
      { ...npmPackage("bolt", "6.1.1", "bolt"), ...npmPackage("create-bolt", "6.1.0", "create") },
      "create-bolt@6.1.0",
    );
    const folders = {};
    for (const name of order) {
      w.publish(name, "6.1.0", repo.url);
      folders[name] = basename((await w.add(`${name}@6.1.0`))[0].worktree);
    }
    assert.deepEqual(folders, {
      "bolt": "bolt-6.1.0",
      "@bolt/kit": "bolt-6.1.0",
      "create-bolt": "bolt-create-bolt-6.1.0",
    });
  });
}

Deno.test("folder names: a second repository of the same name goes under its owner", async () => {
  await using w = new World();
  const folders = [];
  for (const owner of ["red", "blue"]) {
    w.upstream(`${owner}/core`).commit(npmPackage(`@${owner}/core`, "1.0.0"), "v1.0.0");
    w.publish(`@${owner}/core`, "1.0.0", `${owner}/core`);
    folders.push(basename((await w.add(`@${owner}/core@1.0.0`))[0].worktree));
  }
  assert.deepEqual(folders, ["core-1.0.0", "blue-core-1.0.0"]);
});

for (const order of [["kit", "cli"], ["cli", "kit"]]) {
  Deno.test(`folder names: siblings, neither named like the repository, added as ${order}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/bolt");
    for (const name of ["kit", "cli"]) repo.commit(npmPackage(name, "1.0.0", name), `${name}@1.0.0`);
    for (const name of order) {
      w.publish(name, "1.0.0", repo.url);
      assert.equal(basename((await w.add(`${name}@1.0.0`))[0].worktree), `bolt-${name}-1.0.0`);
    }
  });
}
