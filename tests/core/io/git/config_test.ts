import assert from "node:assert/strict";
import { hasFileRefs, parseGitConfig, readCloneConfig } from "../../../../core/io/git/config.ts";
import { tempFolder, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";

const SYNTAX = String.raw`# [comment] a = b
[Core] Bare = false ; on the header's line
  flag
[remote.Origin]
  url = "a#b" c  # a comment
[remote "Up \"x\" \\ ]"]
  URL = \
https://example.test/\
a.git
[alias]
  empty =
  spaced = "  a\tb\n" c\\
  next = "one \
[two]"
`;

for (const [name, text] of [["LF", SYNTAX], ["CRLF and a BOM", `\ufeff${SYNTAX.replaceAll("\n", "\r\n")}`]]) {
  Deno.test(`parseGitConfig agrees with git: ${name}`, () => {
    using folder = tempFolder();
    writeFiles(folder.path, { config: text });
    const expected = git(folder.path, "config", "--file=config", "--null", "--list").split("\0").slice(0, -1)
      .map((entry) => entry.includes("\n") ? entry : `${entry}\ntrue`);
    assert.deepEqual(parseGitConfig(text).map((setting) => setting.join("\n")), expected);
  });
}

Deno.test("readCloneConfig follows includes, and takes each remote's first URL", () => {
  using folder = tempFolder();
  writeFiles(folder.path, {
    ".git/config": '[remote "a"]\nurl = old\nurl =\n[include]\npath = ../more\npath = absent\n[remote "a"]\nurl = last',
    more: '[remote "a"]\nurl = first\n[extensions]\nrefStorage = reftable\n[include]\npath = more',
  });
  assert.deepEqual([...readCloneConfig(folder.path).remotes], [["a", "first"]]);
  assert.ok(hasFileRefs(`${folder.path}/.git`));
});

for (
  const [version, extension, expected] of [
    [0, "", true],
    [1, "objectFormat = sha256", true],
    [1, "refStorage = files", true],
    [1, "refStorage = reftable", false],
    [1, "somethingNew", false],
    [2, "", false],
  ]
) {
  Deno.test(`hasFileRefs: version ${version} ${extension}`, () => {
    using folder = tempFolder();
    const config = `[core]\nrepositoryFormatVersion = ${version}\n[extensions]\n${extension}`;
    writeFiles(folder.path, { config, "worktrees/a/commondir": "../..\n" });
    assert.deepEqual([hasFileRefs(folder.path), hasFileRefs(`${folder.path}/worktrees/a`)], [expected, expected]);
  });
}
