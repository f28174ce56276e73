import assert from "node:assert/strict";
import cargo from "../../../ecosystems/cargo/mod.ts";
import { machine, scanFiles } from "../../support/plugin.ts";

const IO = "registry+https://github.com/rust-lang/crates.io-index";
const [SHA, COMMIT] = ["ab".repeat(32), "c".repeat(40)];
const GIT = "https://git.example.test/acme/fire";

const manifest = (body, name = "app") => `[package]\nname = "${name}"\nversion = "0.1.0"\n${body}\n`;
const crate = (name, version, source, dependencies = [], more = "") =>
  `[[package]]\nname = "${name}"\nversion = "${version}"\n${source ? `source = "${source}"\n` : ""}` +
  `dependencies = ${JSON.stringify(dependencies)}\n${more}\n`;
const app = (...dependencies) => crate("app", "0.1.0", "", dependencies);
const rows = (scan) => scan.dependencies.map(({ name, version, category }) => `${name} ${version} ${category}`);
const places = (scan) => scan.findings.map(({ code, file, line }) => `${code} ${file}:${line ?? ""}`);
const scanOf = (body, lock, options) =>
  scanFiles(cargo, { "Cargo.toml": manifest(body), ...lock ? { "Cargo.lock": lock } : {} }, options);

Deno.test("cargo scan: every table, with pins but no lock", async () => {
  const scan = await scanOf(`[dependencies]\na = "1.2.3"\nb = { version = "= 2.0.1", optional = true }
local = { path = "../x", version = "1" }\n[dev_dependencies]\nc = "=1.2"
[target.'cfg(unix)'.build-dependencies.d]\nversion = ">= 1, < 3"\npackage = "real"\nregistry = "corp"`);
  assert.deepEqual(rows(scan), ["a null runtime", "b 2.0.1 runtime", "c null dev", "real null build"]);
  assert.deepEqual(scan.dependencies.map(({ constraint }) => constraint), ["^1.2.3", "=2.0.1", "=1.2", ">=1, <3"]);
  assert.deepEqual([scan.dependencies[3].alias, scan.dependencies[3].source.registry], ["d", "corp"]);
  assert.deepEqual(places(scan), ["no-lock Cargo.toml:"]);
});

Deno.test("cargo scan: two versions of a crate, and a third that only a dependency uses", async () => {
  const lock = app("ember 0.7.3", "ember 0.8.5") + crate("ember", "0.7.3", IO, ["ember 0.9.0"]) +
    crate("ember", "0.8.5", IO, [], `checksum = "${SHA}"`) + crate("ember", "0.9.0", IO);
  const body = '[dependencies]\nember = ">=0.8"\nold = { package = "ember", version = "0.7" }';
  const scan = await scanOf(body, `version = 4\n${lock}`, { graph: true });
  assert.deepEqual(rows(scan), ["ember 0.8.5 runtime", "ember 0.7.3 runtime"]);
  assert.deepEqual(scan.dependencies[0].checksums, [{ algorithm: "sha256", value: SHA }]);
  const [old, used, indirect] = scan.graph.packages;
  assert.deepEqual(scan.dependencies.map(({ node }) => node), [used.id, old.id]);
  assert.deepEqual(old.dependencies, [{ node: indirect.id }]);
  assert.deepEqual([scan.findings, scan.graph.incomplete], [[], undefined]);
});

Deno.test("cargo scan: the first lock format, with [root], [metadata] and [replace]", async () => {
  const lock = app(`ash 1.0.0 (${IO})`, `ember 0.3.9 (${IO})`).replace("[[package]]", "[root]") +
    crate("ash", "1.0.0", IO) + crate("ember", "0.3.9", IO, [], `replace = "ember 0.3.9 (git+${GIT})"`) +
    crate("ember", "0.3.9", `git+${GIT}#${COMMIT}`) + `[metadata]\n"checksum ash 1.0.0 (${IO})" = "${SHA}"`;
  const body = `[dependencies]\nash = "1"\nember = "0.3"\n[replace]\n"ember:0.3.9" = { git = "${GIT}" }`;
  const scan = await scanOf(body, lock, { graph: true });
  assert.equal(scan.dependencies[0].checksums[0].value, SHA);
  assert.equal(scan.dependencies[1].source.commit, COMMIT);
  assert.equal(scan.graph.packages.length, 2);
  assert.deepEqual(places(scan), ["override Cargo.toml:8", "moving-branch Cargo.toml:8"]);
});

