import assert from "node:assert/strict";
import cargo from "../../../ecosystems/cargo/mod.ts";
import { split, verdicts, verify } from "../../core/commands/compare/verify/support.ts";
import { tarball } from "../../support/archives.ts";
import { host, registered, treeOf } from "../../support/plugin.ts";
import { World } from "../../support/world.ts";

const { tree, packaging } = registered(cargo).ecosystem;
const HEIR = '[package]\nname = "ember"\nversion.workspace = true\n';
const shared = (version) => `[workspace.package]\nversion = "${version}"\n`;

for (
  const [what, own, others, version] of [
    ["its own version", '[package]\nname = "ember"\nversion = "1.0.0"', {}, "1.0.0"],
    ["the old [project]", '[project]\nname = "ember"\nversion = "0.0.1"', {}, "0.0.1"],
    ["a table given twice", '[package]\nname = "ember"\nversion = "0.1.0"\n[lib]\nname = "e"\n[lib]', {}, "0.1.0"],
    ["the nearest workspace", HEIR, { "Cargo.toml": shared("9.0.0"), "a/Cargo.toml": shared("2.0.0") }, "2.0.0"],
    ["a workspace above a package", HEIR, { "Cargo.toml": shared("9.0.0"), "a/Cargo.toml": "[package]" }, "9.0.0"],
    ["its own workspace", HEIR + shared("3.0.0"), { "Cargo.toml": shared("9.0.0") }, "3.0.0"],
    ["a named workspace", `${HEIR}workspace = "../../ws"`, { "ws/Cargo.toml": shared("4.0.0") }, "4.0.0"],
    ["no workspace", HEIR, {}, undefined],
  ]
) {
  Deno.test(`cargo tree: ${what}`, async () => {
    const [declared] = await tree.read("a/b/Cargo.toml", treeOf({ "a/b/Cargo.toml": own, ...others }), host, "ember");
    assert.deepEqual([declared.name, declared.version], ["ember", version]);
  });
}

Deno.test("cargo tree: a bare workspace declares nothing, and an unpublished crate is marked", async () => {
  const files = treeOf({ "Cargo.toml": shared("1.0.0"), "x/Cargo.toml": `${HEIR}publish = false` });
  assert.deepEqual(await tree.read("Cargo.toml", files, host, "ember"), []);
  assert.equal((await tree.read("x/Cargo.toml", files, host, "ember"))[0].private, true);
});

Deno.test("cargo packaging: the original manifest is compared in place of the rewritten one", () => {
  const kinds = ["Cargo.toml", "Cargo.toml.orig", ".cargo_vcs_info.json", "tests/Cargo.toml"].map(packaging.classify);
  assert.deepEqual(kinds, ["rewritten", undefined, "generated", undefined]);
  assert.deepEqual(packaging.sourcePaths("Cargo.toml.orig"), ["Cargo.toml"]);
});

Deno.test("cargo packaging: a licence or readme may come from a folder above the crate", async () => {
  await using w = new World();
  const manifest = '[package]\nname = "lark"\nversion = "1.0.0"\nrepository = "https://github.com/acme/lark"\n';
  const committed = { COPYING3: "GPL", "crates/README2.md": "read", "crates/lark/Cargo.toml": manifest };
  w.upstream("acme/lark").commit(committed, "v1.0.0");
  const [files, expected] = split({
    "Cargo.toml": [`# made by cargo\n${manifest}`, "rewritten"],
    COPYING3: ["GPL", "copied"],
    "README2.md": ["read", "copied"],
  }, "lark-1.0.0/");
  w.forge.route("/cargo/config.json", { dl: `${w.forge.url}/cargo/dl` });
  w.forge.route("/cargo/la/rk/lark", JSON.stringify({ name: "lark", vers: "1.0.0" }));
  w.forge.route("/cargo/dl/lark/1.0.0/download", await tarball(files));
  assert.deepEqual(verdicts(await verify(w, "cargo:lark@1.0.0")), expected);
});
