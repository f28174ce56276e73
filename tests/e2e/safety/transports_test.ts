import assert from "node:assert/strict";
import { join } from "node:path";
import { diff, log, remove, verify } from "../../../mod.ts";
import { exists, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { Server } from "../../support/server.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  addGitSettings,
  assertWhole,
  dependOnGit,
  filesBelow,
  read,
  refused,
  script,
  stored,
} from "./support.ts";

/** Puts a handler before the forge's git. If it returns nothing, git answers. */
function beforeGit(w, handler) {
  const serve = w.forge.routes.get("/git/*");
  w.forge.route("/git/*", async (request) => await handler(request.clone()) ?? serve(request));
}

function requireLogin(w, login) {
  const refusal = () => new Response(null, { status: 401, headers: { "www-authenticate": 'Basic realm="git"' } });
  beforeGit(w, ({ headers }) => headers.get("authorization") === `Basic ${btoa(login)}` ? undefined : refusal());
}

const withLogin = (w, login, name = "fern") => `${w.forge.url.replace("//", `//${login}@`)}/git/acme/${name}.git`;
const gitRequests = (w) => w.forge.paths.filter((path) => path.startsWith("/git/"));
const filesWith = (folder, text) => filesBelow(folder).filter((file) => read(file).includes(text));

for (const [written, sent] of [["deploy:s3%40cr%27et", "deploy:s3@cr'et"], ["s3token", "s3token:"]]) {
  Deno.test(`a git dependency's login is used in every run, and stored nowhere: ${written}`, async () => {
    await using w = new World();
    const { commits } = w.library("fern", "1.0.0");
    requireLogin(w, sent);
    addGitSettings(w, "[credential]\nhelper = store");
    dependOnGit(w, "fern", `git+${withLogin(w, written)}`, commits["1.0.0"]);
    const results = [await added(w, "fern", { depth: "shallow" }), await added(w, "fern")];
    assertWhole(results[1].worktree, commits["1.0.0"]);
    assert.ok(exists(stored(w, "fern/NEXT.md")));
    assert.doesNotMatch(JSON.stringify([results, w.events]), /s3[@%t]/);
    assert.deepEqual(filesWith(w.home, sent.slice(-7, -1)).concat(filesWith(w.home, written)), []);
  });
}

Deno.test("a login in `--repo` is used, a wrong one is named, and neither follows a redirect", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  requireLogin(w, "deploy:right");
  const { error } = await refused(w, "fern@1.0.0", /the login in its address was refused/, {
    repository: withLogin(w, "deploy:wrong"),
  });
  assert.doesNotMatch(error, /wrong/);

  await using mover = new Server({ "/*": ({ url }) => Response.redirect(url.replace(mover.url, w.forge.url)) });
  const moved = `${mover.url.replace("//", "//deploy:right@")}/git/acme/fern.git`;
  await refused(w, "fern@1.0.0", /cannot reach/, { repository: moved });
  assert.deepEqual(
    w.forge.requests.filter(({ headers }) => headers.get("authorization") === `Basic ${btoa("deploy:right")}`),
    [],
  );
  assert.equal((await added(w, "fern@1.0.0", { repository: withLogin(w, "deploy:right") })).match, "verified");
});

Deno.test("the login in a URL dependency is used for its archive, and stored nowhere", async () => {
  await using w = new World();
  const { tarball } = await w.dist("fern", "1.0.0", { "index.js": "// fern\n" });
  const bytes = w.forge.routes.get(new URL(tarball).pathname);
  const url = w.forge.route(
    "/files/fern.tgz",
    ({ headers }) =>
      headers.get("authorization") === `Basic ${btoa("ann:s3cret")}` ? bytes : new Response(null, { status: 401 }),
  );
  writeFiles(w.project, { "package.json": { dependencies: { fern: url.replace("//", "//ann:s3cret@") } } });
  const result = await added(w, "fern");
  assert.equal(read(result.path, "index.js"), "// fern\n");
  assert.deepEqual([JSON.stringify(result).includes("s3cret"), filesWith(w.study, "s3cret")], [false, []]);
});

Deno.test("a relative submodule gets its parent's login", async () => {
  await using w = new World();
  const moss = w.upstream("acme/moss").commit({ "moss.js": "" });
  const fern = w.upstream("acme/fern");
  fern.commit({
    ...npmPackage("fern", "1.0.0"),
    ".gitmodules": '[submodule "moss"]\npath = moss\nurl = ../moss.git\n',
  });
  fern.git("update-index", "--add", "--cacheinfo", `160000,${moss},moss`);
  fern.git("commit", "-qm", "add moss");
  requireLogin(w, "deploy:s3cret");
  dependOnGit(w, "fern", `git+${withLogin(w, "deploy:s3cret")}`, fern.git("rev-parse", "HEAD"));
  assert.ok(exists(join((await added(w, "fern", { submodules: true })).worktree, "moss/moss.js")));
  assert.deepEqual(filesWith(w.study, "s3cret"), []);
});

