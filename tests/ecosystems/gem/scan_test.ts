import assert from "node:assert/strict";
import gem from "../../../ecosystems/gem/mod.ts";
import { machine, scanFiles, scanFolder } from "../../support/plugin.ts";
import { COMMIT, GEMFILE, LOCK, scan, warnings } from "./fixtures.ts";

const FILES = { Gemfile: GEMFILE, "Gemfile.lock": LOCK };
const VERSIONS = ["flint 1.4.0", "moss 0.3.0", "bundler 2.6.2", "zones null", "secret 5.0.0.rc1"];
const versions = ({ dependencies }) => dependencies.map(({ name, version }) => `${name} ${version}`);

Deno.test("gem scan: versions, sources and checksums come from the lock", async () => {
  const result = await scan(FILES);
  const [flint, moss, , , secret] = result.dependencies;
  assert.deepEqual(versions(result), VERSIONS);
  assert.deepEqual(flint.checksums, [{ algorithm: "sha256", value: "ab12", file: "flint-1.4.0-arm64-darwin.gem" }]);
  assert.deepEqual(moss.source, {
    kind: "git",
    url: "https://github.com/acme/moss.git",
    commit: COMMIT,
    ref: "next",
    directory: "ruby",
  });
  assert.deepEqual([flint.source, secret.source], [undefined, {
    kind: "registry",
    registry: "https://gems.example.test/team",
  }]);
  assert.deepEqual(result.findings.map(({ code, line }) => [code, line]), [["moving-branch", 3]]);
});

Deno.test("gem scan: the graph has ranges, and no path gems", async () => {
  const { graph, dependencies } = await scan(FILES, { graph: true });
  assert.equal(dependencies[0].node, "flint@1.4.0");
  assert.deepEqual(Object.fromEntries(graph.packages.map((one) => [one.id, one.dependencies])), {
    "moss@0.3.0": [{ node: "flint@1.4.0", constraint: ">= 1.0, < 2" }],
    "flint@1.4.0": [{ node: "spark@2.1.0", constraint: "~> 2.0" }],
    "spark@2.1.0": [{ node: "bundler@2.6.2", constraint: undefined }],
    "secret@5.0.0.rc1": [],
    "bundler@2.6.2": [],
  });
});

for (
  const [title, changes, expected] of [
    ["tabs and stray spaces", { "Gemfile.lock": LOCK.replaceAll("  ", "\t").replaceAll("\n", " \r\n") }, []],
    ["a conditional gem", { Gemfile: GEMFILE.replace(`"~> 1.0"`, `ENV["V"] || "~> 2.0"`) }, []],
    ["a range that moved", { Gemfile: GEMFILE.replace("~> 1.0", "~> 2.0") }, ["out-of-step Gemfile.lock"]],
    ["a branch that changed", { Gemfile: GEMFILE.replace("next", "main") }, ["out-of-step Gemfile.lock"]],
    ["a dropped gem", { "Gemfile.lock": LOCK.replace("  zones", "  zones\n  gone") }, ["out-of-step Gemfile.lock"]],
    ["a new gem", { "Gemfile.lock": LOCK.replace("  zones\n", "") }, ["out-of-step Gemfile.lock"]],
    ["a newer Bundler's section", { "Gemfile.lock": `${LOCK}\nSIGNATURES\n  x\n` }, ["newer-format Gemfile.lock:52"]],
    ["a broken line", { "Gemfile.lock": LOCK.replace("spark (2.1.0)", "spark (2.1") }, ["unreadable Gemfile.lock:23"]],
    ["two lockfiles", { "gems.rb": GEMFILE, "gems.locked": LOCK }, ["rival-locks Gemfile.lock"]],
  ] as const
) {
  Deno.test(`gem scan: ${title}`, async () => {
    const result = await scan({ ...FILES, ...changes });
    assert.deepEqual([versions(result), warnings(result)], [VERSIONS, expected]);
  });
}

Deno.test("gem scan: the lockfile supplies the names that cannot be read", async () => {
  const result = await scan({ ...FILES, Gemfile: "Plugins.all.each { |name| gem name }" });
  assert.deepEqual(versions(result), ["bundler 2.6.2", "flint 1.4.0", "moss 0.3.0", "secret 5.0.0.rc1"]);
  assert.deepEqual(warnings(result), ["unresolved Gemfile:1"]);
});

Deno.test("gem scan: each mismatch with the lockfile says what is locked and what is asked for", async () => {
  const Gemfile = GEMFILE.replace("~> 1.0", "~> 2.0").replace("next", "main").replace(`gem "bundler"`, "");
  const { message } = (await scan({ ...FILES, Gemfile })).findings.find(({ code }) => code === "out-of-step");
  assert.match(message, /flint is locked at 1.4.0, .* ~> 2.0; moss is locked at next, .* main; bundler .* no longer/);
});

Deno.test("gem scan: a local checkout is an override", async () => {
  const { findings } = await scan({ ...FILES, ".bundle/config": `---\nBUNDLE_LOCAL__MOSS: "../moss"\n` });
  assert.equal(findings.find(({ code }) => code === "override")?.fix, "bundle config unset local.moss");
});

Deno.test("gem scan: without a lock, the newest installed version in range is noted", async () => {
  const installed = ["1.2.0", "1.10.0-java", "2.0.0"].map((
    v,
  ) => [`vendor/bundle/ruby/3.3.0/specifications/a-2b-${v}.gemspec`, ""]);
  const { dependencies, findings } = await scan({
    Gemfile: `gem "a-2b", "~> 1.0"\ngem "b"`,
    ...Object.fromEntries(installed),
  });
  assert.deepEqual(dependencies.map((row) => [row.version, row.installed]), [[null, "1.10.0"], [null, undefined]]);
  assert.deepEqual(findings.map(({ code }) => code), ["unpinned", "no-lock"]);
});

Deno.test("gem workspace: a member has a root, and a path gem uses the lock above", async () => {
  using made = machine(gem, {
    files: {
      ...FILES,
      Gemfile: `${GEMFILE}gemspec path: "parts/kit"`,
      "parts/kit/kit.gemspec": `Gem::Specification.new("kit")`,
      "engines/engine/engine.gemspec": `Gem::Specification.new("engine") { |s| s.add_dependency "spark" }`,
    },
  });
  assert.equal(await made.ecosystem.workspaceRoot(made.project("parts/kit")), "../..");
  assert.equal(await made.ecosystem.workspaceRoot(made.project("engines/engine")), undefined);
  assert.deepEqual(versions(await scanFolder(gem, `${made.folder}/engines/engine`)), ["spark 2.1.0"]);
});

Deno.test("gem scan: a gemspec that the Gemfile does not include gives no rows", async () => {
  const spec = (name, needs) => `Gem::Specification.new { |s| s.name = "${name}"; s.add_dependency "${needs}" }`;
  const files = { Gemfile: 'gemspec name: "a"', "a.gemspec": spec("a", "flint"), "b.gemspec": spec("b", "tinder") };
  assert.deepEqual((await scanFiles(gem, files)).dependencies.map(({ name }) => name), ["flint"]);
});
