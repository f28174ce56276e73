import assert from "node:assert/strict";
import { join } from "node:path";
import { gitFailure, RemoteError } from "../../../core/io/git/failure.ts";
import { exists, namesIn } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  assertWhole,
  holdReplies,
  isRunning,
  needsProc,
  noise,
  publishFern,
  read,
  refused,
  script,
  stored,
  storedNames,
  until,
} from "./support.ts";

const dropAfter = (w, bytes) => {
  w.forge.reset();
  w.forge.onChunk = () => assert.ok(w.forge.sent < bytes);
};

for (const depth of ["history", "shallow"]) {
  Deno.test(`a dropped connection leaves nothing, and the next run finishes (${depth})`, async () => {
    await using w = new World();
    const { commit } = publishFern(w, { "big.bin": noise(600) });
    dropAfter(w, 100_000);
    await refused(w, "fern@1.0.0", /the connection was dropped\nrun this again/, { depth });
    assert.deepEqual(storedNames(w), []);
    dropAfter(w, Infinity);
    assertWhole((await added(w, "fern@1.0.0", { depth })).worktree, commit);
  });
}

Deno.test("a dropped connection leaves no part of a pack in an existing clone", async () => {
  await using w = new World();
  const { repo } = publishFern(w);
  await added(w, "fern@1.0.0");
  repo.commit({ ...npmPackage("fern", "2.0.0"), "big.bin": noise(600) }, "v2.0.0");
  w.publish("fern", "2.0.0", repo.url);
  dropAfter(w, 100_000);
  await refused(w, "fern@2.0.0", /the connection was dropped/);
  assert.deepEqual(namesIn(stored(w, "fern/.git/objects/pack")).filter((name) => name.startsWith("tmp_")), []);
  assert.deepEqual(storedNames(w), ["fern", "fern-1.0.0"]);
});

Deno.test("a stalled connection times out", async () => {
  await using w = new World();
  publishFern(w);
  using _held = holdReplies(w);
  const options = { repository: "acme/fern", noArchive: true, env: { ...w.env, STUDY_DEPS_TIMEOUT: "0.3" } };
  await refused(w, "fern@1.0.0", /the connection stalled.*\n.*STUDY_DEPS_TIMEOUT/, options);
  assert.deepEqual(storedNames(w), []);
});

/** Sends the world's repositories through a fake ssh. */
function useSsh(w, body) {
  Deno.writeTextFileSync(
    join(w.home, ".gitconfig"),
    `[url "ssh://127.0.0.1${w.base}/upstream/"]\ninsteadOf = https://github.com/\n`,
  );
  Object.assign(w.env, { GIT_SSH_COMMAND: script(w, "ssh", body), GIT_SSH_VARIANT: "simple" });
}

Deno.test("a stalled ssh times out and is killed", needsProc, async () => {
  await using w = new World();
  publishFern(w);
  const pidFile = join(w.base, "pid");
  useSsh(w, `echo $$ >${pidFile}; exec sleep 600`);
  const options = { repository: "acme/fern", noArchive: true, env: { ...w.env, STUDY_DEPS_TIMEOUT: "0.2" } };
  await refused(w, "fern@1.0.0", /the connection stalled/, options);
  await until(() => !isRunning(Number(read(pidFile))));
});

Deno.test("an ssh helper that outlives git does not block the run", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  const pidFile = join(w.base, "pid");
  useSsh(w, `[ -e ${pidFile} ] || { sleep 600 >/dev/null </dev/null & echo $! >${pidFile}; }\nexec sh -c "$2"`);
  assertWhole((await added(w, "fern@1.0.0")).worktree, commit);
  Deno.kill(Number(read(pidFile)));
});

Deno.test("a host that asks for a login gets no prompt", async () => {
  await using w = new World();
  w.publish("fern", "1.0.0", "acme/fern");
  w.forge.route("/git/*", () => new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } }));
  const ask = script(w, "ask", `touch ${w.base}/asked`);
  const env = { ...w.env, SSH_ASKPASS: ask, GIT_TERMINAL_PROMPT: "1" };
  await refused(w, "fern@1.0.0", /needs a login\n.*credential helper/, { env });
  assert.ok(!exists(join(w.base, "asked")));
});

const OLD_HOSTS = {
  "the old protocol": (w) => Object.assign(w.forge, { protocol: 0, settings: ["safe.directory=*"] }),
  "no filters": (w) => w.forge.settings = ["safe.directory=*"],
  "plain files": (w, repo) => {
    repo.git("update-server-info");
    w.forge.route("/git/*", (request) => {
      const file = join(repo.folder, ".git", new URL(request.url).pathname.replace("/git/acme/fern/", ""));
      return exists(file) ? Deno.readFileSync(file) : undefined;
    });
  },
};

for (const [kind, arrange] of Object.entries(OLD_HOSTS)) {
  Deno.test(`a host with ${kind} serves one commit, and then its history`, async () => {
    await using w = new World();
    const { repo, commits } = w.library("fern", "1.0.0", "2.0.0");
    arrange(w, repo);
    assertWhole((await added(w, "fern@1.0.0", { depth: "shallow" })).worktree, commits["1.0.0"]);
    const { worktree } = await added(w, "fern@2.0.0");
    assertWhole(worktree, commits["2.0.0"]);
    assert.equal(git(worktree, "rev-list", "--count", "HEAD"), "2");
  });
}

for (
  const [stderr, isRemote, expected] of [
    ["git@host: Permission denied (password).\nfatal: Could not read from remote repository.", true, /ssh was refused/],
    ["Permission denied, please try again.\nu@h: Permission denied (publickey,password).", true, /ssh was refused/],
    [
      'Load key "/k": incorrect passphrase supplied to decrypt private key\nu@h: Permission denied (publickey).',
      true,
      /is locked/,
    ],
    ["remote: fatal: No space left on device\nfatal: early EOF", true, /dropped/],
    ["fatal: remote error: Permission denied", true, /remote error/],
    [
      "remote: the page was not found\nfatal: unable to access 'https://h/': The requested URL returned error: 429",
      true,
      /limiting/,
    ],
    [
      "warning: unable to access '/h/.config/git/ignore': Permission denied\nfatal: repository 'x' not found",
      true,
      /not exist/,
    ],
    ["error: cannot run ssh: No such file or directory\nfatal: unable to fork", true, /ssh is not installed/],
    ["fatal: write error: No space left on device\nfatal: early EOF", false, /free some disk space/],
    ["error: failed to write new configuration file /c/.git/config.lock", false, /free some disk space/],
    ["fatal: could not write '.git/objects/pack/pack-1.promisor' promisor file", false, /free some disk space/],
    ["error: cannot update ref 'refs/tags/v1': couldn't write '/c/v1.lock'", false, /free some disk space/],
    ["error: index-pack died of signal 25\nfatal: index-pack failed", false, /free some disk space/],
    ["fatal: Unable to create '/c/.git/shallow.lock': File exists.", false, /another git is running/],
    ["fatal: detected dubious ownership in repository at '/c'", false, /belongs to another user/],
    [`fatal: ${"x".repeat(280)} https://me:secret-secret@host/`, true, /^(?!.*me:sec)/],
  ]
) {
  Deno.test(`git's stderr: ${stderr.slice(0, 60).replace("\n", " ")}`, () => {
    const error = gitFailure("fetch", stderr, { url: "https://git.example.test/a/b" });
    assert.equal(error instanceof RemoteError, isRemote);
    assert.match(`${error.message} ${error.hint}`, expected);
  });
}
