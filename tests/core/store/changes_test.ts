import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { copyFolder } from "../../../core/io/files/copy.ts";
import { findCloneChanges } from "../../../core/store/changes/changes.ts";
import { cacheEdits } from "../../../core/store/changes/folder.ts";
import { exists, tempFolder, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { World } from "../../support/world.ts";

const LARGE = "large content\n";
const FILES = {
  ".gitattributes": "*.bat eol=crlf\n*.id ident\n*.bin filter=lfs\n",
  "a.js": "one\n",
  "lib/b.js": "two\n",
  "run.bat": "echo\n",
  "stamp.id": "$Id$\n",
  "big.bin": `version https://git-lfs.github.com/spec/v1\noid sha256:${
    createHash("sha256").update(LARGE).digest("hex")
  }\nsize ${LARGE.length}\n`,
};

const write = (files) => (at) => writeFiles(at, files);
const run = (...args) => (at) => git(at, ...args);
const set = (name, value) => run("config", name, value);
const remove = (path) => (at) => Deno.removeSync(`${at}/${path}`, { recursive: true });
const editA = write({ "a.js": "ONE\n" });

const CASES = [
  ["what attributes convert is no change", [], []],
  ["nor is what `git lfs pull` fetched", [write({ "big.bin": LARGE })], []],
  ["an edit to that", [write({ "big.bin": LARGE.toUpperCase() })], ["edited big.bin"]],
  ["an edit within `$Id$`", [write({ "stamp.id": "$Id: mine $\n" })], ["edited stamp.id"]],
  ["a clean filter", [
    write({ ".git/info/attributes": "*.js filter=low\n" }),
    set("filter.low.clean", "tr A-Z a-z"),
    set("filter.low.smudge", "tr a-z A-Z"),
    editA,
    run("add", "a.js"),
  ], ["edited a.js"]],
  ["core.ignoreStat", [set("core.ignoreStat", "true"), remove("a.js"), run("checkout", "a.js"), editA], [
    "edited a.js",
  ]],
  ["core.worktree", [set("core.worktree", "../lib"), editA], ["edited a.js"]],
  ["core.autocrlf, set later in a clone of ours", [
    write({ ".git/study-deps.json": "{}", "a.js": "one\r\n" }),
    set("core.autocrlf", "true"),
  ], ["edited a.js"]],
  [
    "core.autocrlf in the user's clone",
    [set("core.autocrlf", "true"), run("rm", "-qr", "."), run("reset", "--hard")],
    [],
  ],
  ["a deleted skip-worktree file", [run("update-index", "--skip-worktree", "a.js"), remove("a.js")], ["deleted a.js"]],
  ["a sparse checkout", [run("sparse-checkout", "set", "--sparse-index", "other")], []],
  ["a change that is only staged", [editA, run("add", "a.js"), write({ "a.js": "one\n" })], ["staged a.js"]],
  ["an index of version 4", [run("update-index", "--index-version=4"), run("rm", "--cached", "a.js")], ["staged a.js"]],
  ["a file in place of a folder", [remove("lib"), write({ lib: "" })], ["deleted lib/b.js", "added lib"]],
  ["new folders", [write({ "new/in/c": "" }), (at) => Deno.mkdirSync(`${at}/empty`)], ["added new/"]],
  ...Deno.build.os !== "linux" ? [] : [
    ["core.ignoreCase", [set("core.ignoreCase", "true"), write({ "A.js": "", "LIB/b.js": "" })], [
      "added A.js",
      "added LIB/",
    ]],
    ["core.fileMode", [set("core.fileMode", "false"), (at) => Deno.chmodSync(`${at}/a.js`, 0o755)], ["edited a.js"]],
    ["a link in place of a file", [remove("a.js"), (at) => Deno.symlinkSync("one\n", `${at}/a.js`)], ["edited a.js"]],
  ],
];

const describe = async (session, folder) =>
  (await findCloneChanges(session, folder)).map(({ kind, path }) => `${kind} ${path}`);

Deno.test("changes are found by content, whatever git's settings", async (t) => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit(FILES);
  git(w.base, "clone", "-q", "--template=", repo.folder, "clean");
  const session = await w.session();
  for (const [index, [name, steps, expected]] of CASES.entries()) {
    await t.step(name, async () => {
      const folder = `${w.base}/${index}`;
      await copyFolder(`${w.base}/clean`, folder, session.signal);
      git(folder, "update-index", "-q", "--refresh");
      for (const step of steps) step(folder);
      assert.deepEqual(await describe(session, folder), expected);
    });
  }
});

Deno.test("changes: SHA-256, links, and names that are not UTF-8", { ignore: Deno.build.os !== "linux" }, async () => {
  await using w = new World();
  const shell = (script) => new Deno.Command("sh", { args: ["-ec", script], cwd: w.project }).outputSync();
  git(w.project, "init", "-q", "--object-format=sha256");
  shell(String.raw`echo one > a; ln -s a link; echo two > "$(printf 'caf\351')"`);
  git(w.project, "add", ".");
  git(w.project, "commit", "-qm", "first");
  const session = await w.session();
  assert.deepEqual(await describe(session, w.project), []);
  shell("echo ONE > a; ln -sf b link; echo more >> $(ls -d caf*)");
  assert.deepEqual(await describe(session, w.project), ["edited a", "edited link", "edited caf\ufffd"]);
});

Deno.test("the edits of a large folder are cached while its files have settled and stay the same", async () => {
  using root = tempFolder();
  let reads = 0;
  const find = (file, baseline = "a") => {
    const present = new Map([["big", { size: 2 ** 20, ino: 1, mtime: new Date(0), ctime: new Date(0), ...file }]]);
    return cacheEdits({ root: root.path, folder: "f", baseline }, present, () => Promise.resolve([`${++reads}`]));
  };
  const recent = { ctime: new Date(Date.now() + 60_000) };
  assert.deepEqual([await find(recent), await find(recent), exists(`${root.path}/.study-deps`)], [["1"], ["2"], false]);
  assert.deepEqual([await find({}), await find({})], [["3"], ["3"]]);
  assert.deepEqual([await find({ ctime: new Date(1000) }), await find({}), await find({}, "b")], [["4"], ["5"], ["6"]]);
});
