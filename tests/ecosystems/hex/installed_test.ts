import assert from "node:assert/strict";
import hex from "../../../ecosystems/hex/mod.ts";
import { machine } from "../../support/plugin.ts";
import { COMMIT, LOCK, MIX, mixfile } from "./fixtures.ts";

const DRUM = { name: "drum_ex", version: "0.9.1" };
const METADATA = `{<<"name">>,<<"drum_ex">>}.\n{<<"version">>,<<"0.9.1">>}.
{<<"files">>,[<<"src/p.yrl">>,<<"src/p.erl">>]}.`;
const TARBALL = ".hex/packages/hexpm/drum_ex-0.9.1.tar";

for (
  const [deps, settings, env, lockfile = "mix.lock"] of [
    ["deps", "app: :app", {}],
    ["libs", 'deps_path: "libs", lockfile: "other.lock"', {}, "other.lock"],
    ["chosen", 'deps_path: "libs"', { MIX_DEPS_PATH: "chosen" }],
  ]
) {
  Deno.test(`hex installedCopy: in ${deps}, the published files and new modules, less what is compiled`, async () => {
    const files = { "mix.exs": mixfile("[]", "", settings), [lockfile]: LOCK };
    for (const file of ["hex_metadata.config", "lib/a/new.ex", "c_src/made.c"]) {
      files[`${deps}/drum/${file}`] = METADATA;
    }
    using made = machine(hex, { files, env });
    assert.deepEqual(await made.ecosystem.installedCopy(DRUM, made.context), {
      kind: "folder",
      folder: `${made.context.folder}/${deps}/drum`,
      files: ["src/p.yrl", "src/p.erl", "lib/a/new.ex"],
      exclude: ["src/p.erl"],
    });
  });
}

Deno.test("hex installedCopy: deps must have this release, else the repository's cached tarball is used", async () => {
  using made = machine(hex, {
    files: { "mix.lock": LOCK, "deps/drum/hex_metadata.config": METADATA, "deps/drum/.hex": "a".repeat(64) },
    home: { [TARBALL]: "", ".hex/drum_ex-0.9.1.tar": "" },
  });
  const copy = (more) => made.ecosystem.installedCopy({ ...DRUM, ...more }, made.context);
  const locked = (digit) => ({ checksums: [{ algorithm: "sha256", value: digit.repeat(64) }] });
  assert.equal((await copy(locked("a"))).kind, "folder");
  const file = `${made.context.host.home}/${TARBALL}`;
  assert.deepEqual(await copy(locked("b")), { kind: "archive", file, inner: "contents.tar.gz" });
  assert.equal(await copy({ version: "1.0.0" }), undefined);
  assert.equal(await copy({ source: { kind: "git", url: "https://git.test/drum" } }), undefined);
  for (const registry of ["hexpm:acme", ".."]) {
    assert.equal(await copy({ source: { kind: "registry", registry } }), undefined);
  }
});

for (
  const [what, name, files, expected] of [
    ["a folder", "drum_ex", { "mix.exs": mixfile('[{:drum, path: "ours", override: true}]') }, "mix.exs"],
    ["a fork", "moss", {}, "mix.exs"],
    ["mix deps.patch", "drum_ex", { "patch/drum.patch": "" }, "patch/drum.patch"],
    ["an override of the version", "skin", { "mix.exs": mixfile('[{:skin, "~> 1.0", override: true}]') }, undefined],
  ]
) {
  Deno.test(`hex patches: ${what}`, async () => {
    using made = machine(hex, { files: { "mix.exs": MIX, "mix.lock": LOCK, ...files } });
    assert.equal((await made.ecosystem.patches({ name, version: "0.9.1" }, made.context))[0]?.file, expected);
  });
}

Deno.test("hex installedCopy: the modules of a git dependency, if its clone is at the commit", async () => {
  using made = machine(hex, { files: { "deps/moss/.git/HEAD": `${COMMIT}\n`, "deps/moss/sub/lib/a.ex": "" } });
  const copy = (commit, directory) => {
    const source = { kind: "git", url: "https://git.test/acme/moss", commit, directory };
    return made.ecosystem.installedCopy({ name: "moss", version: "", source }, made.context);
  };
  const folder = `${made.context.folder}/deps/moss/sub`;
  assert.deepEqual(await copy(COMMIT, "sub"), { kind: "folder", folder, files: ["lib/a.ex"] });
  assert.deepEqual([await copy("f".repeat(40), "sub"), await copy(COMMIT, "../..")], [undefined, undefined]);
});
