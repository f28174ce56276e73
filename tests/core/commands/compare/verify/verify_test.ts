import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { tarball } from "../../../../support/archives.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { npmPackage, World } from "../../../../support/world.ts";
import { publishArchive } from "../support.ts";
import { split, verdicts, verify } from "./support.ts";

/** Verifies `lark` 1.0.0, made of `committed` and published as `rows`, and holds it to the verdicts in those. */
async function check(committed, rows, { folder = "", prepare = (_repo) => {} } = {}) {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  writeFiles(repo.folder, { ...npmPackage("lark", "1.0.0", folder), ...committed });
  prepare(repo);
  repo.commit({}, "v1.0.0");
  const [files, expected] = split(rows);
  await publishArchive(w, "lark", "1.0.0", files, repo.url);
  const result = await verify(w, "lark@1.0.0");
  assert.deepEqual(verdicts(result), { "index.js": "same", "package.json": "rewritten", ...expected });
  return result;
}

Deno.test("what packaging does is allowed for", async () => {
  const large = `version https://git-lfs.github.com/spec/v1\noid sha256:${
    createHash("sha256").update("big").digest("hex")
  }\n`;
  const { differs, checkedBy } = await check({
    LICENSE: "MIT\n",
    "README.md": "the top's\n",
    ".gitignore": "*.gen.js\n",
    ".gitattributes": "stamp.js export-subst\n",
    "pkg/README.md": "its own\n",
    "pkg/dos.js": "a\nb\n",
    "pkg/stamp.js": 'id = "$Format:%H$"; refs = "$Format:%d$";\n',
    "pkg/src/main.ts": "",
    "pkg/src/deep/part.ts": "",
    "pkg/beside.ts": "",
    "pkg/large.bin": large,
    "assets/logo.svg": "<svg/>",
  }, {
    LICENSE: ["MIT\n", "copied"],
    "README.md": ["the top's\n", "copied"],
    "logo.svg": ["<svg/>", "copied"],
    "dos.js": ["a\r\nb\r\n", "line-ends"],
    "stamp.js": ['id = "abc123"; refs = " (HEAD -> main, tag: v1.0.0)";\n', "substituted"],
    "large.bin": ["big", "same"],
    "dist/bundle.js": ["1", "built"],
    "lib/chunk-1a2b.js": ["2", "built"],
    "deep/part.js": ["3", "built"],
    "beside.js": ["4", "built"],
    ":table.gen.js": ["5", "built"],
    "npm-shrinkwrap.json": ["{}", "generated"],
  }, { folder: "pkg" });
  assert.deepEqual([differs, checkedBy], [false, "the registry's checksum"]);
});

Deno.test("changed and added source is never excused", async () => {
  const { differs } = await check({
    ".gitattributes": "stamp.js export-subst\n",
    "stamp.js": 'id = "$Format:%H$";\n',
    "plain.js": 'id = "$Format:%H$";\n',
    "index.d.ts": "by hand\n",
    "build/task.js": "source\n",
    "lib/a.js": "a\n",
    "test/helper.js": "helper\n",
    "data.bin": "\0\n",
    "src/main.ts": "",
  }, {
    "index.js": ["// lark 1.0.0 \n", "changed"],
    "stamp.js": ['id = "a"; run(); "";\n', "changed"],
    "plain.js": ['id = "abc";\n', "changed"],
    "index.d.ts": ["other\n", "changed"],
    "build/task.js": ["other\n", "changed"],
    "data.bin": ["\0\r\n", "changed"],
    "build/new.js": ["1", "added"],
    "lib/b.js": ["a\n", "added"],
    "helper.js": ["2", "added"],
    "scripts/postinstall.js": ["3", "added"],
    "src/extra.ts": ["4", "added"],
  });
  assert.equal(differs, true);
});

Deno.test("a lib/ is not build output where there is nothing to build it from", () =>
  check({}, { "lib/extra.js": ["1", "added"] }).then(() => {}));

