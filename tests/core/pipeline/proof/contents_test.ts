import assert from "node:assert/strict";
import fc from "fast-check";
import { compareContents } from "../../../../core/pipeline/content/contents.ts";
import { readEmbeddedSources } from "../../../../core/pipeline/content/source_maps.ts";

const bytes = (text) => new TextEncoder().encode(text);

Deno.test("contents: an inserted call is never put down to packaging", async () => {
  const line = fc.constantFrom("a();", "// note", "", 'v = "1.2.3";', 'v = "dev";', "id = '$Format:%H$';", "b(); // c");
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 8 }), fc.nat(), fc.boolean(), async (lines, place, isStripped) => {
      const kept = lines.filter((each) => !isStripped || each && !each.startsWith("//"))
        .map((each) => each.replace("dev", "1.2.3"));
      const published = kept.toSpliced(place % (kept.length + 1), 0, 'run("1.2.3");').join("\r\n");
      const options = { isTemplate: true, version: "1.2.3" };
      assert.equal(await compareContents(bytes(lines.join("\n")), bytes(published), options), undefined);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("contents: two files that are not UTF-8 are told apart", async () => {
  const options = { isTemplate: false, version: null };
  assert.equal(await compareContents(Uint8Array.of(0xe9, 10), Uint8Array.of(0xe8, 10), options), undefined);
  assert.equal(await compareContents(Uint8Array.of(0xe9, 10), Uint8Array.of(0xe9, 13, 10), options), "line-ends");
  // What a compiler puts in a source map for such a file.
  assert.equal(await compareContents(Uint8Array.of(0xe9, 10), bytes("\ufffd\n"), options), "line-ends");
});

for (
  const [source, path] of [
    ["../src/a.ts", "src/a.ts"],
    ["..\\src\\a.ts", "src/a.ts"],
    ["webpack://@acme/fern/./src/a.ts", "src/a.ts"],
    ["webpack:///src/a.ts", "src/a.ts"],
    ["file:///build/fern/src/a.ts", "build/fern/src/a.ts"],
    ["../../other/a.ts", "../other/a.ts"],
    ["webpack://fern/webpack/bootstrap", undefined],
    ["\0helpers.js", undefined],
  ]
) {
  Deno.test(`source maps: the path of ${JSON.stringify(source)}`, () => {
    const map = bytes(`\ufeff)]}'\n${JSON.stringify({ sources: [source], sourcesContent: ["a"] })}`);
    assert.equal(readEmbeddedSources("dist/a.js.map", map)[0]?.path, path);
  });
}
