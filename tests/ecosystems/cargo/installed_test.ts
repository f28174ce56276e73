import assert from "node:assert/strict";
import cargo from "../../../ecosystems/cargo/mod.ts";
import { machine } from "../../support/plugin.ts";

const ASH = { name: "ash", version: "1.0.0" };
const LOCKED = { ...ASH, checksums: [{ algorithm: "sha256", value: "aa" }] };
const GIT = { kind: "git", url: "https://git.test/acme/ash" };
const MANIFEST = '[package]\nname = "ash"\nversion = "1.0.0"\n';
const VENDORING = {
  ".cargo/config.toml": '[source.crates-io]\nreplace-with = "v"\n[source.v]\ndirectory = "vendor"\n',
};
const UNPACKED = ".cargo/registry/src/index.crates.io-0/ash-1.0.0";
const PACKED = ".cargo/registry/cache/index.crates.io-0/ash-1.0.0.crate";

for (
  const [what, release, checksum, isVendored] of [
    ["the locked crate", LOCKED, "aa", true],
    ["a crate that is not locked", ASH, "aa", true],
    ["another registry's crate", LOCKED, "bb", false],
    ["a crate from git", ASH, null, false],
  ]
) {
  Deno.test(`cargo installedCopy: ${what} in the vendor folder`, async () => {
    using made = machine(cargo, {
      files: {
        ...VENDORING,
        "vendor/ash/Cargo.toml": MANIFEST,
        "vendor/ash/.cargo-checksum.json": { files: {}, package: checksum },
      },
      home: { [`${UNPACKED}/Cargo.toml`]: MANIFEST },
    });
    const { context } = made;
    const folder = isVendored ? `${context.folder}/vendor/ash` : `${context.host.home}/${UNPACKED}`;
    assert.deepEqual(await made.ecosystem.installedCopy(release, context), {
      kind: "folder",
      folder,
      exclude: ["target"],
    });
  });
}

Deno.test("cargo installedCopy: a vendored folder that is named without the build metadata", async () => {
  const version = "1.0.0+lib.2";
  using made = machine(cargo, {
    files: { ...VENDORING, "vendor/ash-1.0.0/Cargo.toml": MANIFEST.replace("1.0.0", version) },
  });
  const { folder } = await made.ecosystem.installedCopy({ ...ASH, version }, made.context);
  assert.equal(folder, `${made.context.folder}/vendor/ash-1.0.0`);
});

Deno.test("cargo installedCopy: the cached .crate, only for a release of its registry", async () => {
  using made = machine(cargo, { home: { [PACKED]: "" } });
  const copy = (source) => made.ecosystem.installedCopy({ ...ASH, source }, made.context);
  assert.deepEqual(await copy(), { kind: "archive", file: `${made.context.host.home}/${PACKED}`, strip: 1 });
  assert.equal(await copy(GIT), undefined);
  assert.equal(await copy({ kind: "registry", registry: "sparse+https://corp.test" }), undefined);
});

Deno.test("cargo installedCopy: a git dependency's member in the finished checkout of its commit", async () => {
  const top = ".cargo/git/checkouts/ash-0123456789abcdef";
  using made = machine(cargo, {
    home: {
      [`${top}/aaaaaaa/.cargo-ok`]: "",
      [`${top}/aaaaaaa/Cargo.toml`]: '[workspace]\nmembers = ["crates/*"]',
      [`${top}/aaaaaaa/crates/core/Cargo.toml`]: MANIFEST,
      [`${top}/bbbbbbb/Cargo.toml`]: MANIFEST,
    },
  });
  const copy = (commit) => made.ecosystem.installedCopy({ ...ASH, source: { ...GIT, commit } }, made.context);
  assert.equal((await copy("a".repeat(40))).folder, `${made.context.host.home}/${top}/aaaaaaa/crates/core`);
  for (const commit of ["b".repeat(40), "c".repeat(40), undefined]) assert.equal(await copy(commit), undefined);
});

const APP = '[package]\nname = "app"\nversion = "0.1.0"\n[dependencies]\nash = "1"\n';
const COPY = '[patch.crates-io]\nash = { path = "./target/patch/ash-1.0.0" }\n';
const FOLDER = '[patch.crates-io]\nash = { path = "ours" }\n';
const crate = (version, more = "") => `[[package]]\nname = "ash"\nversion = "${version}"\n${more}\n`;
const LOCK = `[[package]]\nname = "app"\nversion = "0.1.0"\ndependencies = ["ash"]\n${crate("1.0.0")}`;
const PUBLISHED = 'source = "registry+https://github.com/rust-lang/crates.io-index"';

for (
  const [what, manifest, expected, files = {}, release = ASH] of [
    ["patch-crate", `${COPY}[package.metadata.patch]\ncrates = ["ash"]`, ["patches/ash+1.0.0.patch (patch-crate)"]],
    ["a patch file that no setting names", "", []],
    ["patch-crate for another version", '[package.metadata.patch]\ncrates = ["ash"]', [], {}, {
      ...ASH,
      version: "2.0.0",
    }],
    [
      "cargo-patch",
      `${COPY}[workspace.metadata.patch.ash]\nversion = "1"\npatches = ["./a.patch", { path = "b.diff" }]`,
      ["a.patch (cargo-patch)", "b.diff (cargo-patch)"],
    ],
    ["cargo-patch for another version", '[package.metadata.patch.ash]\nversion = "0.9"\npatches = ["a.patch"]', []],
    ["cargo-patch in a member", `${COPY}[workspace]\nmembers = ["m"]`, ["a.patch (cargo-patch)"], {
      "m/Cargo.toml": '[package]\nname = "m"\n[package.metadata.patch.ash]\npatches = ["a.patch"]',
    }],
    ["[patch] by a folder", FOLDER, ["Cargo.toml (`[patch]` by the folder ours)"]],
    ["[patch] in the settings", "", [".cargo/config.toml (`[patch]` by the folder ours)"], {
      ".cargo/config.toml": FOLDER,
    }],
    ["[replace]", `[replace]\n"ash:1.0.0" = { git = "${GIT.url}" }`, [`Cargo.toml (\`[replace]\` by ${GIT.url})`]],
    ["the fork itself", `[patch.crates-io]\nash = { git = "${GIT.url}" }`, [], {}, { ...ASH, source: GIT }],
    ["[patch] for another version", FOLDER, [], { "Cargo.lock": crate("2.0.0") + crate("1.0.0", PUBLISHED) }],
  ]
) {
  Deno.test(`cargo patches: ${what}`, async () => {
    using made = machine(cargo, {
      files: { "Cargo.toml": APP + manifest, "Cargo.lock": LOCK, "patches/ash+1.0.0.patch": "", ...files },
    });
    const patches = await made.ecosystem.patches(release, made.context);
    assert.deepEqual(patches.map(({ file, tool }) => `${file} (${tool})`), expected);
  });
}

Deno.test("cargo scan: a release that a tool copies and patches is still a dependency", async () => {
  using made = machine(cargo, { files: { "Cargo.toml": APP + COPY, "Cargo.lock": LOCK } });
  const { dependencies, graph, findings } = await made.scan({ graph: true });
  assert.deepEqual(dependencies.map(({ name, version, source }) => [name, version, source]), [
    ["ash", "1.0.0", undefined],
  ]);
  assert.deepEqual([graph.packages.map(({ name }) => name), findings.map(({ code }) => code)], [["ash"], ["override"]]);
});
