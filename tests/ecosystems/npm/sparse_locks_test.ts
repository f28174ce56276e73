import assert from "node:assert/strict";
import { COMMIT, npmProject, scan } from "./support.ts";

const pnpm = (format, specifier, version) => ({
  "package.json": { dependencies: { a: specifier } },
  "pnpm-lock.yaml": `lockfileVersion: '${format}'\ndependencies:\n  a: ${JSON.stringify({ specifier, version })}\n`,
});
const deno = (lock) => ({ "deno.json": { imports: { a: "npm:@s/fern@^1.0.0" } }, "deno.lock": lock });

for (
  const [title, files] of Object.entries({
    "pnpm 6 without packages": pnpm("6.0", "npm:@s/fern@^1", "/@s/fern@1.7.2(moss@1.0.0)"),
    "pnpm 9 without packages": pnpm("9.0", "npm:@s/fern@^1", "@s/fern@1.7.2"),
    "Yarn 4 without resolutions": {
      "package.json": { dependencies: { a: "npm:@s/fern@^1" } },
      "yarn.lock": '__metadata:\n  version: 8\n"a@npm:@s/fern@^1":\n  version: 1.7.2\n',
    },
    "Deno 3 with only specifiers": deno({
      version: "3",
      packages: { specifiers: { "npm:@s/fern@1": "npm:@s/fern@1.7.2" } },
    }),
    "Deno 4 with only specifiers": deno({ version: "4", specifiers: { "npm:@s/fern@1": "1.7.2_moss@1.0.0" } }),
  })
) {
  Deno.test(`an alias is locked by ${title}`, async () => {
    const { rows, codes } = await scan(files);
    assert.deepEqual([rows, codes], [["@s/fern@1.7.2 runtime"], []]);
  });
}

for (
  const [format, reference] of [
    ["6.0", `github.com/acme/fern/${COMMIT}(moss@1.0.0)`],
    ["9.0", `https://codeload.github.com/acme/fern/tar.gz/${COMMIT}`],
    ["9.0", `git+https://github.com/acme/fern#${COMMIT}`],
  ]
) {
  Deno.test(`pnpm's importer alone gives the commit of ${reference}`, async () => {
    const { source } = (await scan(pnpm(format, "acme/fern#next", reference))).row("a");
    assert.deepEqual(source, { kind: "git", url: "https://github.com/acme/fern", ref: "next", commit: COMMIT });
  });
}

Deno.test("the locked version beats the range where npm's lock has an empty root", async () => {
  const { rows, codes } = await scan({
    "package.json": { dependencies: { fern: "^2.0.0" } },
    "package-lock.json": { lockfileVersion: 3, packages: { "": {}, "node_modules/fern": { version: "1.7.2" } } },
  });
  assert.deepEqual([rows, codes], [["fern@1.7.2 runtime"], ["out-of-step"]]);
});

Deno.test("an alias whose record has no name is what the lock's copy of the manifest asked for", async () => {
  const manifest = { dependencies: { a: "npm:@s/fern@^1.0.0" } };
  const locked = npmProject(manifest, { a: { version: "1.7.2" } });
  const inStep = await scan(locked);
  assert.deepEqual([inStep.rows, inStep.codes], [["@s/fern@1.7.2 runtime"], []]);
  const before = npmProject({ dependencies: { a: "^1.0.0" } }, { a: { version: "1.7.2" } });
  const changed = await scan({ ...before, "package.json": manifest });
  assert.deepEqual([changed.rows, changed.codes], [["@s/fern@null runtime"], ["out-of-step"]]);
});
