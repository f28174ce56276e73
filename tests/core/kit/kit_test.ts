import assert from "node:assert/strict";
import {
  basicAuth,
  keyLineFinder,
  parentPaths,
  parseProvenance,
  percentDecode,
  relativePath,
  shellQuote,
  shortList,
  stripCredentials,
} from "../../../kit.ts";
import { host } from "../../support/plugin.ts";
import { simulateSystem } from "../../support/system.ts";

for (
  const [fn, args, expected] of [
    [shellQuote, ["@acme/fern@1.0.0+b"], "@acme/fern@1.0.0+b"],
    [shellQuote, [":app:dependencies"], ":app:dependencies"],
    [shellQuote, ["fern@>=1"], "'fern@>=1'"],
    [shellQuote, ["=fern"], "'=fern'"],
    [shellQuote, [""], "''"],
    [shortList, [["a", "b", "c"]], "a, b, c"],
    [shortList, [["a", "b", "c", "d", "e"]], "a, b, c and 2 more"],
    [shortList, [["a", "b", "c"], { limit: 2, separator: "; " }], "a; b; and 1 more"],
    [stripCredentials, ["https://token@example.test/a@b"], "https://example.test/a@b"],
    [stripCredentials, ["git+HTTPS://me:p@ss@example.test/a"], "git+HTTPS://example.test/a"],
    [stripCredentials, ["sparse+http://me:pass@example.test"], "sparse+http://example.test"],
    [stripCredentials, ["git+ssh://git:pass@example.test/a"], "git+ssh://git@example.test/a"],
    [stripCredentials, ["ssh://git@example.test:22/a"], "ssh://git@example.test:22/a"],
    [stripCredentials, ["git@example.test:a/b"], "git@example.test:a/b"],
    [basicAuth, ["me", "pä:ss"], "Basic bWU6cMOkOnNz"],
    [percentDecode, ["p%C3%A4%40ss"], "pä@ss"],
    [percentDecode, ["100% a%20b %ff"], "100% a b %ff"],
    [relativePath, ["/home/app", "libs/a", "../b"], "libs/b"],
    [relativePath, ["/home/app", "..", "app"], ""],
    [relativePath, ["/home/app", "libs", "/home/other"], "../other"],
    [parentPaths, ["/home/app"], ["..", "../.."]],
    [parentPaths, ["/"], []],
  ]
) Deno.test(`${fn.name}: ${JSON.stringify(args)}`, () => assert.deepEqual(fn(...args), expected));

const TEXTS = {
  json: '{\n"peer": {\n"fern": "1"},\n"dev": {\n"moss": "fern",\n"fern" : "2"}}',
  yaml: "catalog:\n  fern: 1\noverrides:\n  'fern': 2",
  toml: [
    "[workspace.dependencies]",
    'fern = "1"',
    "[dependencies]",
    '# fern = "0"',
    "fern.workspace = true",
    'moss = { version = "1" }',
    "[target.'cfg(unix)'.dependencies.peat]",
  ].join("\n"),
};

for (
  const [format, keys, line] of [
    ["json", ["dev", "fern"], 6],
    ["json", ["fern"], 3],
    ["json", ["dev", "peat"], 4],
    ["json", ["peat"], undefined],
    ["yaml", ["overrides", "fern"], 4],
    ["toml", ["dependencies", "fern"], 5],
    ["toml", ["dependencies", "moss", "version"], 6],
    ["toml", ["target", "cfg(unix)", "dependencies", "peat"], 7],
    ["toml", ["fern"], undefined],
  ]
) {
  Deno.test(`keyLineFinder: ${keys} in ${format}`, () =>
    assert.equal(keyLineFinder(TEXTS[format], format)(keys), line));
}

Deno.test("parseProvenance reads both versions of SLSA, and only a full commit id", async () => {
  const parse = (predicate) => parseProvenance(btoa(JSON.stringify({ predicate })), host);
  const [uri, commit] = ["git+https://github.com/acme/fern@refs/tags/v1", "a".repeat(40)];
  const expected = { repository: host.repository("https://github.com/acme/fern").url, commit };
  const resolvedDependencies = [{ uri, digest: { gitCommit: commit } }];
  assert.deepEqual(await parse({ buildDefinition: { resolvedDependencies } }), expected);
  assert.deepEqual(await parse({ invocation: { configSource: { uri, digest: { sha1: commit } } } }), expected);
  assert.equal(await parse({ invocation: { configSource: { uri, digest: { sha1: "main" } } } }), undefined);
});

for (const [os, quoted] of [["linux", "'it'\\''s \u2019$HOME'"], ["windows", "'it''s \u2019\u2019$HOME'"]]) {
  Deno.test(`shellQuote: on ${os}, no quote in a word ends it`, () => {
    using _ = simulateSystem(os);
    assert.equal(shellQuote("it's \u2019$HOME"), quoted);
  });
}
