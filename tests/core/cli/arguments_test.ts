import assert from "node:assert/strict";
import { parseCommandLine } from "../../../core/cli/arguments.ts";
import { commandHelp, programHelp } from "../../../core/cli/help.ts";
import { COMMANDS } from "../../../core/cli/specs/mod.ts";

for (
  const [line, command, args] of [
    ["react -y", "add", ["react"]],
    ["-C scan scan dev", "scan", ["dev"]],
    ["--lang path zod", "add", ["zod"]],
    ["add scan", "add", ["scan"]],
    ["-- path", "add", ["path"]],
    ["help path", "path", []],
    ["log fern 1 2 -- src lib", "log", ["fern", "1", "2"]],
    ["repair a b", "repair", ["a", "b"]],
  ]
) {
  Deno.test(`arguments: ${line}`, () => {
    const parsed = parseCommandLine(line.split(" "));
    assert.deepEqual([parsed.command.name, parsed.args], [command, args]);
  });
}

for (
  const [line, message, hint] of [
    ["react --dryrun", /no flag `--dryrun`/, /did you mean `--dry-run`/],
    ["scan --sparse", /no flag `--sparse`/, /belongs to `add`/],
    ["react --repo", /needs a value/, /--repo=<url>/],
    ["react --root --yes", /needs a value/, /--root=<dir>/],
    ["react --yes=no", /takes no value/, /--yes/],
    ["path", /needs more arguments/, /usage: study-deps path/],
    ["move fern", /needs more arguments/, /move <worktree> <path>/],
    ["log fern 1 2 3 -- src", /does not expect `3`/, /usage: study-deps log/],
    ["check all", /does not expect `all`/, /usage: study-deps check$/],
  ]
) {
  Deno.test(`arguments: ${line} is wrong usage`, () => {
    assert.throws(
      () => parseCommandLine(line.split(" ")),
      (error) => message.test(error.message) && hint.test(error.hint),
    );
  });
}

Deno.test("help fits 80 columns, and every example parses as its command", () => {
  for (const text of [programHelp(), ...COMMANDS.map(commandHelp)]) {
    assert.deepEqual(text.split("\n").filter((line) => line.length > 80), []);
  }
  for (const command of COMMANDS) {
    assert(command.examples.length, command.name);
    for (const [example] of command.examples) {
      const words = example.split(/ [|>] /)[0].match(/'[^']*'|"[^"]*"|\S+/g);
      assert.equal(parseCommandLine(words).command, command, example);
    }
  }
});
