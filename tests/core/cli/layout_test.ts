import assert from "node:assert/strict";
import { clip, sharedFolds, table } from "../../../core/cli/terminal/layout.ts";
import { wrap } from "../../../core/cli/terminal/output.ts";

const PIPE = { isTerminal: () => false };

Deno.test("table: columns align by the width shown, and control characters are escaped", () => {
  const text = table(["Name", "Mark", "Path"], [["日本", "", "a"], ["\x07", "x", ""]], PIPE);
  assert.equal(text, ["Name    Mark  Path", "日本          a", "\\u0007  x"].join("\n"));
});

Deno.test("table: rows fold at the same columns, unless only the last is too wide", () => {
  assert.deepEqual(sharedFolds([24, 7, 33, 16, 22], 80), [3]);
  assert.deepEqual(sharedFolds([90, 7, 70, 16, 22], 80), [1, 2, 3]);
  assert.deepEqual(sharedFolds([7, 30, 8, 120], 80), []);
});

Deno.test("wrap: a command in backticks stays on one line", () => {
  assert.deepEqual(wrap("first run `git fetch --all`, then wait", 20), [
    "first run",
    "`git fetch --all`,",
    "then wait",
  ]);
});

Deno.test("clip: a line is cut to the width shown", () =>
  assert.deepEqual([clip("日本語", 5), clip("abc", 3)], ["日本…", "abc"]));
