import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, namesIn, writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { KEYS, needsTerminal, Terminal, tryRun } from "../support/terminal.ts";
import { COMMAND, npmPackage, World } from "../support/world.ts";

const test = (title, body) => Deno.test(`terminal: ${title}`, needsTerminal, body);
const folder = (w, name = "") => join(w.study, "typescript", name);
const folders = (w) => exists(folder(w)) ? namesIn(folder(w)) : [];

// A prompt's last line shows that all of it has been drawn.
const PICKER = /Which dependencies\?[^]*Type: to search/;
const GO_AHEAD = /Go ahead\?[^]*○ Cancel/;
const SELECT_SOME = /Which ones\?[^]*reed 3\.0\.0/;
const DEFAULT_BRANCH = /Use the default branch for lark 1\.1\.0\?.*\n.*○ Yes \/ ● No/;
const REMOVE = /Remove 1 worktree, and free \d.*\?\n.*○ Yes \/ ● No/;

/** A project that locks fern and moss, and reed for development. Gives the commit of each. */
function threeDependencies(w) {
  w.depend({ fern: "1.0.0", moss: "2.0.0" }, { reed: "3.0.0" });
  const release = (name, version) => w.library(name, version).commits[version];
  return { fern: release("fern", "1.0.0"), moss: release("moss", "2.0.0"), reed: release("reed", "3.0.0") };
}

/** A project that locks lark 1.1.0, which has no commit and no published archive. Gives the default branch's commit. */
function releaseWithoutCommit(w) {
  const { repo } = w.library("lark", "1.0.0");
  w.publish("lark", "1.1.0", repo.url);
  w.depend({ lark: "1.1.0" });
  return repo.git("rev-parse", "HEAD");
}

test("the picker searches, toggles and confirms, and only what was chosen is fetched", async () => {
  await using w = new World();
  const commits = threeDependencies(w);
  await using t = new Terminal(w, []);
  await t.waitFor(PICKER);
  assert.match(t.screen, /◻ fern 1\.0\.0 \(runtime\)\n.*◻ moss 2\.0\.0\n.*◻ reed 3\.0\.0\n/);

  await t.type("MOS");
  await t.waitFor(/Search: MOS. \(1 match\)\n.*◻ moss 2\.0\.0.*\n.*to navigate/);
  await t.type(KEYS.tab);
  await t.waitFor(/◼ moss/);
  await t.type(KEYS.backspace.repeat(3), "dev");
  await t.waitFor(/Search: dev. \(1 match\)\n.*◻ reed 3\.0\.0 \(dev\)/);
  await t.type(KEYS.tab, KEYS.backspace.repeat(3));
  await t.waitFor(/◻ fern.*\n.*◼ moss.*\n.*◼ reed/);
  await t.type(KEYS.down, " ");
  await t.waitFor(/◼ fern.*\n.*◼ moss.*\n.*◼ reed/);
  await t.type(KEYS.down, " ");
  await t.waitFor(/◼ fern.*\n.*◻ moss.*\n.*◼ reed/);
  await t.type(KEYS.enter);

  await t.waitFor(GO_AHEAD);
  assert.match(t.screen, /^fern +1\.0\.0 +acme\/fern +clone \+ worktree +fern-1\.0\.0\nreed +3\.0\.0 /m);
  await t.type(KEYS.enter);
  await t.waitForExit(0);
  assert.match(t.screen, /2 packages: 2 created$/);
  assert.deepEqual(folders(w), ["fern", "fern-1.0.0", "reed", "reed-3.0.0"]);
  assert.equal(git(folder(w, "reed-3.0.0"), "rev-parse", "HEAD"), commits.reed);
});

test("the picker marks what is on disk, and stays open while nothing is chosen", async () => {
  await using w = new World();
  threeDependencies(w);
  await w.add("moss");
  await using t = new Terminal(w, ["--yes"]);
  await t.waitFor(PICKER);
  assert.match(t.screen, /◻ fern 1\.0\.0 \(runtime\)\n.*◻ moss 2\.0\.0 \(on disk\)\n/);
  await t.type(KEYS.enter);
  await t.waitFor(/select at least one/);
  await t.type("oak");
  await t.waitFor(/No matches found/);
  await t.type(KEYS.tab, KEYS.enter);
  await t.waitFor(/No matches found\n.*select at least one/);
  assert.deepEqual(folders(w), ["moss", "moss-2.0.0"]);

  await t.type(KEYS.backspace.repeat(3), "fern", KEYS.tab, KEYS.enter);
  await t.waitForExit(0);
  assert.deepEqual(folders(w), ["fern", "fern-1.0.0", "moss", "moss-2.0.0"]);
});

