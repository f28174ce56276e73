import assert from "node:assert/strict";
import { join, posix } from "node:path";
import { machine } from "../../support/plugin.ts";
import { COMMIT, SHA512 } from "./support.ts";
import npm from "../../../ecosystems/npm/mod.ts";

const FERN = { name: "fern", version: "1.0.0" };
const REPOSITORY = "https://git.example.test/fern.git";
const FROM_GIT = { ...FERN, source: { kind: "git", url: REPOSITORY, commit: COMMIT } };
const LONG = { name: "@acme/a-name-that-is-longer-than-the-limit", version: "1.0.0" };
const HASH = "0123456789abcdef".repeat(2);

const at = (folder, manifest = FERN) => ({ [`${folder}/package.json`]: manifest });
const depends = (dependencies) => ({ "package.json": { dependencies } });
const recorded = (packages) => ({ "node_modules/.package-lock.json": { packages } });
const member = (dependencies) => ({ "package.json": { workspaces: ["app"] }, "app/package.json": { dependencies } });
const stored = (folder, name = "fern") => `node_modules/.pnpm/${folder}/node_modules/${name}`;
const yarnLock = (...locators) => ({
  "yarn.lock": `__metadata:\n  version: 8\n${locators.map((each) => `"${each}":\n  resolution: "${each}"\n`).join("")}`,
});

/** The copy's path from the project. `links` maps each symlink to its target. */
async function find(files, release = FERN, { links = {}, ...options } = {}) {
  using made = machine(npm, { files, ...options });
  for (const [link, target] of Object.entries(links)) {
    Deno.mkdirSync(join(made.folder, posix.dirname(link)), { recursive: true });
    Deno.symlinkSync(join(made.folder, target), join(made.folder, link), { type: "junction" });
  }
  const copy = await made.ecosystem.installedCopy(release, made.context);
  if (copy?.kind === "folder") assert.deepEqual(copy.exclude, ["node_modules"]);
  return copy && posix.relative(made.context.folder, copy.folder ?? copy.file) + (copy.strip ? ` -${copy.strip}` : "");
}

for (
  const [title, folder, files = {}, release = FERN, manifest = release] of [
    ["at the top", "node_modules/fern"],
    ["under an alias", "node_modules/old", depends({ old: "npm:fern@1" })],
    ["in a member", "app/node_modules/fern", member({ fern: "1" })],
    ["under a member's alias at the top", "node_modules/old", member({ old: "npm:fern@1" })],
    ["above the project", "../node_modules/fern"],
    ["nested", "node_modules/a/node_modules/fern", recorded({ "node_modules/a/node_modules/fern": {} })],
    ["under another package's alias", "node_modules/old", recorded({ "node_modules/old": FERN })],
    ["with a `v` in its manifest", "node_modules/fern", {}, FERN, { ...FERN, version: "v1.0.0+build" }],
    ["patched by pnpm", stored(`fern@1.0.0_patch_hash=${HASH}`)],
    ["with a name that pnpm cut", stored(`@acme+a-name-that-is-longer_${HASH}`, LONG.name), {}, LONG],
    [
      "from git by npm",
      "node_modules/fern",
      recorded({ "node_modules/fern": { resolved: `git+${REPOSITORY}#${COMMIT}` } }),
      FROM_GIT,
    ],
    ["from git by pnpm", stored(`fern@git+https+++git.example.test+fern.git+${COMMIT}`), {}, FROM_GIT],
    ["from git by Bun", "node_modules/fern", { "node_modules/fern/.bun-tag": "acme-fern-0123456" }, FROM_GIT],
  ]
) {
  Deno.test(`installedCopy: ${title}`, async () =>
    assert.equal(await find({ ...files, ...at(folder, manifest) }, release), folder));
}

for (
  const [title, files, release] of [
    ["another version", at("node_modules/fern", { ...FERN, version: "1.0.1" })],
    ["another package under its name", at("node_modules/fern", { ...FERN, name: "moss" })],
    ["a copy of a folder", { ...depends({ fern: "file:../fern" }), ...at("node_modules/fern") }],
    ["a fork that an override installs", {
      "package.json": { dependencies: { fern: "1" }, resolutions: { fern: "acme/fern" } },
      ...at("node_modules/fern"),
    }],
    ["a fork that npm installed", {
      ...recorded({ "node_modules/fern": { resolved: `git+${REPOSITORY}#${COMMIT}` } }),
      ...at("node_modules/fern"),
    }],
    ["a member in npm's record", { ...recorded({ "packages/fern": FERN }), ...at("packages/fern") }],
    ["a record that leads outside", { ...recorded({ "../a/node_modules/fern": {} }), ...at("../a/node_modules/fern") }],
    ["a bundled package", {
      ...recorded({ "node_modules/a/node_modules/fern": { inBundle: true } }),
      ...at("node_modules/a/node_modules/fern"),
    }],
    ["an unknown commit", { ...depends({ fern: `git+${REPOSITORY}` }), ...at("node_modules/fern") }, FROM_GIT],
    ["another commit", {
      ...recorded({ "node_modules/fern": { resolved: `git+${REPOSITORY}#${"f".repeat(40)}` } }),
      ...at("node_modules/fern"),
    }, FROM_GIT],
    ["the registry's, for a git dependency", at(stored("fern@1.0.0")), FROM_GIT],
  ]
) {
  Deno.test(`installedCopy is not ${title}`, async () => assert.equal(await find(files, release), undefined));
}

