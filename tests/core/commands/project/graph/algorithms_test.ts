import {
  breadthFirst,
  findComponents,
  reachCounts,
  reversed,
  unlinkedStarts,
} from "../../../../../core/commands/project/graph/traversal.ts";
import { pathsTo } from "../../../../../core/commands/project/graph/why.ts";
import fc from "fast-check";
import assert from "node:assert/strict";

const graphs = fc.integer({ min: 1, max: 9 }).chain((size) =>
  fc.array(fc.uniqueArray(fc.nat(size - 1), { maxLength: 3 }), { minLength: size, maxLength: size })
);
const forAnyGraph = (check) => fc.assert(fc.property(graphs, check), { seed: 1, numRuns: 300 });
const graphOf = (links, direct) => ({
  links,
  back: reversed(links),
  direct,
  nodes: links.map((_, node) => ({ key: String(node) })),
});

function reached(links, start) {
  const seen = new Set([start]);
  for (const node of seen) for (const next of links[node]) seen.add(next);
  return seen;
}

Deno.test("two nodes share a component exactly when each reaches the other", () =>
  forAnyGraph((links) => {
    const { of } = findComponents(links);
    for (const a of links.keys()) {
      for (const b of reached(links, a)) assert.ok(reached(links, b).has(a) ? of[a] === of[b] : of[a] > of[b]);
    }
  }));

Deno.test("reach counts are those of a simple search, with copies counted once", () =>
  forAnyGraph((links) => {
    const labels = links.map((_, node) => String(node % 6));
    const starts = [...links.keys()];
    const expected = starts.map((start) => new Set([...reached(links, start)].map((node) => labels[node])).size - 1);
    assert.deepEqual(reachCounts(links, findComponents(links), labels, starts), expected);
  }));

Deno.test("reach counts are right over several passes, on a chain deeper than the call stack", () => {
  const links = Array.from({ length: 20_000 }, (_, node) => node < 19_999 ? [node + 1] : []);
  const starts = [...links.keys()];
  const counts = reachCounts(links, findComponents(links), starts.map(String), starts);
  assert.deepEqual(counts, starts.map((node) => 19_999 - node));
});

Deno.test("the unlinked starts reach all other nodes, and each is needed", () =>
  forAnyGraph((links) => {
    const starts = unlinkedStarts(links, [0]);
    assert.equal(breadthFirst(links, [0, ...starts]).order.length, links.length);
    for (const start of starts) {
      assert.equal(breadthFirst(links, [0, ...starts.filter((s) => s !== start)]).depth[start], -1);
    }
  }));

Deno.test("pathsTo finds every simple path, or says that it truncated", () =>
  forAnyGraph((links) => {
    const target = links.length - 1, direct = [...links.keys()].slice(0, 2);
    const extend = (path) =>
      path.at(-1) === target
        ? [path.join()]
        : links[path.at(-1)].flatMap((next) => path.includes(next) ? [] : extend([...path, next]));
    const all = direct.flatMap((start) => extend([start]));
    const { paths, truncated } = pathsTo(graphOf(links, direct), [target], 4);
    assert.equal(truncated, all.length > 4);
    assert.equal(new Set(paths.map(String)).size, Math.min(4, all.length));
    for (const path of paths) assert.ok(all.includes(path.join()));
  }));

Deno.test("pathsTo gives up on a dense cluster of cycles", () => {
  const cluster = Array.from({ length: 30 }, (_, node) => node + 2);
  const links = [[...cluster, 1], [], ...cluster.map(() => [0, ...cluster])];
  const { paths, truncated } = pathsTo(graphOf(links, [0]), [1], 20);
  assert.deepEqual({ paths, truncated }, { paths: [[0, 1]], truncated: true });
});
