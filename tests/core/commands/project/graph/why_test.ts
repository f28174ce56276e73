import assert from "node:assert/strict";
import { explainDependency } from "../../../../../core/commands/project/graph/why.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { World } from "../../../../support/world.ts";
import { lockProject, lockSampleGraph, names } from "./project.ts";

Deno.test("why gives each version's chains, and follows no cycle", async () => {
  await using w = new World();
  lockSampleGraph(w);
  const { packages } = await explainDependency(await w.session(), "spore");
  assert.deepEqual(packages.map(({ chains }) => chains.map(({ steps }) => names(steps).join(" "))), [
    ["rake@3.0.0 spore@0.2.5"],
    ["fern@1.0.0 moss@2.1.0 spore@0.3.0", "rake@3.0.0 moss@2.1.0 spore@0.3.0"],
  ]);
  assert.deepEqual(packages[0].chains[0].steps.map(({ constraint }) => constraint), ["^3.0.0", "^0.2.0"]);
  assert.ok(packages.every(({ truncated }) => !truncated));
});

Deno.test("why says when it truncated, and still counts every direct dependency", async () => {
  await using w = new World();
  lockSampleGraph(w);
  const { stdout } = await w.run(["why", "spore@0.3.0", "--limit", "1"]);
  assert.deepEqual(stdout.trimEnd().split("\n"), [
    "spore@0.3.0 (npm)",
    "  from package.json (runtime)",
    "    fern@1.0.0 > moss@2.1.0 > spore@0.3.0",
    "  stopped after 1 chain (see `--limit`); 2 direct dependencies lead to it",
  ]);
});

Deno.test("why is bounded when there are exponentially many chains", async () => {
  await using w = new World();
  const needs = (n) => n < 99 ? { [`a${n + 1}`]: "*", [`b${n + 1}`]: "*" } : {};
  const layers = Array.from({ length: 200 }, (_, n) => [`${"ab"[n % 2]}${n >> 1}`, ["1.0.0", needs(n >> 1)]]);
  lockProject(w, { dependencies: { a0: "*", b0: "*" } }, Object.fromEntries(layers));
  const [{ chains, truncated }] = (await explainDependency(await w.session(), "a99")).packages;
  assert.deepEqual([chains.length, truncated], [20, true]);
  assert.deepEqual(new Set(chains.map(({ steps }) => steps[0].name)), new Set(["a0", "b0"]));
  assert.equal((await explainDependency(await w.session(), "a*")).omitted, 50);
});

Deno.test("why names the locked versions, and says when a broken lockfile may hide the package", async () => {
  await using w = new World();
  lockSampleGraph(w);
  await assert.rejects(explainDependency(await w.session(), "spore@9.0.0"), { hint: /spore@0.2.5.*spore@0.3.0/ });
  writeFiles(w.project, { "package-lock.json": "{ broken" });
  await assert.rejects(explainDependency(await w.session(), "spore"), /package-lock.json could not be read/);
});
