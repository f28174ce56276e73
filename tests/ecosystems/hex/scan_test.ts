import assert from "node:assert/strict";
import hex from "../../../ecosystems/hex/mod.ts";
import { machine, scanFiles } from "../../support/plugin.ts";
import { COMMIT, LOCK, MIX, mixfile, problems } from "./fixtures.ts";

const FILES = { "mix.exs": MIX, "mix.lock": LOCK };

Deno.test("hex scan: names, versions, sources and checksums come from the lock", async () => {
  const { dependencies, findings } = await scanFiles(hex, FILES);
  assert.deepEqual(dependencies.map((row) => [row.name, row.alias, row.version, row.source, row.checksums]), [
    ["drum_ex", "drum", "0.9.1", undefined, [{ algorithm: "sha256", value: "bb" }]],
    ["moss", undefined, null, {
      kind: "git",
      url: "https://github.com/acme/moss.git",
      commit: COMMIT,
      ref: "next",
      directory: "moss",
    }, undefined],
    ["secret", undefined, "1.1.0-rc.1", { kind: "registry", registry: "hexpm:acme" }, [{
      algorithm: "hex-inner",
      value: "cc",
    }]],
  ]);
  assert.deepEqual(findings.map(({ code, line }) => [code, line]), [["override", 5], ["moving-branch", 5]]);
});

Deno.test("hex scan: the graph leaves out optional packages that are not locked, and says what it lacks", async () => {
  const { graph, dependencies } = await scanFiles(hex, FILES, { graph: true });
  assert.deepEqual(graph.packages.map(({ id }) => id), ["drum", "moss", "secret", "skin"]);
  assert.deepEqual([dependencies[0].node, graph.packages[0].dependencies], ["drum", [{
    node: "skin",
    constraint: "~> 1.0",
  }]]);
  assert.match(graph.incomplete, /of moss; `mix deps.tree`/);
});

for (
  const [title, changes, expected] of [
    ["a range that moved", { "mix.exs": MIX.replace("~> 0.9", "~> 1.0") }, ["out-of-step mix.lock"]],
    ["a branch that changed", { "mix.exs": MIX.replace("next", "main") }, ["out-of-step mix.lock"]],
    ["a new package", { "mix.exs": mixfile(`[{:new, "~> 1.0"}]`) }, ["out-of-step mix.lock"]],
    [
      "a package of one environment",
      { "mix.exs": mixfile(`if(Mix.env() == :prod, do: [{:new, "~> 1.0"}], else: [])`) },
      [],
    ],
    ["an unknown kind of entry", { "mix.lock": LOCK.replace(":hex, :skin", ":oci, :skin") }, ["newer-format mix.lock"]],
    ["a missing comma", { "mix.lock": LOCK.replace(`"BB"},`, `"BB"}`) }, ["unreadable mix.lock:3"]],
    ["a lock cut short", { "mix.lock": LOCK.slice(0, -3) }, ["unreadable mix.lock:1"]],
  ] as const
) {
  Deno.test(`hex scan: ${title}`, async () =>
    assert.deepEqual(problems(await scanFiles(hex, { ...FILES, ...changes })), expected));
}

Deno.test("hex scan: without a lock, pins and installed copies count", async () => {
  const { dependencies, findings } = await scanFiles(hex, {
    "mix.exs": mixfile(`[{:a, "== 1.2.3"}, {:b, ">= 0.0.0"}, {:c, git: "https://git.example.test/c", ref: "abc1234"}]`),
    "deps/b/hex_metadata.config": `{<<"name">>,<<"b">>}.\n{<<"version">>,<<"2.0.0">>}.\n`,
  });
  assert.deepEqual(dependencies.map((row) => [row.version, row.installed, row.source?.commit]), [
    ["1.2.3", undefined, undefined],
    [null, "2.0.0", undefined],
    [null, undefined, "abc1234"],
  ]);
  assert.deepEqual(findings.map(({ code }) => code), ["unpinned", "no-lock"]);
});

Deno.test("hex scan: an umbrella covers the applications that it declares", async () => {
  using made = machine(hex, {
    files: {
      "mix.exs": mixfile("[]", "", `apps_path: "apps", apps: [:one, :two]`),
      "mix.lock": LOCK,
      "apps/one/mix.exs": mixfile(`[{:two, "~> 0.1"}, {:skin, "~> 1.0"}]`, "", "app: :one"),
      "apps/two/mix.exs": mixfile("[]", "", "app: :two"),
      "apps/off/mix.exs": mixfile(`[{:other, "~> 1.0"}]`),
    },
  });
  const { dependencies } = await made.scan();
  assert.deepEqual(dependencies.map((row) => [row.name, row.version, row.manifest]), [[
    "skin",
    "1.0.0",
    "apps/one/mix.exs",
  ]]);
  assert.equal(await made.ecosystem.workspaceRoot(made.project("apps/one")), "../..");
  assert.equal(await made.ecosystem.workspaceRoot(made.project("apps/off")), undefined);
});

Deno.test("hex scan: `deps` is read where a macro defines `project`", async () => {
  const text = 'defmodule A do\n  use Acme.Project\n  defp deps, do: [{:drum, "0.9.1"}]\nend\n';
  const { dependencies } = await scanFiles(hex, { "mix.exs": text });
  assert.deepEqual(dependencies.map(({ name, version }) => [name, version]), [["drum", "0.9.1"]]);
});
