import assert from "node:assert/strict";
import { formatReply } from "../../core/cli/commands/mcp/reply.ts";
import { TOOLS } from "../../core/cli/commands/mcp/tools.ts";
import { writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { npmPackage, World } from "../support/world.ts";

const FILES = { "index.js": "// as released\n", "same.js": "// as released\n", "gone.js": "" };

for (const [name, folder, original] of [["oak", "oak/", "commit"], ["husk", "", "published archive"]]) {
  Deno.test(`the MCP tools say which files differ from the ${original}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/grove");
    const inFolder = Object.fromEntries(Object.entries(FILES).map(([path, text]) => [`oak/${path}`, text]));
    repo.commit({ ...npmPackage("oak", "1.0.0", "oak"), ...inFolder }, "v1.0.0");
    w.publish("oak", "1.0.0", repo.url);
    w.publish("husk", "1.0.0", undefined, { dist: await w.dist("husk", "1.0.0", FILES) });
    const call = async (toolName, input) => {
      const tool = TOOLS.find((each) => each.name === toolName);
      return formatReply(
        await tool.run(await w.session(), tool.inputSchema.parse({ package: `${name}@1.0.0`, ...input })),
        [],
      );
    };
    const [{ path }] = await w.add(`${name}@1.0.0`, { depth: "shallow" });
    assert.doesNotMatch(await call("list_files"), /differs|\(edited/);

    writeFiles(path, { "index.js": "// as I like it\n", "new/mine.js": "// as well\n" });
    Deno.removeSync(`${path}/gone.js`);
    const listing = await call("list_files", { glob: "*.js" });
    const summary =
      `1 edited file (${folder}index.js), 1 deleted file (${folder}gone.js), 1 added file (${folder}new/)`;
    assert.ok(listing.includes(`differs from the ${original}: ${summary}`), listing);
    assert.ok(listing.endsWith("\nindex.js (edited)\nnew/mine.js (added)\nsame.js"), listing);
    assert.match(
      await call("search_source", { pattern: "// as" }),
      /index\.js \(edited\):1: .*\n.*\(added\):1: .*\nsame\.js:1:/,
    );
    assert.match(await call("read_source", { path: "./index.js" }), /index\.js \(edited on this machine/);
    assert.match(await call("read_source", { path: "same.js" }), /\nsame\.js, 1 line/);
    await assert.rejects(call("read_source", { path: "gone.js" }), /part of the release, but was deleted/);
  });
}

Deno.test("an adopted worktree's edits are warned of, and at another commit it is not the release", async () => {
  await using w = new World();
  const { repo, commits } = w.library("fern", "1.0.0", "2.0.0");
  const [clone, tree] = [`${w.study}/typescript/fern`, `${w.study}/typescript/fern-1.0.0`];
  git(w.base, "clone", "-q", repo.folder, clone);
  git(clone, "remote", "set-url", "origin", repo.url);
  git(clone, "worktree", "add", "-q", "--detach", tree, "v1.0.0");
  writeFiles(tree, { "index.js": "// mine\n" });
  const [adopted] = await w.add("fern@1.0.0");
  assert.deepEqual(adopted.warnings, [`${tree} differs from the commit: 1 edited file (index.js)`]);

  git(tree, "checkout", "-qf", "v2.0.0");
  const [{ match, commit, warnings }] = await w.add("fern@1.0.0");
  assert.deepEqual([match, commit, warnings.length], ["approximate", commits["2.0.0"], 1]);
  assert.match(warnings[0], /was moved off the release/);
});

Deno.test("a cached `path` notices an edit, and then repeats its warning", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const path = (env) => w.run(["path", "npm:fern@1.0.0"], { env });
  writeFiles((await path()).stdout.trim(), { "index.js": "// fern 1.0.1\n" });
  const { stderr } = await path();
  assert.match(stderr, /1 edited file \(index\.js\)/);
  // Without git, only the cache can say so.
  assert.equal((await path({ PATH: "" })).stderr, stderr);
});
