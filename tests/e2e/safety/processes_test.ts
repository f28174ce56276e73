import assert from "node:assert/strict";
import { join } from "node:path";
import { listFolder } from "../../../core/io/files/disk.ts";
import { readText } from "../../../core/io/files/fs.ts";
import { exists, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { needsPermissions, unprivileged } from "../../support/permissions.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  assertWhole,
  filesBelow,
  holdReplies,
  isRunning,
  needsProc,
  noise,
  publishFern,
  publishMonorepo,
  read,
  refused,
  stored,
  storedNames,
  until,
} from "./support.ts";

const text = (bytes) => new TextDecoder().decode(bytes);
const needsPrlimit = { ignore: !exists("/usr/bin/prlimit") };

function findDescendants(pid) {
  const children = listFolder(`/proc/${pid}/task`)
    .flatMap(({ name }) => readText(`/proc/${pid}/task/${name}/children`)?.match(/\d+/g) ?? []);
  return children.flatMap((child) => [child, ...findDescendants(child)]);
}

Deno.test("a run waits for another on the same repository, says so, and finds the work done", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  using held = holdReplies(w);
  const first = w.start(["fern@1.0.0", "--yes"]).output();
  await held.reached;
  const second = added(w, "fern@1.0.0");
  await until(() => w.events.some(({ type, task }) => type === "waiting" && task === "acme/fern"));
  held.release();
  assert.deepEqual([(await first).code, (await second).status], [0, "exists"]);
  assertWhole(stored(w, "fern-1.0.0"), commit);
  assert.deepEqual(storedNames(w), ["fern", "fern-1.0.0"]);
});

Deno.test("Ctrl-C exits with 130, kills git and its helpers, and leaves no partial folder", needsProc, async () => {
  await using w = new World();
  publishFern(w, { "big.bin": noise(600) });
  using held = holdReplies(w, 100_000);
  const child = w.start(["fern@1.0.0", "--yes"]);
  await held.reached;
  const helpers = findDescendants(child.pid);
  assert.ok(helpers.length > 1);
  child.kill("SIGINT");
  const { code, stderr } = await child.output();
  assert.deepEqual([code, storedNames(w), helpers.filter(isRunning)], [130, [], []]);
  assert.match(text(stderr), /interrupted/);
});

Deno.test(
  "after a kill, the next run kills the orphaned git and clears only what that run left",
  needsProc,
  async () => {
    await using w = new World();
    const { repo } = publishFern(w);
    await added(w, "fern@1.0.0", { depth: "shallow" });
    const commit = repo.commit({ ...npmPackage("fern", "2.0.0"), "big.bin": noise(600) }, "v2.0.0");
    w.publish("fern", "2.0.0", repo.url);
    using held = holdReplies(w, 100_000);
    const child = w.start(["path", "fern@2.0.0"]);
    await held.reached;
    const orphans = findDescendants(child.pid);
    child.kill("SIGKILL");
    await child.output();
    w.forge.onChunk = () => {};
    assert.ok(orphans.some(isRunning));

    const gitDir = stored(w, "fern/.git");
    const mine = { "older.lock": "", "later.lock": "", "objects/pack/pack-1.keep": "mine\n" };
    writeFiles(gitDir, { ...mine, "config.lock": "", "worktrees/begun/locked": "initializing" });
    Deno.utimeSync(join(gitDir, "older.lock"), new Date(), new Date(Date.now() - 3_600_000));
    Deno.utimeSync(join(gitDir, "later.lock"), new Date(), new Date(Date.now() + 3_600_000));
    // This run uses another language folder, but still cleans up the clone that the killed run used.
    await added(w, "fern@1.0.0", { language: "other", depth: "shallow" });
    assert.deepEqual(orphans.filter(isRunning), []);
    const left = filesBelow(gitDir).filter((file) => /\.lock$|\.keep$|tmp_|begun/.test(file));
    assert.deepEqual(left.sort(), Object.keys(mine).map((name) => join(gitDir, name)).sort());
    assertWhole((await added(w, "fern@2.0.0")).worktree, commit);
    git(stored(w, "fern"), "fsck");
  },
);

Deno.test("a lock file of the user's own git is reported, and not removed", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  await added(w, "fern@1.0.0", { depth: "shallow" });
  writeFiles(stored(w, "fern/.git"), { "shallow.lock": "" });
  await refused(w, "fern@2.0.0", /shallow\.lock.*\nanother git is running/, { depth: "shallow" });
  assert.ok(exists(stored(w, "fern/.git/shallow.lock")));
});