for (
  const [target, isCopy] of [
    [stored("fern@1.0.0_peer@2.0.0"), true],
    ["node_modules/.store/fern-npm-1.0.0-0123456789/package", true],
    [stored("fern@file+..+fern"), false],
    ["packages/fern", false],
  ]
) {
  Deno.test(`installedCopy: a link to ${target}`, async () => {
    const found = await find(at(target), FERN, { links: { "node_modules/fern": target } });
    assert.equal(found, isCopy ? target : undefined);
  });
}

Deno.test("installedCopy: `node_modules` may itself be a link", async () =>
  assert.equal(await find(at("shared/fern"), FERN, { links: { node_modules: "shared" } }), "node_modules/fern"));

Deno.test("installedCopy: npm's cache has the tarball under the lockfile's checksum", async () => {
  const file = `.npm/_cacache/content-v2/sha512/ab/ab/${SHA512.slice(4)}`;
  const release = { ...FERN, checksums: [{ algorithm: "sha512", value: SHA512 }] };
  assert.equal(await find({}, release, { os: "linux", home: { [file]: "" } }), `../home/${file} -1`);
});

const ZIP = "fern-npm-1.0.0-0123456789-10c0.zip";
const PLAIN = yarnLock("fern@npm:1.0.0");

for (
  const [title, file, files, env] of [
    ["the project's cache", `.yarn/cache/${ZIP}`, { ".yarn/cache/fern-npm-1.0.0-0-0123456789-10c0.zip": "" }],
    ["the global cache", `../home/.yarn/berry/cache/${ZIP}`],
    ["`cacheFolder`", `zips/${ZIP}`, { ".yarnrc.yml": "cacheFolder: ./zips" }],
    ["YARN_GLOBAL_FOLDER", `../home/y/cache/${ZIP}`, {}, { YARN_GLOBAL_FOLDER: "~/y" }],
    ["what Plug'n'Play loads", `.yarn/cache/${ZIP}`, { ".pnp.cjs": "", ...at("node_modules/fern") }],
    ["a package without Yarn's own patch", `.yarn/cache/${ZIP}`, {
      ...yarnLock("fern@npm:1.0.0", "fern@patch:fern@npm%3A1.0.0#optional!builtin<compat/fern>::version=1.0.0"),
      ...at("node_modules/fern"),
    }],
  ]
) {
  Deno.test(`installedCopy: Yarn's zip file, ${title}`, async () =>
    assert.equal(await find({ ...PLAIN, ...files, [file]: "" }, FERN, { os: "linux", env }), `${file} -2`));
}

Deno.test("installedCopy: Yarn's cache counts only for what the lockfile takes from a registry", async () => {
  const cache = { [`.yarn/cache/${ZIP}`]: "" };
  assert.equal(await find({ ...cache, ...yarnLock("fern@workspace:fern") }), undefined);
  assert.equal(await find({ ...cache, ...PLAIN }, FROM_GIT), undefined);
});

Deno.test("installedCopy: Yarn's unplugged folder comes before its zip file", async () => {
  const folder = ".yarn/unplugged/fern-virtual-0123456789/node_modules/fern";
  assert.equal(await find({ ...PLAIN, ...at(folder), [`.yarn/cache/${ZIP}`]: "" }), folder);
});

Deno.test("installedCopy: the zip file of a patched package has the name that Yarn 4 gives it", async () => {
  const patched =
    "patch:nanoid@npm%3A4.0.2#./p/n.patch::version=4.0.2&hash=907639&locator=a%40workspace%3Apackages%2Fa";
  const files = {
    ...yarnLock("nanoid@npm:4.0.2", `nanoid@${patched}`),
    ".yarn/cache/nanoid-npm-4.0.2-ae010cad86-10c0.zip": "",
    ".yarn/cache/nanoid-patch-0123456789-10c0.zip": "",
    ".yarn/cache/nanoid-patch-eeca5e7b41-10c0.zip": "",
  };
  const found = await find(files, { name: "nanoid", version: "4.0.2" });
  assert.equal(found, ".yarn/cache/nanoid-patch-eeca5e7b41-10c0.zip -2");
});