test("Proceed fetches the plan, writes nothing before, and erases its progress lines", async () => {
  await using w = new World();
  const commits = threeDependencies(w);
  await using t = new Terminal(w, ["fern"]);
  await t.waitFor(GO_AHEAD);
  assert.match(t.screen, /^Package .* In ~\/study\/typescript\/\nfern +1\.0\.0 +acme\/fern +clone \+ worktree /);
  assert(!exists(w.study));

  const reply = Promise.withResolvers();
  w.forge.onChunk = () => reply.promise;
  await t.type(KEYS.enter);
  await t.waitFor(/^[⠀-⣿] acme\/fern: /m).finally(reply.resolve);
  await t.waitForExit(0);
  assert.match(t.screen, /Go ahead\?\n│ +Proceed\nResult +Package +Match +Path\ncreated +fern 1\.0\.0 +verified +\S+$/);
  assert(t.screen.endsWith(folder(w, "fern-1.0.0")));
  assert.equal(git(folder(w, "fern-1.0.0"), "rev-parse", "HEAD"), commits.fern);
});

test("Cancel changes nothing", async () => {
  await using w = new World();
  threeDependencies(w);
  await using t = new Terminal(w, ["all"]);
  await t.waitFor(GO_AHEAD);
  await t.type(KEYS.down, KEYS.down);
  await t.waitFor(/● Cancel/);
  await t.type(KEYS.enter);
  await t.waitForExit(0);
  assert.match(t.screen, /cancelled; nothing was changed$/);
  assert(!exists(w.study));
});

test("with stdout in a file, the plan and the prompt are on the terminal and the file has only JSON", async () => {
  await using w = new World();
  threeDependencies(w);
  const file = join(w.base, "report.json");
  await using t = new Terminal(w, ["fern", "--json"], { command: ["sh", "-c", '"$@" > "$0"', file, ...COMMAND] });
  await t.waitFor(GO_AHEAD);
  assert.match(t.screen, /^fern +1\.0\.0 +acme\/fern/m);
  await t.type(KEYS.enter);
  await t.waitForExit(0);
  assert.deepEqual(JSON.parse(Deno.readTextFileSync(file)).results.map(({ path }) => path), [folder(w, "fern-1.0.0")]);
});

async function openSelectSome(t) {
  await t.waitFor(GO_AHEAD);
  await t.type(KEYS.down, KEYS.enter);
  await t.waitFor(SELECT_SOME);
}

test("Select some starts with everything ticked, and leaves out what is unticked", async () => {
  await using w = new World();
  threeDependencies(w);
  await using t = new Terminal(w, ["all"]);
  await openSelectSome(t);
  assert.match(t.screen, /◼ fern 1\.0\.0 \(clone \+ worktree\)\n.*◼ moss 2\.0\.0.*\n.*◼ reed/);
  await t.type(KEYS.down, " ");
  await t.waitFor(/◻ moss/);
  await t.type(KEYS.enter);
  await t.waitForExit(0);
  assert.match(t.screen, /^created +fern 1\.0\.0 .*\ncreated +reed 3\.0\.0 /m);
  assert.deepEqual(folders(w), ["fern", "fern-1.0.0", "reed", "reed-3.0.0"]);
});

test("Select some with nothing ticked changes nothing", async () => {
  await using w = new World();
  threeDependencies(w);
  await using t = new Terminal(w, ["all"]);
  await openSelectSome(t);
  await t.type(" ", KEYS.down, " ", KEYS.down, " ", KEYS.enter);
  await t.waitForExit(0);
  assert.match(t.screen, /cancelled; nothing was changed$/);
  assert(!exists(w.study));
});

async function reachDefaultBranch(t) {
  await t.waitFor(GO_AHEAD);
  await t.type(KEYS.enter);
  await t.waitFor(DEFAULT_BRANCH);
}

