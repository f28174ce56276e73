import assert from "node:assert/strict";
import { parsePatchName } from "../../../ecosystems/npm/installed/patch_package.ts";
import { machine } from "../../support/plugin.ts";
import npm from "../../../ecosystems/npm/mod.ts";

const FERN = { name: "fern", version: "1.0.0" };
const installed = (key, version = "1.0.0") => ({ [`node_modules/${key}/package.json`]: { ...FERN, version } });
const root = (manifest) => ({ "package.json": manifest });
const member = (manifest) => ({ ...root({ workspaces: ["app"] }), "app/package.json": manifest });
const USES = { dependencies: { fern: "^1" } };

async function patchesOf(files, tool, release = FERN) {
  using made = machine(npm, { files });
  const patches = await made.ecosystem.patches(release, made.context);
  for (const patch of patches) assert.equal(patch.tool, tool);
  return patches.map(({ file }) => file);
}

for (
  const [file, keys, version = "1.0.0"] of [
    ["fern+1.0.0.patch", ["fern"]],
    ["@acme+fern+1.0.0-rc.1.dev.patch", ["@acme/fern"], "1.0.0-rc.1"],
    ["@acme+moss++fern+1.0.0+002+fix-2.0.0.patch", ["@acme/moss", "fern"]],
    ["@acme/fern:1.0.0.patch", ["@acme/fern"]],
    ["fern@1.0.0.patch"],
    ["fern+1.0.0+title.patch"],
    ["..++fern+1.0.0.patch"],
  ]
) {
  Deno.test(`parsePatchName: ${file}`, () => assert.deepEqual(parsePatchName(file), keys && { keys, version }));
}

const script = (postinstall) => ({ scripts: { postinstall } });

for (
  const [title, file, files, applies] of [
    ["before installing", "patches/fern+1.0.0.patch", {}, true],
    ["another package", "patches/ferns+1.0.0.patch", root(USES), false],
    ["made for an older version", "patches/fern+0.9.0.patch", installed("fern"), true],
    ["made for an older version, before installing", "patches/fern+0.9.0.patch", root(USES), true],
    ["another version is declared", "patches/fern+2.0.0.patch", root({ dependencies: { fern: "2" } }), false],
    ["another version is installed there", "patches/fern+1.0.0.patch", installed("fern", "2.0.0"), false],
    ["nested", "patches/moss++fern+1.0.0.patch", installed("moss/node_modules/fern"), true],
    ["another version is nested", "patches/moss++fern+2.0.0.patch", { ...root(USES), ...installed("fern") }, false],
    [
      "an alias",
      "patches/old+1.0.0.patch",
      { ...root({ dependencies: { old: "npm:fern@1" } }), ...installed("old") },
      true,
    ],
    ["--patch-dir", "my fixes/fern+1.0.0.patch", root(script('tsc && npx patch-package --patch-dir "my fixes"')), true],
    ["outside --patch-dir", "patches/fern+1.0.0.patch", root(script("patch-package --patch-dir=fixes")), false],
    ["in a member", "app/patches/fern+1.0.0.patch", member(USES), true],
    ["a member's --patch-dir", "fixes/fern+1.0.0.patch", member(script("patch-package --patch-dir ../fixes")), true],
  ]
) {
  Deno.test(`patch-package: ${title}`, async () =>
    assert.deepEqual(await patchesOf({ ...files, [file]: "" }, "patch-package"), applies ? [file] : []));
}

const pnpm = (patchedDependencies) => ({ pnpm: { patchedDependencies } });
const yarn = (files, range = "npm%3A1.0.0") => ({ fern: `patch:fern@${range}#${files}` });

for (
  const [tool, title, files, expected] of [
    ["pnpm", "the exact version wins", root(pnpm({ fern: "a", "fern@^1": "b", "fern@1.0.0": "./c" })), ["c"]],
    ["pnpm", "then a range", root(pnpm({ "fern@*": "a", "fern@^1": "b", "fern@1.0.1": "c" })), ["b"]],
    ["pnpm", "then the name", root(pnpm({ fern: "a", "fern@^2": "b" })), ["a"]],
    ["pnpm", "pnpm-workspace.yaml, beside a lockfile without paths", {
      "pnpm-workspace.yaml": "patchedDependencies:\n  fern: a\n",
      "pnpm-lock.yaml": "patchedDependencies:\n  fern: 0123abcd\n",
    }, ["a"]],
    ["pnpm", "the lockfile decides between settings", {
      ...root(pnpm({ fern: "b" })),
      "pnpm-workspace.yaml": "patchedDependencies:\n  fern: a\n",
      "pnpm-lock.yaml": "patchedDependencies:\n  fern:\n    hash: 0123abcd\n    path: b\n\nimporters: {}\n",
    }, ["b"]],
    ["pnpm", "a member that shares the lockfile", member({ ...USES, ...pnpm({ fern: "a" }) }), []],
    ["pnpm", "a member with its own", { ...member({ ...USES, ...pnpm({ fern: "a" }) }), "app/pnpm-lock.yaml": "" }, [
      "app/a",
    ]],
    ["npm", "a range", { ...root({ patchedDependencies: { fern: "a", "fern@^1": "b" } }), "package-lock.json": {} }, [
      "b",
    ]],
    ["Bun", "exact versions only", root({ patchedDependencies: { "fern@^1": "a", "fern@1.0.0": "b" } }), ["b"]],
    ["Yarn", "from the root and from a member", member({ dependencies: yarn("~/a&optional!./b") }), ["a", "app/b"]],
    ["Yarn", "resolutions", root({ resolutions: { "moss/fern@npm:^1": yarn("./a").fern } }), ["a"]],
    ["Yarn", "a patched patch", root({ dependencies: yarn("b", "patch%3Afern@npm%253A1.0.0%23a") }), ["a", "b"]],
    ["Yarn", "another version", root({ dependencies: yarn("a", "npm%3A2.0.0") }), []],
    ["Yarn", "its own patches", root({ dependencies: yarn("~builtin<compat/fern>") }), []],
  ]
) {
  Deno.test(`${tool}'s patches: ${title}`, async () => assert.deepEqual(await patchesOf(files, tool), expected));
}
