import assert from "node:assert/strict";
import { join } from "node:path";
import { listCompletions } from "../../core/cli/commands/completions/completions.ts";
import { buildGrammar } from "../../core/cli/commands/completions/grammar.ts";
import { GLOBAL_FLAGS } from "../../core/cli/specs/flags.ts";
import { COMMANDS, DEFAULT_COMMAND } from "../../core/cli/specs/mod.ts";
import { exists, writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { World } from "../support/world.ts";
import { complete, isInstalled, SHELLS } from "./shells.ts";

const ODD_NAME = "odd $(touch ran) `touch ran`;'\"*!x";
const POM = "<project><dependencies><dependency><groupId>org.acme</groupId><artifactId>owl</artifactId>" +
  "<version>1.0</version></dependency></dependencies></project>";

/** Each line as typed, and its last word once completed. */
const LINES = [
  ["compl", "completions"],
  ["-j 2 help unl", "unlock"],
  ["completions f", "fish"],
  ["lark --dry", "--dry-run"],
  ["why --dry", "--dry"],
  ["add --reason runt", "runt"],
  ["check --deny unp", "unpinned"],
  ["check --allow=no-lock,ign", "--allow=no-lock,ignored-lock"],
  ["-C my", "my app/"],
  ["--plugin=./my\\ app/po", "--plugin=./my app/pom.xml"],
  ["--lang=pyt", "--lang=python"],
  ["-C 'my app' scan lark runt", "runtime"],
  ["path -C my\\ app npm:@acme/w", "npm:@acme/wren"],
  ["--directory='my app' why org.acme:o", "org.acme:owl"],
  ["-C 'my app' diff @acme/wren@", "@acme/wren@2.0.0"],
  ["-C 'my app' diff lark lar", "lar"],
  ["remove od", ODD_NAME],
];

for (const shell of SHELLS) {
  Deno.test(`completions in ${shell}`, { ignore: !isInstalled(shell) }, async () => {
    await using w = new World();
    w.depend({ lark: "1.0.0", "@acme/wren": "2.0.0" }, {}, join(w.base, "my app"));
    writeFiles(w.base, { "my app/pom.xml": POM });
    w.library("lark", "1.0.0");
    await w.add("lark@1.0.0");
    git(join(w.study, "typescript", "lark"), "worktree", "add", "--detach", join("..", ODD_NAME));

    const completed = await complete(w, shell, LINES.map(([line]) => line));
    // Zsh removes a folder's trailing slash when no name follows it.
    const plain = (word) => word.replace(/\/$/, "");
    assert.deepEqual(completed.map((words) => plain(words.at(-1))), LINES.map(([, word]) => plain(word)));
    assert.equal(exists(join(w.base, "ran")), false);
  });
}

Deno.test("the grammar has every command and flag of the specs", () => {
  const { commands, ownFlags, places } = buildGrammar(COMMANDS, DEFAULT_COMMAND, GLOBAL_FLAGS);
  for (const { name, flags } of COMMANDS) {
    assert.ok(commands.some(([word]) => word === name), name);
    for (const flag of flags) {
      assert.ok(new Map(ownFlags).get(name).some(([word]) => word === `--${flag.name}`), flag.name);
      assert.equal(
        places.some((place) => place.command === name && place.slots[0] === `--${flag.name}`),
        "value" in flag,
      );
    }
  }
});

Deno.test("a name that is also a command or category is offered with its ecosystem, and nothing is written", async () => {
  await using w = new World();
  const dependencies = { diff: "1.0.0", dev: "1.0.0", lark: "1.0.0" };
  const locked = Object.keys({ ...dependencies, wren: 0 }).map((
    name,
  ) => [`node_modules/${name}`, { version: "1.0.0" }]);
  const packages = { "": { dependencies }, ...Object.fromEntries(locked) };
  packages["node_modules/lark"].dependencies = { wren: "1" };
  writeFiles(w.project, { "package.json": { dependencies }, "package-lock.json": { lockfileVersion: 3, packages } });
  const session = await w.session();
  assert.deepEqual(await listCompletions(session, "dependencies", ""), ["lark", "npm:dev", "npm:diff"]);
  assert.deepEqual(await listCompletions(session, "dependencies", "w"), ["wren"]);
  assert.deepEqual([exists(w.study), w.forge.paths], [false, []]);
});

Deno.test("refs are the project's own, and none outside a checkout", async () => {
  await using w = new World();
  const repo = w.upstream("acme/app");
  repo.commit({}, "v1");
  assert.deepEqual(await listCompletions(await w.session({ cwd: repo.folder }), "refs", ""), ["HEAD", "trunk", "v1"]);
  assert.deepEqual(await listCompletions(await w.session(), "refs", ""), []);
});

Deno.test("an unknown shell is wrong usage", async () => {
  await using w = new World();
  const { code, stdout, stderr } = await w.run(["completions", "tcsh"]);
  assert.deepEqual([code, stdout], [2, ""]);
  assert.match(stderr, /bash, zsh, fish/);
});