const ANSWER = 'case "$1" in Username*) echo ann ;; *) echo pw ;; esac';
const WAYS_TO_LOG_IN = {
  "GIT_ASKPASS": (w) => w.env.GIT_ASKPASS = script(w, "ask", ANSWER),
  "core.askPass": (w) => addGitSettings(w, `[core]\naskPass = ${script(w, "ask", ANSWER)}`),
  "a credential helper that `gitdir` includes": (w) => includeHelper(w, "gitdir:~/study/typescript/"),
  "a credential helper that `hasconfig` includes": (w) =>
    includeHelper(w, "hasconfig:remote.*.url:https://github.com/acme/**"),
};

function includeHelper(w, condition) {
  writeFiles(w.home, {
    work: `[credential]\nhelper = ${script(w, "helper", "echo username=ann; echo password=pw")}\n`,
  });
  addGitSettings(w, `[includeIf "${condition}"]\npath = work`);
}

for (const [way, arrange] of Object.entries(WAYS_TO_LOG_IN)) {
  Deno.test(`a private repository is fetched with ${way}`, async () => {
    await using w = new World();
    w.library("fern", "1.0.0");
    w.library("moss", "1.0.0");
    requireLogin(w, "ann:pw");
    arrange(w);
    assert.equal((await added(w, "fern@1.0.0", { depth: "shallow" })).match, "verified");
    assert.equal((await added(w, "moss@1.0.0")).match, "verified");
  });
}

Deno.test("a user name in an address chooses the helper's account", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  requireLogin(w, "ann:pw");
  addGitSettings(w, `[credential]\nhelper = ${script(w, "helper", "grep -q username=ann && echo password=pw")}`);
  assert.equal((await added(w, "fern@1.0.0", { repository: withLogin(w, "ann") })).match, "verified");
});

const WAYS_TO_FORBID_HTTP = {
  "protocol.http.allow=never": (w) => addGitSettings(w, '[protocol "http"]\nallow = never'),
  "protocol.allow=never": (w) => addGitSettings(w, '[protocol]\nallow = never\n[protocol "https"]\nallow = always'),
  "protocol.http.allow=user": (w) => addGitSettings(w, '[protocol "http"]\nallow = user'),
  "GIT_ALLOW_PROTOCOL": (w) => w.env.GIT_ALLOW_PROTOCOL = "https:ssh",
  "a conditional include": (w) => {
    writeFiles(w.home, { strict: '[protocol "http"]\nallow = never\n' });
    addGitSettings(w, '[includeIf "gitdir:~/study/"]\npath = strict');
  },
};

for (const [way, arrange] of Object.entries(WAYS_TO_FORBID_HTTP)) {
  Deno.test(`a transport that is forbidden by ${way} is not used`, async () => {
    await using w = new World();
    w.library("fern", "1.0.0");
    arrange(w);
    for (const depth of ["shallow", "history"]) {
      await refused(w, "fern@1.0.0", /your git settings do not allow its transport/, { depth });
    }
    assert.deepEqual(gitRequests(w), []);
  });
}

Deno.test("`user` allows the user's own address, and `--offline` does not allow a forbidden local one", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0", "2.0.0");
  addGitSettings(w, '[protocol "http"]\nallow = user\n[protocol "file"]\nallow = never');
  await added(w, "fern@1.0.0", { repository: repo.url });
  await refused(w, "fern@2.0.0", /cannot be contacted/, { repository: repo.folder, offline: true });
});

Deno.test("`insteadOf` may lead to a remote helper of the user's", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  script(w, "git-remote-mirror", `exec git remote-ext "$1" "%S ${repo.folder}"`);
  w.env.PATH = `${join(w.base, "bin")}:${w.env.PATH}`;
  addGitSettings(w, '[url "mirror::"]\ninsteadOf = https://github.com/acme/');
  assert.equal((await added(w, "fern@1.0.0")).match, "verified");
  assert.deepEqual(gitRequests(w), []);
});

Deno.test("a filter in the clone's own settings is not run", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  await added(w, "fern@1.0.0");
  git(stored(w, "fern"), "config", "filter.mine.smudge", "tr a-z A-Z");
  repo.commit({ ...npmPackage("fern", "2.0.0"), ".gitattributes": "*.js filter=mine\n" }, "v2.0.0");
  w.publish("fern", "2.0.0", repo.url);
  assert.equal(read((await added(w, "fern@2.0.0")).path, "index.js"), "// fern 2.0.0\n");
});

Deno.test("a release is fetched alone when the user's `fsckObjects` refuses its history", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const tree = repo.git("write-tree");
  writeFiles(w.base, {
    commit: `tree ${tree}\nauthor a <a@example.test> 1 +051800\ncommitter a <a@example.test> 1 +051800\n\nold\n`,
  });
  repo.git("update-ref", "HEAD", repo.git("hash-object", "-w", "--literally", "-t", "commit", join(w.base, "commit")));
  addGitSettings(w, "[transfer]\nfsckObjects = true");
  for (const version of ["1.0.0", "2.0.0"]) {
    const commit = repo.commit(npmPackage("fern", version), `v${version}`);
    w.publish("fern", version, repo.url);
    assertWhole((await added(w, `fern@${version}`)).worktree, commit);
    assert.match(w.warnings.join(), /was not completed: .*malformed object, which your `fsckObjects` setting refuses/);
    w.events.length = 0;
  }
});