Deno.test("cargo scan: one version from git and from the registry, without the URL's password", async () => {
  const url = GIT.replace("//", "//me:secret@");
  const source = `git+${url}?branch=fix%2Fx`;
  const lock = app(`ember 1.0.0 (${source})`, `ember 1.0.0 (${IO})`) + crate("ember", "1.0.0", `${source}#${COMMIT}`) +
    crate("ember", "1.0.0", IO);
  const body = `[dependencies]\nember = "1"\nnext = { package = "ember", git = "${url}.git", branch = "fix/x" }`;
  const scan = await scanOf(body, lock, { graph: true });
  assert.deepEqual(scan.dependencies.map(({ source }) => source), [undefined, {
    kind: "git",
    url: GIT,
    commit: COMMIT,
    ref: "fix/x",
  }]);
  assert.deepEqual(places(scan), ["moving-branch Cargo.toml:6"]);
  assert.doesNotMatch(JSON.stringify(scan), /secret/);
});

Deno.test("cargo scan: patches apply with a lock and without", async () => {
  const body = `[dependencies]\nash = "1"\nember = "1"\n[patch.crates-io]\nash = { path = "../ash" }
ember = { git = "${GIT}", rev = "ccccccc" }`;
  const lock = app("ash", "ember") + crate("ash", "1.0.0") +
    crate("ember", "1.1.0", `git+${GIT}?rev=ccccccc#${COMMIT}`);
  const [locked, unlocked] = await Promise.all([scanOf(body, lock), scanOf(body)]);
  assert.deepEqual([rows(locked), rows(unlocked)], [["ember 1.1.0 runtime"], ["ember null runtime"]]);
  assert.equal(unlocked.dependencies[0].source.commit, "ccccccc");
  assert.deepEqual(places(locked), ["override Cargo.toml:8", "override Cargo.toml:9"]);
});

Deno.test("cargo scan: a patch in the configuration is not a mismatch", async () => {
  const scan = await scanFiles(cargo, {
    "Cargo.toml": manifest('[dependencies]\nash = "1"'),
    "Cargo.lock": app("ash") + crate("ash", "1.0.0"),
    ".cargo/config.toml": '[patch.crates-io]\nash.path = "../ash"',
  });
  assert.deepEqual([rows(scan), places(scan)], [[], ["override .cargo/config.toml:2"]]);
});

for (
  const [what, body, expected, finding, header = ""] of [
    ["a raised range", 'ember = "2"', ["ember 1.0.0 runtime"], "out-of-step Cargo.lock:"],
    [
      "a new dependency",
      'ember = "1"\nash = "1"',
      ["ember 1.0.0 runtime", "ash null runtime"],
      "out-of-step Cargo.lock:",
    ],
    ["a removed dependency", "", [], "out-of-step Cargo.lock:"],
    ["a move to git", `ember = { git = "${GIT}", tag = "v1" }`, ["ember 1.0.0 runtime"], "out-of-step Cargo.lock:"],
    ["a newer lock", 'ember = "1"', ["ember 1.0.0 runtime"], "newer-format Cargo.lock:", "version = 5\n"],
    ["a broken lock", 'ember = "1"', ["ember null runtime"], "unreadable Cargo.lock:1", "= 1\n"],
    ["any version", 'ember = "*"', ["ember 1.0.0 runtime"], "unpinned Cargo.toml:5"],
    ["nothing to inherit", "ember.workspace = true", [], "unresolved Cargo.toml:5"],
    ["a number for a version", "ember = 1.0", [], "unresolved Cargo.toml:5"],
    ["a name that is none", '"../ember" = "1"', [], "unresolved Cargo.toml:5"],
  ]
) {
  Deno.test(`cargo scan: ${what}`, async () => {
    const scan = await scanOf(`[dependencies]\n${body}`, header + app("ember") + crate("ember", "1.0.0", IO));
    assert.deepEqual([rows(scan), places(scan)], [expected, [finding]]);
  });
}

const needs = (name, more = "") => manifest(`[dependencies]\n${name}-dep = "1"\n${more}`, name);
const WORKSPACE = {
  "Cargo.toml": `[workspace]\nmembers = ["crates/*", "./tools/cli/", "gone"]\nexclude = ["crates/old", "tools"]
[workspace.dependencies]\nfire = { package = "ember", version = "=0.3.9" }\nunused = "1"\nutil = { path = "util" }
[patch.crates-io]\nutil = { path = "util" }`,
  "crates/a/Cargo.toml": needs("a", 'fire.workspace = true\nutil.workspace = true\nold = { path = "../old" }'),
  "crates/old/Cargo.toml": needs("old"),
  "crates/notes/README.md": "",
  "tools/cli/Cargo.toml": needs("cli"),
  "util/Cargo.toml": needs("util", 'a = { path = "../crates/a" }'),
  "fuzz/Cargo.toml": needs("fuzz"),
};

