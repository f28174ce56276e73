import assert from "node:assert/strict";
import { join } from "node:path";
import { writeFiles } from "../../support/folder.ts";
import { npmPackage, World } from "../../support/world.ts";

Deno.test("add: with no listing, a Go module's version comes from its own tags", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const name = "github.com/acme/lark";
  repo.commit({ "go.mod": `module ${name}\n`, "song/go.mod": `module ${name}/song\n` }, "v1.2.0", "song/v0.3.0");
  repo.commit({ "a.go": "" }, "v1.10.0");
  repo.commit({ "b.go": "" }, "v1.11.0-rc.1");
  repo.commit({ "go.mod": `module ${name}/v2\n` }, "v2.0.0");
  const results = await w.add(["", "@v1.2", "/song", "/v2"].map((rest) => `go:${name}${rest}`));
  assert.deepEqual(results.map(({ ref }) => ref), ["v1.10.0", "v1.2.0", "song/v0.3.0", "v2.0.0"]);
  for (const { warnings } of results) assert.match(warnings[0], /is a guess: no registry lists its versions/);
  assert.match((await w.add("go:github.com/acme/none"))[0].error, /registry has no package named/);
});

Deno.test("add: with no listing, a range is settled by the tags of the user's repository", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  for (const version of ["1.1.0", "1.2.0", "2.0.0"]) repo.commit(npmPackage("fern", version), `v${version}`);
  const refOf = async (filter) => (await w.add(filter, { repository: repo.url }))[0].ref;
  assert.deepEqual([await refOf("fern"), await refOf("fern@^1")], ["v2.0.0", "v1.2.0"]);
  writeFiles(w.project, { "package.json": { dependencies: { fern: "^1.0.0" } } });
  assert.equal(await refOf("fern"), "v1.1.0");
});

Deno.test("add: an archive whose download is missing is no published archive", async () => {
  await using w = new World();
  w.publish("husk", "1.0.0", undefined, { dist: { tarball: `${w.forge.url}/npm/husk/-/gone.tgz` } });
  const [{ error, hint }] = await w.add("husk@1.0.0");
  assert.match(error, /names no repository\nit has no published archive: .*gone.tgz was not found/);
  assert.match(hint, /--repo/);
});

Deno.test("add: a repository with no commits gives way to the archive", async () => {
  await using w = new World();
  const { url } = w.upstream("acme/husk");
  w.publish("husk", "1.0.0", url, { dist: await w.dist("husk", "1.0.0", { "index.js": "" }) });
  const [{ match, error }] = await w.add("husk@1.0.0");
  assert.deepEqual([match, error], ["archive", null]);
});

Deno.test("add: a copy made with another language folder does not displace the usual one", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  await w.add("fern@1.0.0");
  await w.add("fern@1.0.0", { language: "js" });
  assert.equal((await w.add("fern@1.0.0"))[0].path, join(w.study, "typescript/fern-1.0.0"));
});
