import assert from "node:assert/strict";
import { safeOutput } from "../../../../core/cli/terminal/pager.ts";
import { findFolderSpans } from "../../../../core/commands/compare/log.ts";
import { pairRows } from "../../../../core/commands/compare/since.ts";
import fc from "fast-check";

for (
  const [before, after, pairs] of [
    ["1.0.0", "1.0.0", ""],
    ["1.0.0", "2.0.0", "1.0.0>2.0.0"],
    ["1.0.0 2.0.0", "2.0.0", "1.0.0>"],
    ["1.0.0 2.0.0", "1.1.0", "2.0.0> 1.0.0>1.1.0"],
    ["1.0.0 2.0.0", "2.1.0 3.0.0", "2.0.0>2.1.0 1.0.0>3.0.0"],
    ["0.3.1", "0.3.2 0.4.0", "0.3.1>0.3.2 >0.4.0"],
  ]
) {
  Deno.test(`pairRows: ${before} to ${after}`, () => {
    const rows = (text) => text.split(" ").map((version) => ({ version }));
    const found = pairRows(rows(before), rows(after));
    assert.equal(found.map(({ before, after }) => `${before?.version ?? ""}>${after?.version ?? ""}`).join(" "), pairs);
  });
}

Deno.test("pairRows: a git dependency changes with its commit, under one version", () => {
  const row = (commit) => ({ version: "1.0.0", source: { kind: "git", url: "u", commit } });
  assert.equal(pairRows([row("a".repeat(40))], [row("b".repeat(40))]).length, 1);
  assert.equal(pairRows([row("a".repeat(40))], [row("a".repeat(7))]).length, 0);
});

Deno.test("findFolderSpans finds every folder on the way", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 2, maxLength: 5 }), async (lengths) => {
      const line = lengths.flatMap((length, index) => Array(length).fill(`${index}`));
      const stays = await findFolderSpans([line[0], line.at(-1)], line.length - 1, (at) => Promise.resolve(line[at]));
      assert.deepEqual(
        stays,
        [...new Set(line)].map((directory) => ({
          directory,
          after: Math.max(0, line.indexOf(directory) - 1),
          until: Math.min(line.length - 1, line.lastIndexOf(directory) + 1),
        })),
      );
    }),
    { seed: 1, numRuns: 50 },
  ));

for (
  const [what, plain, coloured, shown] of [
    ["git's colours stay", "+a\tb\n", "\x1b[32m+a\tb\x1b[m\n", "\x1b[32m+a\tb\x1b[m\n"],
    ["a stranger's colour", "+\x1b[8mx\n", "\x1b[32m+\x1b[8mx\x1b[m\n", "\x1b[32m+\\u001b[8mx\x1b[m\n"],
    ["one that starts the line", "\x1b[8mx\n", "\x1b[8mx\n", "\\u001b[8mx\n"],
    ["a title, without colour", "+\x1b]0;t\x07\n", undefined, "+\\u001b]0;t\\u0007\n"],
    ["carriage returns", "+a\rb\r\n", undefined, "+a\\u000db^M\n"],
    ["a byte that is no UTF-8", "+\x9b2J", undefined, "+\ufffd2J\n"],
    ["outputs out of step", "a\n", "\x1b[2Jb\n", "a\n"],
  ]
) {
  Deno.test(`safeOutput: ${what}`, async () => {
    const bytewise = (text) => text && ReadableStream.from([...text].map((c) => Uint8Array.of(c.charCodeAt(0))));
    assert.equal(
      await new Response(ReadableStream.from(safeOutput(bytewise(plain), bytewise(coloured)))).text(),
      shown,
    );
  });
}
