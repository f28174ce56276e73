import assert from "node:assert/strict";
import { findOutdated } from "../../../../../core/commands/project/health/outdated.ts";
import { updateStatus } from "../../../../../core/commands/project/health/update_status.ts";
import { semverScheme } from "../../../../../core/io/formats/semver.ts";
import { World } from "../../../../support/world.ts";
import { lockProject, lockSampleGraph } from "../graph/project.ts";

const LISTING = {
  releases: [
    { version: "1.0.0", withdrawn: { kind: "yanked" } },
    { version: "1.1.0" },
    { version: "1.2.0", withdrawn: { kind: "deprecated", reason: "broken" } },
    { version: "2.0.0-rc.1" },
    { version: "2.0.0" },
    { version: "2.1.0" },
    { version: "2.1.1", published: "2020-01-01T00:00:00Z" },
    { version: "3.0.0-beta.1" },
    { version: "3.0.0-beta.2" },
  ],
  labels: { latest: "2.1.1", next: "3.0.0-beta.2" },
};

for (
  const [version, ranges, ...expected] of [
    ["1.0.0", ["^1.0.0"], "outdated", "1.1.0", "major", "yanked"],
    ["1.2.0", ["~1.2.0"], "outdated", "1.2.0", "major", "deprecated"],
    ["2.0.0", ["^2.0.0", "<2.1.1"], "outdated", "2.1.0", "minor", undefined],
    ["2.1.0", undefined, "outdated", null, "patch", undefined],
    ["2.0.5", ["nonsense"], "outdated", null, "minor", "unlisted"],
    ["2.1.1", [], "current", "2.1.1", null, undefined],
    ["3.0.0-beta.1", ["next"], "outdated", "3.0.0-beta.2", "other", undefined],
    ["3.0.0-dev", [], "current", "2.1.1", null, undefined],
    [null, ["^2.0.0"], "unlocked", "2.1.1", null, undefined],
  ]
) {
  Deno.test(`updateStatus: ${version} under ${ranges}`, () => {
    const { status, wanted, change, withdrawn } = updateStatus(version, ranges, LISTING, semverScheme, 0);
    assert.deepEqual([status, wanted, change, withdrawn?.kind], expected);
  });
}

Deno.test("a package is stale after two years without a release", () => {
  const on = (day) => updateStatus("2.1.1", [], LISTING, semverScheme, Date.parse(day));
  assert.deepEqual([on("2021-12-30").stale, on("2022-01-02").stale, on("2020-01-11").ageDays], [false, true, 10]);
});

Deno.test("outdated asks about direct dependencies, unless told otherwise", async () => {
  await using w = new World();
  lockSampleGraph(w);
  for (const [name, version] of [["fern", "1.0.0"], ["rake", "3.0.0"], ["moss", "2.1.0"], ["moss", "2.4.0"]]) {
    w.publish(name, version);
  }
  const asked = async (...args) =>
    (await findOutdated(await w.session(), ...args)).dependencies.map(({ name, wanted }) => `${name} ${wanted}`);
  assert.deepEqual(await asked(), ["fern 1.0.0", "rake 3.0.0"]);
  assert.deepEqual(w.forge.paths.sort(), ["/npm/fern", "/npm/rake"]);
  assert.deepEqual(await asked(["dev"]), ["rake 3.0.0"]);
  assert.deepEqual(await asked(["moss"]), ["moss 2.4.0"]);
  assert.equal((await asked([], { transitive: true })).length, 5);
  await assert.rejects(findOutdated(await w.session({ offline: true })), /while offline/);
});

Deno.test("a package whose registry fails is shown as failed, and the rest are still checked", async () => {
  await using w = new World();
  const git = `git+https://github.com/acme/vine.git#${"a".repeat(40)}`;
  lockProject(w, { dependencies: { fern: "^1.0.0", moss: "^1.0.0", vine: git } }, {
    fern: ["1.0.0"],
    moss: ["1.0.0"],
    vine: ["1.0.0", {}, { resolved: git }],
  });
  w.publish("fern", "1.0.0", undefined, { deprecated: "use \x1b[31mbracken" });
  w.publish("fern", "1.1.0");
  w.forge.route("/npm/moss", () => new Response("", { status: 401 }));
  const { code, stdout, stderr } = await w.run(["outdated"]);
  assert.equal(code, 1);
  assert.match(stdout, /fern +1.0.0 ! +1.1.0 +1.1.0 +minor.*\nmoss .* failed.*\nvine .* from git/);
  assert.match(stdout, /fern@1.0.0 is deprecated: use \\u001b/);
  assert.match(stderr, /error: moss: .*401/);
  assert.doesNotMatch(stdout + stderr, /up to date/);
});
