import assert from "node:assert/strict";
import { prune } from "../../../core/commands/worktrees/prune.ts";
import { repair } from "../../../core/commands/worktrees/repair.ts";
import { writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { World } from "../../support/world.ts";
import { listed, outcomes } from "../commands/worktrees/support.ts";

// People keep study folders for years. These files are spelled out, and must stay as they are when the writers change.

const worktreeRecord = (commit, project) =>
  `{"formatVersion":1,"releases":[{"ecosystem":"npm","name":"fern","version":"1.0.0","project":"${project}",
  "repository":"https://github.com/acme/fern","commit":"${commit}","tag":"v1.0.0","directory":"","match":"verified",
  "evidence":{"rung":"plain-tag","strategy":"tags","reason":"the tag v1.0.0","confirmedBy":"package.json","refused":[]},
  "warnings":[]}]}`;

const ARCHIVE_RECORD = `{"formatVersion":1,"releases":[{"ecosystem":"npm","name":"husk","version":"2.0.0",
  "repository":null,"commit":null,"match":"archive","directory":"",
  "evidence":{"rung":"archive","strategy":null,"reason":"the published archive","confirmedBy":null,"refused":[]},
  "warnings":["this is the published archive"]}],
  "files":{"index.js":"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"},"locked":"for a talk"}`;

Deno.test("a study folder in format 1 opens offline", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0");
  const [clone, tree, archive] = [`${w.study}/typescript/fern`, `${w.study}/typescript/fern-1.0.0`, `${w.base}/husk`];
  git(w.base, "clone", "-q", repo.folder, clone);
  git(clone, "remote", "set-url", "origin", repo.url);
  git(clone, "worktree", "add", "-q", "--detach", tree, "v1.0.0");
  w.depend({ fern: "1.0.0" });
  writeFiles(archive, { "index.js": "abc", ".study-deps.json": ARCHIVE_RECORD });
  writeFiles(w.study, {
    ".study-deps/index.json":
      `{"formatVersion":1,"projects":["${w.project}"],"folders":["${archive}","typescript/fern-1.0.0"]}`,
    "typescript/fern/.git/study-deps.json": '{"formatVersion":1,"hasHistory":true,"isCheckedOut":true}',
    "typescript/fern/.git/worktrees/fern-1.0.0/study-deps.json": worktreeRecord(commits["1.0.0"], w.project),
  });

  const options = { cwd: w.home, offline: true };
  const entries = Object.values(await listed(w, options, { projects: true }));
  assert.deepEqual(
    entries.map(({ packages: [p], dirty, locked, projects }) => [p.match, p.path, dirty, locked, projects]),
    [
      ["verified", tree, false, null, [w.project]],
      ["archive", archive, false, "for a talk", []],
    ],
  );
  const added = await w.add(["fern@1.0.0", "husk@2.0.0"], options);
  assert.deepEqual(added.map(({ status, path }) => [status, path]), [["exists", tree], ["exists", archive]]);
  assert.deepEqual(await repair(await w.session(options)), { results: [], index: "ok" });
  assert.deepEqual(outcomes(await prune(await w.session(options), [], { unused: true })), ["husk kept"]);
});
