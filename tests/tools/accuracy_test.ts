import assert from "node:assert/strict";
import { join } from "node:path";
import { BUILT_IN } from "../../ecosystems/mod.ts";
import { findClone } from "../../tools/accuracy/clones.ts";
import { ecosystemOf, KINDS, readReleases } from "../../tools/accuracy/releases.ts";
import { summary, tables } from "../../tools/accuracy/report.ts";
import { runReleases } from "../../tools/accuracy/run.ts";
import { verdictOf } from "../../tools/accuracy/verdict.ts";
import { tempFolder } from "../support/folder.ts";
import { git, Upstream } from "../support/git.ts";
import { registered } from "../support/plugin.ts";
import { CHECKOUT, npmPackage, World } from "../support/world.ts";

Deno.test("accuracy: other code is wrong only under a trusted label", () => {
  const real = { commits: ["aaaa", "bbbb"], folders: ["lib"] }, absent = { commits: [], folders: [] };
  for (
    const [release, answer, expected] of [
      [real, { commit: "aaaa11", folder: "lib", match: "verified" }, "right"],
      [real, { commit: "bbbb11", folder: "lib", match: "inferred" }, "right"],
      [real, { commit: "aaaa11", folder: ".", match: "verified" }, "right commit only"],
      [real, { commit: "cccc11", folder: "lib", match: "verified" }, "wrong"],
      [real, { commit: "cccc11", folder: "lib", match: "tag" }, "wrong"],
      [real, { commit: "cccc11", folder: "lib", match: "inferred" }, "missed"],
      [real, { error: "no commit found" }, "missed"],
      [absent, { error: "no commit found" }, "right"],
      [absent, { commit: "cccc11", folder: ".", match: "approximate" }, "right"],
      [absent, { commit: "cccc11", folder: ".", match: "tag" }, "wrong"],
    ]
  ) assert.equal(verdictOf(release, answer), expected, JSON.stringify(answer));
});

Deno.test("accuracy: every release of the list has a whole label", () => {
  const releases = readReleases();
  for (const { repository, spec, kind, commits, folders, reason } of releases) {
    assert.match(repository, /^[\w-]+\/[\w.-]+$/);
    assert.match(spec, /^\w+:\S+@v?\d\S*$/);
    assert.deepEqual([commits.length > 0, folders.length > 0], [kind !== "absent", kind !== "absent"], spec);
    for (const commit of commits) assert.match(commit, /^[0-9a-f]{12}$/, spec);
    for (const folder of folders) assert.match(folder, /^(\.|[\w-]+(\/[\w-]+)*)$/, spec);
    assert(reason, spec);
  }
  assert.equal(new Set(releases.map(({ spec }) => spec)).size, releases.length);
  assert.deepEqual(new Set(releases.map(({ kind }) => kind)), new Set(KINDS));
  const ids = BUILT_IN.map((plugin) => registered(plugin).ecosystem.id);
  assert.deepEqual(releases.map(ecosystemOf).filter((id) => !ids.includes(id)), []);
});

Deno.test("accuracy: a plain clone is served with all its branches, and the answers are counted", async () => {
  using folder = tempFolder();
  const upstream = new Upstream(join(folder.path, "upstream"));
  const first = upstream.commit(npmPackage("lark", "1.0.0", "lib"), "v1.0.0");
  upstream.git("switch", "-q", "-c", "maintenance");
  const fix = upstream.commit(npmPackage("lark", "1.0.1", "lib"));
  upstream.git("switch", "-q", "trunk");
  const [full, shallow] = ["full", "shallow"].map((name) => join(folder.path, name));
  git(".", "clone", "-q", upstream.folder, join(full, "lark"));
  git(".", "clone", "-q", "--no-local", "--depth=1", "--branch=maintenance", upstream.folder, join(shallow, "lark"));
  const label = { repository: "acme/lark", commits: [fix.slice(0, 12)], folders: ["lib"] };
  const releases = [
    { ...label, spec: "npm:lark@1.0.1", kind: "untagged" },
    { ...label, spec: "npm:lark@1.0.0", kind: "everyday" },
  ];

  assert.match(findClone(full, "acme/wren", releases).problem, /no clone/);
  assert.match(findClone(shallow, "acme/lark", releases).problem, /shallow/);
  assert.match(findClone(full, "acme/lark", [{ commits: ["0123456789ab"] }]).problem, /lacks a labelled commit/);

  const outcomes = await Array.fromAsync(runReleases(findClone(full, "acme/lark", releases).gitDir, releases));
  assert.deepEqual(outcomes.map(({ answer }) => answer.commit), [fix, first]);
  const [byEcosystem, byKind] = tables(outcomes).map((table) => table.replace(/ +/g, ""));
  assert.match(byEcosystem, /^\|npm\|2\|1\|0\|0\|1\|/m);
  assert.match(byKind, /^\|everyday\|1\|0\|0\|0\|1\|.*\n\|untagged\|1\|1\|0\|0\|0\|.*\n\|all\|2\|/m);
  assert.match(summary(outcomes), /^1 of 2 are right in commit and folder \(50\.0%\)/);
});

Deno.test("accuracy: the task says how to get the clones that are absent", async () => {
  await using w = new World();
  const [{ repository }] = readReleases();
  const command = [Deno.execPath(), "task", "--quiet", "--config", join(CHECKOUT, "deno.json"), "accuracy"];
  const { code, stdout } = await w.run([".", repository], { command });
  assert.equal(code, 1);
  assert(stdout.includes(`run this in ${w.project}:`), stdout);
  assert(stdout.includes(`git clone --bare https://github.com/${repository} `), stdout);
});
