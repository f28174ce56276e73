import assert from "node:assert/strict";
import fc from "fast-check";
import { parseSums } from "../../../ecosystems/go/lockfile.ts";
import { parseManifest } from "../../../ecosystems/go/manifest.ts";
import { readImportPage } from "../../../ecosystems/go/repository.ts";
import { matchesPrefix, parseProxies } from "../../../ecosystems/go/settings.ts";

const SEEDED = { seed: 7, numRuns: 200 };
const path = fc.stringMatching(/^[a-z]{1,5}\.test(\/[A-Za-z0-9_-]{1,6}){0,3}$/);
const version = fc.stringMatching(/^v\d\.\d{1,2}\.\d(-rc\.\d)?(\+incompatible)?$/);
const meta = (content) => `<meta name="go-import" content="${content}">`;

Deno.test("go.mod: requirements read back in any layout", () => {
  const requirement = fc.record({ path, version, indirect: fc.boolean() });
  const layout = [fc.boolean(), fc.constantFrom(" ", "\t", " \t "), fc.constantFrom("", '"', "`")];
  fc.assert(
    fc.property(fc.array(requirement), ...layout, (requires, inBlock, gap, quote) => {
      const lines = requires.map((r) =>
        `${gap}${quote}${r.path}${quote}${gap}${r.version}${r.indirect ? `//${gap}indirect` : ""}${gap}`
      );
      const text = (inBlock ? ["require (", ...lines, ")"] : lines.map((line) => `require${line}`)).join("\n// (\n");
      const manifest = parseManifest(text);
      assert.deepEqual(manifest.problems, []);
      assert.deepEqual(manifest.requires.map(({ line: _, ...rest }) => rest), requires.map((r) => ({ ...r })));
    }),
    SEEDED,
  );
});

Deno.test("go.sum: a zip's hash is found on either side of its go.mod's", () => {
  fc.assert(
    fc.property(path, version, fc.boolean(), (name, at, isReversed) => {
      const lines = [`${name} ${at} h1:zip=`, `${name} ${at}/go.mod h1:mod=`];
      assert.deepEqual([...parseSums((isReversed ? lines.reverse() : lines).join("\n")).hashes], [[
        `${name} ${at}`,
        "zip=",
      ]]);
    }),
    SEEDED,
  );
});

Deno.test("go parsers: mutated input never throws, and problems point into the file", () => {
  const sample = `module a.test/m\nrequire (\n"b.test/x" v1.0.0\n)\nreplace a => ./b\nretract [v1.0.0, v1.1.0]\n` +
    `b.test/x v1.0.0 h1:a=\n${meta("a.test/m git https://a.test/&#109;")}`;
  const insertion = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom(...'()"`\\\n[]<*', "//", "=>", "<!--"));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(sample.length), fc.nat(5), insertion)), (edits) => {
      const text = edits.reduce((now, [at, cut, added]) => now.slice(0, at) + added + now.slice(at + cut), sample);
      const lines = [...parseManifest(text).problems.map(({ line }) => line), parseSums(text).malformedLine ?? 1];
      assert.ok(lines.every((line) => line >= 1 && line <= text.split("\n").length));
      assert.ok(!readImportPage(text, "a.test/m")?.directory.split("/").includes(".."));
      assert.equal(matchesPrefix(`${text},a.test`, "a.test/m"), true);
    }),
    SEEDED,
  );
});

for (
  const [globs, name, expected] of [
    ["a.test", "a.test/x/y", true],
    ["a.test/x/", "a.test/x", true],
    ["a.test/x", "a.test/xy", false],
    ["b.test, *.corp.test", "git.corp.test/x", true],
    ["a.test/*/y", "a.test/x", false],
    ["a.test/[w-y]?", "a.test/x1", true],
    ["a.test/[^x]*", "a.test/x1", false],
    ["*a".repeat(50) + "b", "a".repeat(200), false],
    ["", "a.test", false],
  ]
) {
  Deno.test(`matchesPrefix: ${globs.slice(0, 20)}`, () => assert.equal(matchesPrefix(globs, name), expected));
}

Deno.test("parseProxies: stops at direct, and skips folders", () => {
  assert.deepEqual(parseProxies("a.test/go/|file:///cache, http://b.test,direct,https://c.test"), [
    { url: "https://a.test/go", isOptional: true },
    { url: "http://b.test", isOptional: false },
  ]);
});

for (
  const [what, html, directory] of [
    ["the root", meta("a.test/kit git https://r.test/k"), "conf"],
    ["a subfolder", meta("a.test/kit git https://r.test/k go/"), "go/conf"],
    ["loose markup", "<META\ncontent='a.test/kit/conf\n git https:&#x2F;&#47;r.test/k' name=go-import />", ""],
    ["a proxy first", meta("a.test/kit mod https://p.test") + meta("a.test/kit git https://r.test/k"), "conf"],
    ["another prefix", meta("a.test/ki git https://r.test/k"), undefined],
    ["a comment", `<!-- ${meta("a.test/kit git https://r.test/k")} -->`, undefined],
    ["Mercurial", meta("a.test/kit hg https://r.test/k"), undefined],
    ["a way out", meta("a.test/kit git https://r.test/k ../.."), undefined],
  ]
) {
  Deno.test(`readImportPage: ${what}`, () => {
    const expected = directory === undefined ? undefined : { repository: "https://r.test/k", directory };
    assert.deepEqual(readImportPage(html, "a.test/kit/conf/v2"), expected);
  });
}
