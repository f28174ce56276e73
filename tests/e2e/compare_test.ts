import assert from "node:assert/strict";
import { releases } from "../core/commands/compare/support.ts";
import { Upstream } from "../support/git.ts";
import { World } from "../support/world.ts";

Deno.test("in a pipe the patch is exact and applies, the labels go to stderr, and a closed pipe is no error", async () => {
  await using w = new World();
  const odd = Uint8Array.from([0xe9, 0x1b, 0x5b, 0x38, 0x6d, 0x0d, 0x0a, 0x78]);
  const repo = releases(w, {}, { "odd.txt": odd, "a.png": Uint8Array.of(0, 1), "z.txt": "line\n".repeat(100_000) });
  const { code, stdout, stderr } = await w.start(["diff", "fern", "1.0.0", "--binary", "-q"]).output();
  assert.equal(code, 0);
  assert.match(
    new TextDecoder().decode(stderr),
    /^from fern 1\.0\.0: verified, v1\.0\.0 .*\n {2}to fern 2\.0\.0: verified/,
  );
  Deno.writeFileSync(`${w.base}/patch`, stdout);
  repo.git("checkout", "-q", "v1.0.0");
  repo.git("apply", "--index", "--whitespace=nowarn", `${w.base}/patch`);
  assert.equal(repo.git("write-tree"), repo.git("rev-parse", "v2.0.0^{tree}"));

  const cut = w.start(["diff", "fern", "1.0.0"]);
  for await (const _ of cut.stdout) break;
  assert.doesNotMatch(await new Response(cut.stderr).text(), /error/i);
  assert.equal((await cut.status).code, 0);
});

Deno.test("--stat and log print what git prints", async () => {
  await using w = new World();
  const repo = releases(w, {}, { "src/a.js": "a\n" }, {});
  const stat = await w.run(["diff", "fern", "1.0.0", "--stat", "--", "src"]);
  assert.equal(stat.stdout.trim(), repo.git("diff", "--stat", "v1.0.0", "v3.0.0", "--", "src"));
  assert.equal((await w.run(["log", "fern", "1.0.0"])).stdout, `${repo.git("log", "v1.0.0..v3.0.0")}\n`);
});

Deno.test("--since shows the rest when one package fails, and exits with 1", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  w.depend({ fern: "1.0.0", lost: "1.0.0" });
  new Upstream(w.project, "").commit({});
  w.depend({ fern: "2.0.0", lost: "2.0.0" });
  const { code, stdout, stderr } = await w.run(["diff", "--since", "HEAD"]);
  assert.equal(code, 1);
  assert.match(stdout, /fern +1\.0\.0 +2\.0\.0 +2 files, \+2 -2 +verified\nlost .*not compared/);
  assert.match(stderr, /error: lost: /);
});
