import assert from "node:assert/strict";
import { COMMIT, npmProject, scan } from "./support.ts";

const FERN = { dependencies: { fern: "^1.0.0" } };
const LOCKED = npmProject(FERN, { fern: { version: "1.0.0" } });
const withPeer = (more) => ({ version: "1.0.0", peerDependencies: { moss: "^2.0.0" }, ...more });
const fromGit = (ref) =>
  npmProject({ dependencies: { fern: `acme/fern#${ref}` } }, {
    fern: { version: "1.0.0", resolved: `github:acme/fern#${COMMIT}` },
  });

for (
  const [title, files, code, place, pattern] of [
    [
      "no lock",
      { "package.json": { ...FERN, packageManager: "pnpm@9.0.0" } },
      "no-lock",
      "package.json",
      /pnpm install/,
    ],
    ["a binary lock", { "package.json": FERN, "bun.lockb": "\0" }, "unreadable", "bun.lockb", /--save-text-lockfile/],
    ["an empty lock", { "package.json": FERN, "pnpm-lock.yaml": "" }, "unreadable", "pnpm-lock.yaml:1", /pnpm install/],
    [
      "a broken yarn.lock",
      { "package.json": FERN, "yarn.lock": 'fern@1:\n  version "1' },
      "unreadable",
      "yarn.lock:2",
      /quotation/,
    ],
    [
      "a newer lock",
      { ...LOCKED, "package-lock.json": { ...LOCKED["package-lock.json"], lockfileVersion: 9 } },
      "newer-format",
      "package-lock.json",
      /format 9/,
    ],
    ["a removed package", { ...LOCKED, "package.json": {} }, "out-of-step", "package-lock.json", /no longer declared/],
    [
      "a changed ref",
      { ...fromGit("v1.0.0"), "package.json": fromGit("v2.0.0")["package.json"] },
      "out-of-step",
      "package-lock.json",
      /fern/,
    ],
    ["a stale rival", { ...LOCKED, "yarn.lock": "# empty" }, "rival-locks", "package-lock.json", /git rm yarn.lock/],
    [
      "a branch",
      fromGit("main"),
      "moving-branch",
      "package.json:3",
      new RegExp(`npm install 'fern@acme/fern#${COMMIT}'`),
    ],
    [
      "a wrong peer",
      npmProject(FERN, { fern: withPeer(), moss: { version: "1.0.0" } }),
      "unmet-peer",
      "package-lock.json",
      /1.0.0 is locked/,
    ],
    ["a missing peer", npmProject(FERN, { fern: withPeer() }), "unmet-peer", "package-lock.json", /none is locked/],
    [
      "a nested override",
      npmProject({ ...FERN, overrides: { fern: { ".": "2.0.0" } } }, { fern: { version: "2.0.0" } }),
      "override",
      "package.json:7",
      /fern is overridden to 2/,
    ],
    [
      "pnpm's override",
      { "pnpm-workspace.yaml": "overrides:\n  'a>@b/c@>=1': 2.0.0" },
      "override",
      "pnpm-workspace.yaml:2",
      /@b\/c is/,
    ],
    [
      "an unknown protocol",
      npmProject({ dependencies: { fern: "odd:1" } }, {}),
      "unresolved",
      "package.json:3",
      /odd:/,
    ],
    [
      "a missing catalog",
      npmProject({ dependencies: { fern: "catalog:x" } }, {}),
      "unresolved",
      "package.json:3",
      /catalog `x`/,
    ],
    [
      "a list of dependencies",
      { "package.json": { dependencies: ["fern"] } },
      "unresolved",
      "package.json:2",
      /not an object/,
    ],
    [
      "a URL import",
      { "deno.json": { imports: { x: "https://example.test/x.ts" } } },
      "unresolved",
      "deno.json:3",
      /left out: x/,
    ],
  ]
) {
  Deno.test(`finding: ${title}`, async () => {
    const { findings, codes } = await scan(files);
    assert.deepEqual(codes, [code]);
    const [{ file, line, message, fix }] = findings;
    assert.equal(line ? `${file}:${line}` : file, place);
    assert.match(`${message} ${fix}`, pattern);
  });
}

for (
  const [title, files] of Object.entries({
    "an absent optional peer": npmProject(FERN, {
      fern: withPeer({ peerDependenciesMeta: { moss: { optional: true } } }),
    }),
    "an excused peer": npmProject({ ...FERN, pnpm: { peerDependencyRules: { ignoreMissing: ["mo*"] } } }, {
      fern: withPeer(),
    }),
    "an absent optional package": npmProject({ optionalDependencies: { fern: "^1.0.0" } }, {}),
    "two ranges for one name": npmProject({ ...FERN, devDependencies: { fern: "^2.0.0" } }, {
      fern: { version: "2.0.0" },
    }),
    "a locked tag": npmProject({ dependencies: { fern: "next" } }, { fern: { version: "2.0.0-rc.1" } }),
    "Bun's copy of its lock": {
      "package.json": FERN,
      "bun.lockb": "\0",
      "yarn.lock": '#\n# bun ./bun.lockb\nfern@^1.0.0:\n  version "1.0.0"',
    },
  })
) Deno.test(`no finding: ${title}`, async () => assert.deepEqual((await scan(files)).findings, []));

Deno.test("only an open-ended range is unpinned", async () => {
  const { findings } = await scan({ "package.json": { dependencies: { a: "*", b: "^1.0.0", c: ">=1", d: "latest" } } });
  assert.deepEqual(findings.filter(({ code }) => code === "unpinned").map(({ line }) => line), [3, 5, 6]);
});

Deno.test("the declared package manager's lockfile is preferred", async () => {
  const files = { ...LOCKED, "yarn.lock": 'fern@^1.0.0:\n  version "1.5.0"' };
  for (const [packageManager, version] of [["npm@10.0.0", "1.0.0"], ["yarn@1.22.0", "1.5.0"]]) {
    assert.equal((await scan({ ...files, "package.json": { ...FERN, packageManager } })).row("fern").version, version);
  }
});

for (
  const [file, lock] of Object.entries({
    "package-lock.json": {
      lockfileVersion: 1,
      requires: true,
      dependencies: {
        fern: { version: "1.0.0" },
        moss: { version: "1.0.0", requires: { peat: "1" } },
        peat: { version: "1.0.0" },
      },
    },
    "yarn.lock":
      'fern@^1.0.0:\n  version "1.0.0"\nmoss@1:\n  version "1.0.0"\n  dependencies:\n    peat "1"\npeat@1:\n  version "1.0.0"\n',
    "deno.lock": {
      version: "4",
      specifiers: { "npm:fern@1": "1.0.0", "npm:moss@1": "1.0.0" },
      workspace: { packageJson: { dependencies: ["npm:fern@1", "npm:moss@1"] } },
    },
  })
) {
  Deno.test(`${file} is out of step once a dependency is removed`, async () => {
    const whole = await scan({ "package.json": { ...FERN, devDependencies: { moss: "1" } }, [file]: lock });
    assert.deepEqual(whole.codes, []);
    const { findings } = await scan({ "package.json": FERN, [file]: lock });
    assert.deepEqual(findings.map(({ message }) => message), [
      "is out of step with package.json: moss is locked but no longer declared",
    ]);
  });
}

Deno.test("what Deno locks for its compiler's settings is not left over", async () => {
  const { codes } = await scan({
    "deno.json": { compilerOptions: { jsxImportSource: "npm:fern@1" } },
    "deno.lock": { version: "4", workspace: { dependencies: ["npm:fern@1"] } },
  });
  assert.deepEqual(codes, []);
});
