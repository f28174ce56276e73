import assert from "node:assert/strict";
import { dependencyTree } from "../../core/commands/project/graph/tree.ts";
import { slugOf, twoReleases } from "../../tools/bench/clones.ts";
import { partsNamed, withinLimits } from "../../tools/bench/growth.ts";
import { FORMATS } from "../../tools/bench/locks/formats.ts";
import { packageGraph } from "../../tools/bench/packages.ts";
import { writeFiles } from "../support/folder.ts";
import { World } from "../support/world.ts";

for (const { title, files, prefix = "", isFlat } of FORMATS) {
  Deno.test(`the benchmark's ${title} lock reads as the graph that it was written from`, async () => {
    await using w = new World();
    const graph = packageGraph(80);
    writeFiles(w.project, files(graph));
    const { packages, warnings } = await dependencyTree(await w.session());
    assert.deepEqual(warnings, []);
    assert.deepEqual(
      packages.map(({ name, dependencies }) => `${name} ${dependencies.length}`).sort(),
      graph.all.map(({ name, needs }) => `${prefix}${name} ${isFlat ? 0 : needs.length}`).sort(),
    );
  });
}

Deno.test("the benchmark takes the two highest stable releases of one series", () => {
  for (
    const [tags, expected] of [
      ["v1.9.1 v2.0.0-rc.1 v1.10.0 v1.9.0", "v1.10.0 v1.9.1"],
      ["oak-util-0.7.1 oak-util-0.7.0 oak-1.2.0 oak-1.1.0", "oak-1.2.0 oak-1.1.0"],
      ["rel/2.1.0 rel/2.0.0 old-1.1.0 old-1.0.0", "rel/2.1.0 rel/2.0.0"],
      ["v1.0.0 nightly 1.2.3.4", ""],
    ]
  ) assert.equal(twoReleases(tags.split(" "), "oak").map(({ tag }) => tag).join(" "), expected);
});

Deno.test("the benchmark names a clone after its folders", () => {
  const layouts = ["oak", "oak.git", "acme+oak/repo", "host/acme/oak"];
  assert.deepEqual(layouts.map((path) => slugOf(path.split("/"))), ["local/oak", "local/oak", "acme/oak", "acme/oak"]);
});

Deno.test("a filter names parts by a whole word", () => {
  assert.deepEqual(partsNamed("NPM").map(({ title }) => title), ["npm 3", "npm 1"]);
  assert.equal(partsNamed("locks").length, FORMATS.length);
});

Deno.test("slow growth, much memory and a wrong result each miss the mark", () => {
  const results = [{ large: 12, peak: 499e6 }, { large: 12.1, peak: 1 }, { large: 1, peak: 500e6 }, { isWrong: true }];
  assert.deepEqual(results.map((result) => withinLimits({ usual: 1, ...result })), [true, false, false, false]);
});
