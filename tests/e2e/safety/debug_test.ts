import assert from "node:assert/strict";
import { join } from "node:path";
import { needsPermissions, unprivileged } from "../../support/permissions.ts";
import { World } from "../../support/world.ts";
import { filesBelow, publishFern, read, stored } from "./support.ts";

const DEBUG = { STUDY_DEPS_DEBUG: "1" };

/** Runs `path fern`, which must succeed, and returns the first line of each debug message. */
async function debugLines(w, options = {}) {
  const { code, stdout, stderr } = await w.run(["path", "fern"], options);
  assert.deepEqual([code, stdout.trim()], [0, stored(w, "fern-1.0.0")], stderr);
  return stderr.split("\n").filter((line) => line.startsWith("debug: "));
}

/** Makes the project depend on `fern` and fetches it. Returns the cache file with the answer. */
async function fillCache(w) {
  publishFern(w);
  w.depend({ fern: "1.0.0" });
  // Nearly every file that a first run looks for is missing, and none of that is a failure.
  assert.deepEqual(await debugLines(w, { env: DEBUG }), []);
  return filesBelow(join(w.study, ".study-deps", "cache", "paths"))[0];
}

function assertLogged(lines, action, file, reason) {
  assert.ok(lines.some((line) => line.startsWith(`debug: ${action} ${file}: ${reason}`)), lines.join("\n"));
}

Deno.test("a truncated cache file is rebuilt, and is mentioned only under STUDY_DEPS_DEBUG", async () => {
  await using w = new World();
  const file = await fillCache(w);
  Deno.truncateSync(file, 20);
  assert.deepEqual(await debugLines(w), []);
  assert.equal(JSON.parse(read(file)).formatVersion, 1);

  Deno.truncateSync(file, 20);
  assertLogged(await debugLines(w, { env: DEBUG }), "parsing", file, "SyntaxError");
});

Deno.test(
  "a cache that cannot be read or written is mentioned only under STUDY_DEPS_DEBUG",
  needsPermissions,
  async () => {
    await using w = new World();
    const file = await fillCache(w);
    Deno.chmodSync(file, 0);
    Deno.chmodSync(join(file, ".."), 0o555);
    try {
      assert.deepEqual(await debugLines(w, unprivileged), []);
      const lines = await debugLines(w, { ...unprivileged, env: DEBUG });
      assertLogged(lines, "reading", file, "PermissionDenied");
      assertLogged(lines, "writing", file, "PermissionDenied");
    } finally {
      Deno.chmodSync(join(file, ".."), 0o755);
    }
  },
);

Deno.test("a file that cannot be looked up is mentioned under STUDY_DEPS_DEBUG", async () => {
  await using w = new World();
  await fillCache(w);
  const file = join(Deno.realPathSync(w.project), ".npmrc");
  Deno.symlinkSync(".npmrc", file);
  assertLogged(
    await debugLines(w, { env: DEBUG }),
    "looking up",
    file,
    "FilesystemLoop",
  );
});