test("the default branch is offered when no commit is found, and is labelled and warned of when taken", async () => {
  await using w = new World();
  const head = releaseWithoutCommit(w);
  await using t = new Terminal(w, ["lark"]);
  await reachDefaultBranch(t);
  assert.match(t.screen, /^error: no commit found for lark 1\.1\.0/m);
  await t.type("y");
  await t.waitForExit(0);
  assert.match(t.screen, /lark 1\.1\.0 +approximate +\S+\/typescript\/lark\nwarning: lark 1\.1\.0: .*default branch/);
  assert.deepEqual(folders(w), ["lark"]);
  assert.equal(git(folder(w, "lark"), "rev-parse", "HEAD"), head);
});

test("the default branch is declined by Enter, and the run fails", async () => {
  await using w = new World();
  releaseWithoutCommit(w);
  await using t = new Terminal(w, ["lark"]);
  await reachDefaultBranch(t);
  await t.type(KEYS.enter);
  await t.waitForExit(1);
  assert.match(t.screen, /Use the default branch.*\n│ +No$/);
  assert(!exists(folder(w, "lark-1.1.0")));
});

test("--yes never takes the default branch, and does not ask", async () => {
  await using w = new World();
  releaseWithoutCommit(w);
  await using t = new Terminal(w, ["lark", "--yes"]);
  await t.waitForExit(1);
  assert.doesNotMatch(t.screen, /Use the default branch|approximate/);
});

for (
  const [answer, key, lastLine, left] of [
    ["y", "y", /removed 1 worktree, and freed \d.*$/, ["fern"]],
    ["n", "n", /cancelled; nothing was changed$/, ["fern", "fern-1.0.0"]],
    ["Enter", KEYS.enter, /cancelled; nothing was changed$/, ["fern", "fern-1.0.0"]],
  ]
) {
  test(`remove shows what would go and asks: ${answer}`, async () => {
    await using w = new World();
    w.library("fern", "1.0.0");
    await w.add("fern@1.0.0");
    await using t = new Terminal(w, ["remove", "fern"]);
    await t.waitFor(REMOVE);
    assert(exists(folder(w, "fern-1.0.0/index.js")));
    await t.type(key);
    await t.waitForExit(0);
    assert.match(
      t.screen,
      /^To remove .*\nworktree +fern 1\.0\.0 .* typescript\/fern-1\.0\.0\n│\n◇ +Remove 1 worktree/,
    );
    assert.match(t.screen, lastLine);
    assert.deepEqual(folders(w), left);
  });
}

test("remove keeps a worktree that was edited while it waited for the answer", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  await w.add("fern@1.0.0");
  await using t = new Terminal(w, ["remove", "fern"]);
  await t.waitFor(REMOVE);
  writeFiles(folder(w, "fern-1.0.0"), { "notes.md": "mine\n" });
  await t.type("y");
  await t.waitForExit(1);
  assert.match(t.screen, /^error: .*fern-1\.0\.0 is kept:\n.*notes\.md/m);
  assert(exists(folder(w, "fern-1.0.0/notes.md")));
});

/** Each prompt: how to prepare the world, the command line, and how to get there. */
const PROMPTS = {
  "the picker": [threeDependencies, [], (t) => t.waitFor(PICKER)],
  "Go ahead?": [threeDependencies, ["all"], (t) => t.waitFor(GO_AHEAD)],
  "Select some": [threeDependencies, ["all"], openSelectSome],
  "the offer of the default branch": [releaseWithoutCommit, ["lark"], reachDefaultBranch],
  "the confirmation of remove": [
    (w) => {
      w.library("fern", "1.0.0");
      return w.add("fern@1.0.0");
    },
    ["remove", "fern"],
    (t) => t.waitFor(REMOVE),
  ],
};

const INTERRUPTIONS = {
  "Ctrl-C": (t) => t.type(KEYS.ctrlC),
  "Ctrl-D": (t) => t.type(KEYS.ctrlD),
  "SIGTERM": (t) => t.kill("SIGTERM"),
};

for (const [prompt, [prepare, args, reach]] of Object.entries(PROMPTS)) {
  for (const [interruption, interrupt] of Object.entries(INTERRUPTIONS)) {
    test(`${interruption} at ${prompt} exits with 130 and changes nothing`, async () => {
      await using w = new World();
      await prepare(w);
      await using t = new Terminal(w, args);
      await reach(t);
      assert(!t.isCursorVisible);
      const before = folders(w);
      await interrupt(t);
      await t.waitForExit(130);
      assert.match(t.screen, /\ninterrupted; .*$/);
      assert.deepEqual(folders(w), before);
    });
  }
}