Deno.test("a .gitignore that lists what is kept excuses nothing", () =>
  check({ ".gitignore": "*\n!.gitignore\n!index.js\n!package.json\n" }, { "extra.js": ["1", "added"] }).then(() => {}));

Deno.test("links are followed inside the commit, and submodules are shown apart", async () => {
  const prepare = (repo) => {
    const links = {
      "pkg/one.js": "../shared/one.js",
      "pkg/all": "../shared",
      "pkg/loop": "loop",
      "pkg/out": "/etc/hosts",
    };
    for (const [path, target] of Object.entries(links)) Deno.symlinkSync(target, `${repo.folder}/${path}`);
    Deno.mkdirSync(`${repo.folder}/pkg/vendor`);
    repo.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},pkg/vendor`);
  };
  await check({ "shared/one.js": "1\n", "shared/two.js": "2\n" }, {
    "one.js": ["1\n", "same"],
    "all/one.js": ["1\n", "same"],
    "all/two.js": ["other\n", "changed"],
    loop: ["x", "changed"],
    out: ["x", "changed"],
    "vendor/lib.c": ["c", "submodule"],
  }, { folder: "pkg", prepare });
});

Deno.test("an archive's own links are compared with the commit's", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  Deno.symlinkSync("index.js", `${repo.folder}/main.js`);
  Deno.symlinkSync("../../x", `${repo.folder}/out`);
  repo.commit({ ...npmPackage("lark", "1.0.0"), "file.js": "index.js" }, "v1.0.0");
  const link = (name, target) => ({ name: `package/${name}`, type: "symlink", target });
  const entries = [link("main.js", "index.js"), link("file.js", "index.js"), link("out", "../../x"), link("new", "/x")];
  const bytes = await tarball([{ name: "package/index.js", content: "// lark 1.0.0\n" }, ...entries]);
  w.publish("lark", "1.0.0", repo.url, { dist: { tarball: w.forge.route("/npm/lark.tgz", bytes) } });
  const result = await verify(w, "lark@1.0.0");
  assert.deepEqual(verdicts(result), {
    "file.js": "changed",
    "index.js": "same",
    "main.js": "same",
    new: "added",
    out: "skipped",
  });
  assert.match(result.warnings[0], /not checked/);
});

Deno.test("the command compares the commit, not the user's edits, and exits with 1 where source differs", async () => {
  await using w = new World();
  const { repo } = w.library("lark", "1.0.0", "2.0.0");
  await publishArchive(w, "lark", "1.0.0", {}, repo.url);
  await publishArchive(w, "lark", "2.0.0", { "ex\x1btra.js": "new" }, repo.url);
  w.depend({ lark: "1.0.0" });
  writeFiles((await w.add("lark"))[0].path, { "index.js": "mine" });
  const clean = await w.run(["verify", "lark"]);
  assert.equal(clean.code, 0);
  assert.match(clean.stdout, /verified[^]*not compared: 1 file\n {2}package\.json/);
  const added = await w.run(["verify", "lark@2.0.0"]);
  assert.equal(added.code, 1);
  assert.match(added.stdout, /Only in the archive: 1 file\n {2}ex\\u001btra\.js/);
});

Deno.test("verify says plainly when there is no archive or no repository", async () => {
  await using w = new World();
  w.library("lark", "1.0.0");
  await publishArchive(w, "wren", "1.0.0");
  await assert.rejects(verify(w, "lark@1.0.0"), /has no source archive/);
  await assert.rejects(verify(w, "wren@1.0.0"), /no commit to compare it with\n.*names no repository/);
});

Deno.test("other packages' code in the archive is added, though the commit ignores it", async () => {
  const { differs } = await check({ ".gitignore": "node_modules\n" }, {
    "node_modules/x/index.js": ["run()\n", "added"],
  });
  assert(differs);
});

Deno.test("an archive of which nothing could be compared is not called the same", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  w.publish("fern", "1.0.0", repo.url, { dist: await w.dist("fern", "1.0.0", { "package.json": "{}" }) });
  assert.match((await w.run(["verify", "fern@1.0.0"])).stdout, /Nothing is verified: no file could be compared/);
});
