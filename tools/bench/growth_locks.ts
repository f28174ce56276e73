import assert from "node:assert/strict";
import { join } from "node:path";
import { writeFiles } from "../../tests/support/folder.ts";
import { FORMATS } from "./locks/formats.ts";
import { freshRoot, metered } from "./measure.ts";
import { packageGraph } from "./packages.ts";

/** `--json` prints the whole answer, so it costs the most and can be checked in full. */
async function report(world, cwd, ...args) {
  const run = await metered(world, [...args, "--json", ...freshRoot(world)], { cwd });
  return [run, JSON.parse(run.stdout)];
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

export const LOCK_PARTS = FORMATS.map(({ title, files, prefix = "", isFlat }) => ({
  title,
  group: "locks",
  sizes: [2000, 20_000],
  prepare(world, size) {
    const graph = packageGraph(size);
    const cwd = join(world.base, `project-${size}`);
    writeFiles(cwd, files(graph));
    return { world, cwd, all: graph.all };
  },
  cases: {
    async scan({ world, cwd, all }) {
      const [run, { dependencies }] = await report(world, cwd, "scan", "--transitive");
      const versions = new Map(dependencies.map(({ name, version }) => [name, version?.replace(/^v/, "")]));
      assert.equal(dependencies.length, all.length, "rows");
      assert.ok(all.every(({ name, version }) => versions.get(prefix + name) === version), "a version is wrong");
      return run;
    },
    async tree({ world, cwd, all }) {
      const [run, { total, packages }] = await report(world, cwd, "tree");
      assert.equal(total, all.length, "packages");
      const edges = isFlat ? 0 : sum(all.map(({ needs }) => needs.length));
      assert.equal(sum(packages.map(({ dependencies }) => dependencies.length)), edges, "edges");
      return run;
    },
    async why({ world, cwd, all }) {
      const mostNeeded = all.at(-1);
      const [run, { packages }] = await report(world, cwd, "why", prefix + mostNeeded.name);
      assert.equal(packages.length, 1, "packages");
      const dependents = isFlat ? 0 : all.filter(({ needs }) => needs.includes(mostNeeded)).length;
      assert.equal(packages[0].dependents.length, dependents, "dependents");
      assert.ok(isFlat || packages[0].chains.length, "no chain");
      return run;
    },
  },
}));