const UNKNOWN = "ab".repeat(20);
const packet = (text) => (text.length + 4).toString(16).padStart(4, "0") + text;
const REFUSALS = {
  "JGit's error packet": () => new Response(packet(`ERR want ${UNKNOWN} not valid`)),
  "an error in other words": () => new Response(packet("ERR unbekanntes Objekt")),
  "status 500": () => new Response(null, { status: 500 }),
  "an empty reply": () => new Response(""),
};

for (const [kind, refusal] of Object.entries(REFUSALS)) {
  for (const depth of ["shallow", "history"]) {
    Deno.test(`the tag is used when a host refuses the recorded commit with ${kind} (${depth})`, async () => {
      await using w = new World();
      const { repo, commits } = w.library("fern", "1.0.0");
      w.publish("fern", "1.0.0", repo.url, { gitHead: UNKNOWN });
      beforeGit(w, async (request) => (await request.text()).includes(UNKNOWN) ? refusal() : undefined);
      assert.equal((await added(w, "fern@1.0.0", { depth })).commit, commits["1.0.0"]);
    });
  }
}

for (const depth of ["shallow", "history"]) {
  Deno.test(`one failed request for a pinned commit does not mean that the repository lacks it (${depth})`, async () => {
    await using w = new World();
    const { repo } = w.library("fern", "1.0.0");
    const pinned = repo.commit({ "fix.js": "" });
    repo.git("update-ref", "refs/pull/1/head", pinned);
    repo.git("reset", "-q", "--hard", "HEAD~");
    dependOnGit(w, "fern", `git+${repo.url}.git`, pinned);
    let failures = 1;
    beforeGit(
      w,
      async (request) =>
        (await request.text()).includes(`want ${pinned}`) && failures-- > 0
          ? new Response(null, { status: 502 })
          : undefined,
    );
    const { commit, match } = await added(w, "fern", { depth });
    assert.deepEqual([commit, match, failures < 1], [pinned, "verified", true]);
  });
}

for (const depth of ["shallow", "history"]) {
  Deno.test(`a repository with SHA-256 ids works in every command (${depth} first)`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/fern");
    Deno.removeSync(join(repo.folder, ".git"), { recursive: true });
    repo.git("init", "-q", "--template=", "-b", "trunk", "--object-format=sha256");
    const commits = ["1.0.0", "1.1.0", "2.0.0"].map((version) =>
      repo.commit(npmPackage("fern", version), ...version === "1.1.0" ? [] : [`v${version}`])
    );
    for (const version of ["1.0.0", "1.1.0", "2.0.0"]) {
      w.publish("fern", version, repo.url, {
        dist: await w.dist("fern", version, { "index.js": `// fern ${version}\n` }),
      });
    }
    assertWhole((await added(w, "fern@1.0.0", { depth })).worktree, commits[0]);
    assertWhole((await added(w, "fern@1.1.0")).worktree, commits[1]);
    const range = { ...w.options(), to: "2.0.0" };
    assert.match((await diff("fern@1.0.0", range)).patch, /\+\/\/ fern 2\.0\.0/);
    assert.deepEqual((await log("fern@1.0.0", range)).commits.map(({ commit }) => commit), [commits[2], commits[1]]);
    assert.deepEqual((await verify("fern@2.0.0", w.options())).files.map(({ status }) => status), ["same"]);
    await remove(["all"], { ...w.options(), clone: true });
    assert.ok(!exists(stored(w, "fern")));
  });
}

Deno.test("refs that differ only in case, and collide on the disk, do not stop a fetch", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0", "2.0.0");
  await added(w, "fern@1.0.0", { depth: "shallow" });
  repo.git("branch", "Cleanup");
  repo.git("branch", "cleanup");
  // On such a disk, git finds the lock file of the first name when it comes to the second.
  const lock = `${stored(w, "fern")}/.git/refs/remotes/origin/cleanup.lock`;
  const real = Deno.env.get("PATH");
  script(
    w,
    "git",
    `PATH='${real}'\ncase " $* " in *" --unshallow "*) mkdir -p "$(dirname ${lock})"; touch ${lock}; git "$@"; code=$?; rm ${lock}; exit $code ;; esac\nexec git "$@"`,
  );
  const { commit, warnings } = await added(w, "fern@2.0.0", {
    env: { ...w.env, PATH: `${join(w.base, "bin")}:${real}` },
  });
  assert.deepEqual([commit, warnings, w.warnings], [commits["2.0.0"], [], []]);
  assert.equal(git(stored(w, "fern"), "branch", "--remotes", "--list", "*leanup"), "origin/Cleanup");
});
