import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { listSource, pathMatcher } from "../../../../core/commands/source/list.ts";
import { fetchSource, fetchSources, readSource } from "../../../../core/commands/source/package_source.ts";
import { searchSource } from "../../../../core/commands/source/search.ts";
import { LIMITS } from "../../../../core/util/limits.ts";
import { tempFolder, writeFiles } from "../../../support/folder.ts";
import { World } from "../../../support/world.ts";

const { signal } = new AbortController();
const LINKS = {
  "out.txt": "../../secret.txt",
  "up": "../..",
  "git": "../.git",
  "shared.txt": "../shared.txt",
  "loop": "loop",
};

/** A package in a monorepo's worktree, with a secret beside the worktree and in git's folders. */
function worktree() {
  const folder = tempFolder({
    "secret.txt": "secret",
    "tree-2/a.txt": "secret",
    "tree/.git": "secret",
    "tree/shared.txt": "shared",
    "tree/pkg/a.txt": "one\r\ntwo\r\n",
    "tree/pkg/sub/.git/config": "secret",
    "tree/pkg/sub/wide.txt": new Uint8Array(Buffer.from("\ufefftwo", "utf16le")),
  });
  const source = { worktree: join(folder.path, "tree"), path: join(folder.path, "tree", "pkg") };
  for (const [name, target] of Object.entries(LINKS)) {
    Deno.symlinkSync(target, join(source.path, name), { type: "file" });
  }
  return { ...source, base: folder.path, [Symbol.dispose]: folder[Symbol.dispose] };
}

Deno.test("no path leaves the worktree or enters .git", async () => {
  using source = worktree();
  const paths = ["../../secret.txt", "../../tree-2/a.txt", "../../absent", join(source.base, "secret.txt"), "a\0"];
  for (const path of [...paths, "out.txt", "up", "up/secret.txt", "git", "../.git", "../.GIT", "sub/.git/config"]) {
    await assert.rejects(async () => await readSource(source, path), /leads out/, path);
    await assert.rejects(listSource(source, { path }, signal), /leads out/, path);
    await assert.rejects(searchSource(source, { path, pattern: ".", limit: 1 }, signal), /leads out/, path);
  }
  const { matches } = await searchSource(source, { path: "..", pattern: "secret|shared", limit: 10 }, signal);
  assert.deepEqual(matches.map(({ path }) => path), ["../shared.txt"]);
});

Deno.test("paths and links that stay in the worktree are read", async () => {
  using source = worktree();
  for (const path of ["../shared.txt", "shared.txt", join(source.worktree, "shared.txt")]) {
    assert.deepEqual((await readSource(source, path)).lines, ["shared"]);
  }
  assert.equal((await readSource(source, "loop")).kind, "special");
  await assert.rejects(async () => await readSource(source, "sub"), /is a folder/);
  await assert.rejects(async () => await readSource(source, "absent"), /has no `absent`/);
});

Deno.test("a search reads any encoding, continues where it stopped, and lists files that are too large", async () => {
  using source = worktree();
  writeFiles(source.path, { "z.sql": "two" });
  Deno.truncateSync(join(source.path, "z.sql"), LIMITS.fileBytes + 1);
  const query = { pattern: "^two$", limit: 1 };
  const first = await searchSource(source, query, signal);
  const second = await searchSource(source, { ...query, from: first.next }, signal);
  assert.deepEqual([...first.matches, ...second.matches].map((m) => [m.path, m.line]), [["a.txt", 2], [
    "sub/wide.txt",
    1,
  ]]);
  assert.deepEqual([second.next, second.unread], [undefined, ["z.sql"]]);
  assert.equal((await readSource(source, "z.sql")).kind, "huge");
});

for (
  const [glob, fitting] of [
    ["*.ts", ["a.ts", "src/a.ts", "src/x/ba.ts"]],
    ["a.{js,ts}", ["a.ts", "src/a.ts", "src/a.js"]],
    ["src/*.ts", ["src/a.ts"]],
    ["./src/**/*.ts", ["src/a.ts", "src/x/ba.ts"]],
    ["**/x/**", ["src/x/ba.ts"]],
  ]
) {
  Deno.test(`the glob ${glob}`, () => {
    assert.deepEqual(["a.ts", "src/a.ts", "src/a.js", "src/x/ba.ts"].filter(pathMatcher(glob)), fitting);
  });
}

Deno.test("a package that is locked at two versions is never read as just one of them", async () => {
  await using w = new World();
  w.library("lark", "1.0.0", "2.0.0");
  writeFiles(w.project, {
    "package.json": { dependencies: { lark: "1.0.0", newer: "npm:lark@2.0.0" } },
  });
  assert.deepEqual((await fetchSources(await w.session(), "lark")).map(({ version }) => version), ["1.0.0", "2.0.0"]);
  await assert.rejects(fetchSource(await w.session(), "lark"), {
    hint: "say which: `npm:lark@1.0.0` or `npm:lark@2.0.0`",
  });
});