/**
 * Runs the command with a file size limit of 2 MB. The limit is set after start-up, so Deno can still write its cache.
 */
async function runWithFullDisk(w, archivePath, ...args) {
  using held = holdReplies(w);
  const [limited, archive] = [Promise.withResolvers(), w.forge.routes.get(archivePath)];
  w.forge.route(archivePath, () => limited.promise.then(() => archive));
  const child = w.start(args);
  await held.reached;
  assert.ok(new Deno.Command("prlimit", { args: [`--pid=${child.pid}`, "--fsize=2000000"] }).outputSync().success);
  limited.resolve();
  held.release();
  const { code, stdout } = await child.output();
  return { code, json: JSON.parse(text(stdout)) };
}

Deno.test(
  "on a full disk: a clear error, no partial file, and the next run finishes",
  needsPrlimit,
  async () => {
    await using w = new World();
    const big = "0123456789\n".repeat(500_000);
    const { commit } = publishMonorepo(w, { oak: "oak", elm: "elm" }, { "elm/big.txt": big });
    const ivy = w.library("ivy").repo;
    ivy.commit({ ...npmPackage("ivy", "1.0.0"), "big.txt": big }, "v1.0.0");
    w.publish("ivy", "1.0.0", ivy.url);
    w.publish("moss", "1.0.0", undefined, { dist: await w.dist("moss", "1.0.0", { "big.txt": big }) });
    await added(w, "oak@1.0.0", { sparse: true, depth: "shallow" });

    const specs = ["elm@1.0.0", "ivy@1.0.0", "moss@1.0.0"];
    const { code, json } = await runWithFullDisk(w, "/npm/moss/-/1.0.0.tgz", "path", "--json", ...specs);
    assert.deepEqual([code, json.results.length], [1, specs.length]);
    for (const { hint, error } of json.results) assert.match(hint, /free some disk space/, error);
    assert.deepEqual(storedNames(w), ["grove", "grove-1.0.0", "ivy"]);
    assertWhole(stored(w, "grove-1.0.0"), commit);
    for (const { path } of await w.add(specs, { depth: "shallow" })) {
      assert.equal(read(path, "big.txt").length, big.length);
    }
  },
);

Deno.test(
  "a read-only study folder can be read, and a change to it fails with a clear error",
  needsPermissions,
  async () => {
    await using w = new World();
    w.library("fern", "1.0.0", "2.0.0");
    await added(w, "fern@1.0.0");
    const chmod = (mode) => new Deno.Command("chmod", { args: ["-R", mode, w.study] }).outputSync();
    chmod("a-w");
    try {
      const { json } = await w.run(["add", "fern@1.0.0", "fern@2.0.0", "--yes", "--json"], unprivileged);
      const [there, more] = json.results;
      assert.deepEqual([there.status, more.status], ["exists", "failed"]);
      assert.match(`${more.error}\n${more.hint}`, /denied.*\nmake that folder writable/);
      assert.equal((await w.run(["list", "--json"], unprivileged)).json.worktrees[0].dirty, false);
      const removal = await w.run(["remove", "fern", "--yes"], unprivileged);
      assert.equal(removal.code, 1);
      assert.match(removal.stderr, /make that folder writable/);
    } finally {
      chmod("u+w");
    }
    assert.equal((await added(w, "fern@2.0.0")).status, "created");
  },
);

Deno.test("after a kill, the next run kills the helpers of a git that has died too", needsProc, async () => {
  await using w = new World();
  publishFern(w);
  using held = holdReplies(w);
  const child = w.start(["path", "fern@1.0.0"]);
  await held.reached;
  const orphans = findDescendants(child.pid);
  const gits = orphans.filter((pid) => readText(`/proc/${pid}/cmdline`)?.includes("studydeps.run="));
  child.kill("SIGKILL");
  await child.output();
  for (const pid of gits) Deno.kill(Number(pid), "SIGKILL");
  w.forge.onChunk = () => {};
  assert.ok(gits.length && orphans.some((pid) => !gits.includes(pid) && isRunning(pid)));
  await added(w, "fern@1.0.0");
  assert.deepEqual(orphans.filter(isRunning), []);
});
