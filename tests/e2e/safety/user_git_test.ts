import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  addGitSettings,
  assertWhole,
  filesBelow,
  publishFern,
  publishMonorepo,
  read,
  refused,
  script,
  stored,
} from "./support.ts";

const HOOKS = ["post-checkout", "reference-transaction", "post-index-change", "pre-auto-gc", "fsmonitor"];

const SETTINGS = (folder) => `
[core]
  hooksPath = ${folder}/hooks
  fsmonitor = ${folder}/hooks/fsmonitor
  attributesFile = ${folder}/attributes
  autocrlf = true
  eol = crlf
  safecrlf = true
  abbrev = 4
  sparseCheckout = true
  splitIndex = true
[init]
  templateDir = ${folder}
  defaultBranch = mine
[clone]
  defaultRemoteName = up
  rejectShallow = true
[fetch]
  prune = true
  pruneTags = true
  recurseSubmodules = true
[remote "origin"]
  tagOpt = --no-tags
  prune = true
[safe]
  bareRepository = explicit
[protocol]
  version = 0
[color]
  ui = always
[index]
  sparse = true
[user]
  useConfigOnly = true
[branch]
  autoSetupMerge = always
[worktree]
  guessRemote = true
[gc]
  auto = 1
  autoPackLimit = 1`;

for (const depth of ["history", "shallow"]) {
  Deno.test(`the user's git settings and a hook's environment have no effect (${depth} first)`, async () => {
    await using w = new World();
    const { repo, commit } = publishMonorepo(w, { oak: "oak", elm: "elm" }, { ".gitattributes": "*.md text\n" });
    for (const hook of HOOKS) script(w, `hooks/${hook}`, `touch ${w.base}/ran; exit 1`);
    writeFiles(w.base, { "bin/attributes": "* text eol=crlf\n" });
    addGitSettings(w, SETTINGS(join(w.base, "bin")));
    const other = w.upstream("me/app");
    other.commit({ "app.js": "" });
    const snapshot = () => filesBelow(other.folder).map((file) => [file, Deno.statSync(file).mtime]);
    const [before, gitDir] = [snapshot(), join(other.folder, ".git")];
    Object.assign(w.env, {
      GIT_DIR: gitDir,
      GIT_WORK_TREE: other.folder,
      GIT_INDEX_FILE: join(gitDir, "index"),
      GIT_OBJECT_DIRECTORY: join(gitDir, "objects"),
      GIT_QUARANTINE_PATH: join(gitDir, "objects"),
      GIT_PREFIX: "src/",
      GIT_NAMESPACE: "other",
      GIT_CONFIG_PARAMETERS: `'core.hooksPath=${w.base}/bin/hooks'`,
      LANGUAGE: "de",
    });

    await added(w, "oak@1.0.0", { depth, sparse: true });
    const { worktree, path } = await added(w, "elm@1.0.0", { branch: "try" });
    assert.deepEqual([read(path, "index.js"), read(worktree, "README.md")], ["// elm 1.0.0\n", "grove\n"]);
    assertWhole(worktree, commit);
    assertWhole(stored(w, "grove"), commit);

    git(worktree, "tag", "mine");
    const newer = repo.commit(npmPackage("oak", "2.0.0", "oak"), "v2.0.0");
    w.publish("oak", "2.0.0", repo.url);
    assertWhole((await added(w, "oak@2.0.0")).worktree, newer);
    assert.equal(git(worktree, "tag"), "mine\nv1.0.0\nv2.0.0");
    assert.deepEqual([exists(join(w.base, "ran")), exists(stored(w, "grove/.git/hooks"))], [false, false]);
    assert.deepEqual(snapshot(), before);
  });
}

Deno.test("`insteadOf` given by variables is honoured, beside a filter", async () => {
  await using w = new World();
  publishFern(w);
  writeFiles(w.home, { ".gitconfig": '[filter "x"]\nsmudge = false\n' });
  const rewrite = { GIT_CONFIG_KEY_0: `url.${w.forge.url}/git/.insteadOf`, GIT_CONFIG_VALUE_0: "https://github.com/" };
  const { match } = await added(w, "fern@1.0.0", { env: { ...w.env, ...rewrite, GIT_CONFIG_COUNT: "1" } });
  assert.equal(match, "verified");
});

Deno.test("a broken git setting is not reported as a host that is down", async () => {
  await using w = new World();
  const { repo } = publishFern(w);
  w.publish("fern", "1.0.0", repo.url, { dist: await w.dist("fern", "1.0.0", { "index.js": "" }) });
  addGitSettings(w, "[core");
  await refused(w, "fern@1.0.0", /bad config line.*\nfix that git setting/);
});

Deno.test("a git that is missing or old is named, with the version that is needed", async () => {
  await using w = new World();
  publishFern(w);
  const env = { ...w.env, PATH: join(w.base, "bin") };
  await refused(w, "fern@1.0.0", /git was not found\ninstall git 2\.36/, { env });
  script(w, "git", "echo 'git version 2.35.8 (Apple Git-1)'");
  await refused(w, "fern@1.0.0", /git 2\.35\.8 is too old: 2\.36 or later/, { env });
  assert.ok(!exists(w.study));
});