Deno.test("cargo scan: members are listed, matched or reached by path, except the excluded", async () => {
  const scan = await scanFiles(cargo, WORKSPACE);
  assert.deepEqual(scan.dependencies.map(({ manifest, name }) => `${manifest} ${name}`).sort(), [
    "crates/a/Cargo.toml a-dep",
    "crates/a/Cargo.toml ember",
    "tools/cli/Cargo.toml cli-dep",
    "util/Cargo.toml util-dep",
  ]);
  assert.deepEqual(places(scan), ["unresolved Cargo.toml:", "no-lock Cargo.toml:"]);
});

Deno.test("cargo workspaceRoot: only for members, wherever they are", async () => {
  const beside = {
    "ws/Cargo.toml": '[workspace]\nmembers = ["../lib"]',
    "lib/Cargo.toml": manifest('workspace = "../ws"'),
  };
  using made = machine(cargo, { files: { ...WORKSPACE, ...beside } });
  const roots = ["", "crates/a", "util", "crates/old", "fuzz", "lib"]
    .map((folder) => made.ecosystem.workspaceRoot(made.project(folder)));
  assert.deepEqual(await Promise.all(roots), [undefined, "../..", "..", undefined, undefined, "../ws"]);
});

Deno.test("cargo scan: an empty manifest is reported", async () => {
  assert.deepEqual(places(await scanFiles(cargo, { "Cargo.toml": "" })), ["unreadable Cargo.toml:"]);
});

Deno.test("cargo scan: a lock that names no member is in step if its crates fit, and beats the range if not", async () => {
  for (const [range, findings] of [["0.3", []], ["0.4", ["out-of-step Cargo.lock:"]]]) {
    const scan = await scanOf(`[dependencies]\nember = "${range}"`, crate("ember", "0.3.9", IO));
    assert.deepEqual([rows(scan), places(scan)], [["ember 0.3.9 runtime"], findings]);
  }
});

Deno.test("cargo scan: a registry's crate that is still locked as a folder keeps its row", async () => {
  const scan = await scanOf('[dependencies]\nember = "0.3"', app("ember") + crate("ember", "0.3.9", ""));
  assert.deepEqual([rows(scan), places(scan)], [["ember 0.3.9 runtime"], ["out-of-step Cargo.lock:"]]);
});

Deno.test("cargo scan: chains run through local crates that are not members", async () => {
  const rest = crate("ember", "1.0.0", IO, ["fork"]) + crate("fork", "1.0.0", "", ["inner"]) +
    crate("inner", "1.0.0", "", ["ash", "fork"]) + crate("ash", "2.0.0", IO);
  const { graph } = await scanOf('[dependencies]\nember = "1"', app("ember") + rest, { graph: true });
  const [ember, ash] = graph.packages;
  assert.deepEqual([ember.dependencies, graph.incomplete], [[{ node: ash.id }], undefined]);
  const direct = await scanOf('[dependencies]\nfork = { path = "../fork" }', app("fork") + rest, { graph: true });
  assert.match(direct.graph.incomplete, /such as inner/);
});

Deno.test("cargo scan: a patch in the older .cargo/config has its line", async () => {
  const config = '# Local changes.\n[patch.crates-io]\nember = { path = "../ember" }';
  const scan = await scanFiles(cargo, { "Cargo.toml": manifest(""), ".cargo/config": config });
  assert.deepEqual(places(scan), ["override .cargo/config:3"]);
});

Deno.test("cargo scan: a dependency declared alike in two tables has one finding", async () => {
  const entries = (branch) =>
    `ash = "*"\nelm = { git = "${GIT}" }\noak = 1\nyew = { git = "${GIT}", branch = "${branch}" }`;
  const scan = await scanOf(`[dependencies]\n${entries("a")}\n[dev-dependencies]\n${entries("b")}`);
  assert.deepEqual(places(scan), [
    "unresolved Cargo.toml:7",
    "no-lock Cargo.toml:",
    "unpinned Cargo.toml:5",
    "moving-branch Cargo.toml:6",
    "moving-branch Cargo.toml:8",
    "moving-branch Cargo.toml:13",
  ]);
});