// The terminal sends Ctrl-C to git too, while SIGTERM reaches only the command, which must then end git itself.
for (const interruption of ["Ctrl-C", "SIGTERM"]) {
  test(`${interruption} during a fetch exits with 130, ends git, and leaves no partial clone`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/fern");
    const incompressible = Object.fromEntries(
      Array.from({ length: 10 }, (_, index) => [`${index}.bin`, crypto.getRandomValues(new Uint8Array(60_000))]),
    );
    const commit = repo.commit({ ...npmPackage("fern", "1.0.0"), ...incompressible }, "v1.0.0");
    w.publish("fern", "1.0.0", repo.url);
    await using t = new Terminal(w, ["fern@1.0.0"]);
    await t.waitFor(GO_AHEAD);

    const rest = Promise.withResolvers();
    using _ = { [Symbol.dispose]: rest.resolve };
    let isStalled = false;
    w.forge.onChunk = () => {
      isStalled = w.forge.sent > 100_000;
      if (isStalled) return rest.promise;
    };
    await t.type(KEYS.enter);
    await t.waitUntil(() => isStalled, "a part of the pack to be sent");
    await t.waitFor(/^[⠀-⣿] acme\/fern: /m);
    assert(t.processes.some((command) => command.includes("remote-http")));
    await INTERRUPTIONS[interruption](t);
    await t.waitForExit(130);
    assert.match(t.screen, /Proceed\ninterrupted; .*$/);
    assert.deepEqual(folders(w), []);

    w.forge.onChunk = () => {};
    assert.equal((await w.add("fern@1.0.0"))[0].commit, commit);
  });
}

/** Two releases of fern. Their diff has an escape sequence, and is longer than a screen and than a pipe's buffer. */
function longDiff(w, gitSettings) {
  const { repo } = w.library("fern", "1.0.0");
  const files = { "a.txt": "\x1b[2Jfirst\n", "long.txt": "line\n".repeat(50_000) };
  repo.commit({ ...npmPackage("fern", "2.0.0"), ...files }, "v2.0.0");
  w.publish("fern", "2.0.0", repo.url);
  for (const setting of Object.entries(gitSettings)) git(w.home, "config", "--file", ".gitconfig", ...setting);
}

const DIFF = ["diff", "fern", "1.0.0", "2.0.0"];

test("diff goes through git's pager, in colour, with upstream's escape sequences spelled out", async () => {
  await using w = new World();
  longDiff(w, { "core.pager": "sed 's/^/paged: /'" });
  await using t = new Terminal(w, [...DIFF, "--", "a.txt"], { env: { NO_COLOR: undefined } });
  await t.waitForExit(0);
  assert.match(t.screen, /^from fern 1\.0\.0: verified.*\n {2}to fern 2\.0\.0: verified.*\npaged: diff --git /);
  assert.match(t.screen, /^paged: \+\\u001b\[2Jfirst$/m);
  assert(t.output.includes("\x1b[32m+") && !t.output.includes("\x1b[2J"));
});

test("log prefers pager.log to core.pager, and --no-pager uses neither", async () => {
  await using w = new World();
  longDiff(w, { "core.pager": "sed 's/^/core: /'", "pager.log": "sed 's/^/log: /'" });
  for (const [flags, line] of [[[], /^log: \w+ change /m], [["--no-pager"], /^\w+ change /m]]) {
    await using t = new Terminal(w, ["log", "fern", "1.0.0", "2.0.0", "--oneline", ...flags]);
    await t.waitForExit(0);
    assert.match(t.screen, line);
  }
});

const needsLess = { ignore: needsTerminal.ignore || !tryRun("less", "--version") };

for (const [name, key, status] of [["q", "q", 0], ["Ctrl-C", KEYS.ctrlC, 130]]) {
  Deno.test(`terminal: ${name} in less ends a long diff with status ${status}`, needsLess, async () => {
    await using w = new World();
    longDiff(w, { "core.pager": "less" });
    await using t = new Terminal(w, DIFF);
    await t.waitFor(/^\+line\n:$/m);
    await t.type(key);
    await t.waitForExit(status);
    assert.doesNotMatch(t.screen, /error/);
  });
}
