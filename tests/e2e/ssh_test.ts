import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { useWellUsedGit } from "../support/gitconfig.ts";
import { needsSshd, startSshd } from "../support/sshd.ts";
import { npmPackage, World } from "../support/world.ts";
import { added, addGitSettings, assertWhole, dependOnGit, refused, script, stored } from "./safety/support.ts";

const ADDRESS = "git+ssh://git@github.com/acme/fern.git";

/** A library that only ssh reaches. */
function privateLibrary(w, name, ...versions) {
  const library = w.library(name, ...versions);
  w.forge.repositories.delete(`acme/${name}`);
  return library;
}

Deno.test(
  "the main job runs over a real sshd, for a git dependency and for an override's alias",
  needsSshd,
  async () => {
    await using w = new World();
    await using sshd = await startSshd(w);
    useWellUsedGit(w);
    const { commits } = privateLibrary(w, "fern", "1.0.0");
    const moss = privateLibrary(w, "moss", "1.0.0", "2.0.0");
    dependOnGit(w, "fern", ADDRESS, commits["1.0.0"]);
    writeFiles(w.home, {
      ".config/study-deps/config.toml": '[overrides."npm:moss"]\nrepository = "work:acme/moss.git"\n',
    });
    const succeed = async (...args) => {
      const { code, stderr, json } = await w.run([...args, "--json"]);
      assert.equal(code, 0, stderr);
      return json;
    };

    const found = (await succeed("path", "fern", "moss@1.0.0")).results;
    assert.deepEqual(found.map(({ commit }) => commit), [commits["1.0.0"], moss.commits["1.0.0"]]);
    const deepened = (await succeed("add", "fern", "moss@2.0.0", "--yes")).results;
    assert.deepEqual(deepened.map(({ match, warnings }) => [match, warnings]), [["verified", []], ["verified", []]]);
    assert.ok(exists(stored(w, "fern/NEXT.md")));
    assert.match((await succeed("diff", "moss", "1.0.0", "2.0.0")).patch, /\+\/\/ moss 2\.0\.0/);
    const origins = ["fern", "moss"].map((name) => git(stored(w, name), "config", "remote.origin.url"));
    assert.deepEqual(origins, ["ssh://git@github.com/acme/fern.git", "work:acme/moss.git"]);
    await succeed("remove", "all", "--clone", "--yes");
    assert.ok(!exists(stored(w, "fern")));
    assert.deepEqual(new Set(sshd.requests()), new Set(["/acme/fern.git", "acme/moss.git"]));
    assert.deepEqual(w.forge.paths.filter((path) => path.startsWith("/git/")), []);
  },
);

Deno.test("each way in which ssh fails has a message of its own", needsSshd, async () => {
  await using w = new World();
  await using sshd = await startSshd(w);
  const { commits } = privateLibrary(w, "fern", "1.0.0");
  dependOnGit(w, "fern", ADDRESS, commits["1.0.0"]);
  for (
    const [setup, message] of [
      [{ hostKey: null }, /ssh:\/\/git@github\.com\/acme\/fern\.git: its host key is unknown\nconnect once with `ssh`/],
      [{ hostKey: "other" }, /its host key is not the one in your `known_hosts`/],
      [{ key: "other" }, /the host accepted no key/],
      [{ key: "locked" }, /your ssh key .*locked is locked with a passphrase\nunlock it with `ssh-add`/],
    ]
  ) {
    sshd.use(setup);
    await refused(w, "fern", message);
  }
  const askpass = { SSH_ASKPASS: script(w, "ask", "echo open sesame"), SSH_ASKPASS_REQUIRE: "prefer" };
  assertWhole((await added(w, "fern", { depth: "shallow", env: { ...w.env, ...askpass } })).worktree, commits["1.0.0"]);
});

Deno.test("a clone that was made over https is fetched over ssh once https fails", needsSshd, async () => {
  await using w = new World();
  await using sshd = await startSshd(w);
  const { repo } = w.library("fern", "1.0.0");
  await added(w, "fern@1.0.0");
  w.forge.repositories.clear();
  const commit = repo.commit({ "private.js": "// private\n" });
  dependOnGit(w, "fern", ADDRESS, commit);
  addGitSettings(w, '[url "work:"]\ninsteadOf = ssh://git@github.com/');
  assertWhole((await added(w, "fern")).worktree, commit);
  assert.deepEqual(new Set(sshd.requests()), new Set(["acme/fern.git"]));
  assert.equal(git(stored(w, "fern"), "config", "remote.origin.url"), repo.url);
});

Deno.test("an ssh address in metadata is tried after https, and only for a private package", needsSshd, async () => {
  await using w = new World();
  await using sshd = await startSshd(w);
  const repo = w.upstream("acme/grove");
  const commit = repo.commit(
    { ...npmPackage("@acme/oak", "1.0.0", "oak"), ...npmPackage("elm", "1.0.0", "elm") },
    "v1.0.0",
  );
  w.forge.repositories.clear();
  for (const name of ["@acme/oak", "elm"]) w.publish(name, "1.0.0", "git+ssh://git@github.com/acme/grove.git");
  writeFiles(w.home, { ".npmrc": `@acme:registry=${w.forge.url}/npm/\n` });
  await refused(w, "elm@1.0.0", /it does not exist, or is private/);
  assert.deepEqual(sshd.requests(), []);
  assertWhole((await added(w, "@acme/oak@1.0.0")).worktree, commit);
});

Deno.test("a public repository needs no ssh, whether a lockfile or its metadata writes it that way", async () => {
  await using w = new World();
  const { commits } = w.library("fern", "1.0.0");
  w.library("moss", "1.0.0");
  w.publish("moss", "1.0.0", "git+ssh://git@github.com/acme/moss.git");
  w.env.GIT_SSH_COMMAND = script(w, "ssh", `touch ${w.base}/tried; exit 255`);
  await added(w, "moss@1.0.0");
  assert.ok(!exists(join(w.base, "tried")));
  dependOnGit(w, "fern", ADDRESS, commits["1.0.0"]);
  assertWhole((await added(w, "fern")).worktree, commits["1.0.0"]);
  assert.ok(exists(join(w.base, "tried")));
  assert.equal(git(stored(w, "fern"), "config", "remote.origin.url"), "https://github.com/acme/fern");
});
