import { componentsOf } from "../../../../../core/commands/project/graph/components.ts";
import { reachCounts } from "../../../../../core/commands/project/graph/reach.ts";
import { reversed, search, strayStarts } from "../../../../../core/commands/project/graph/search.ts";
import { waysTo } from "../../../../../core/commands/project/graph/ways.ts";
import fc from "fast-check";
import assert from "node:assert/strict";

const graphs = fc.integer({ min: 1, max: 9 }).chain((size) =>
  fc.array(fc.uniqueArray(fc.nat(size - 1), { maxLength: 3 }), { minLength: size, maxLength: size })
);
const holds = (check) => fc.assert(fc.property(graphs, check), { seed: 1, numRuns: 300 });
const graphOf = (links, direct) => ({ links, direct, nodes: links.map((_, node) => ({ key: String(node) })) });

function reached(links, start) {
  const seen = new Set([start]);
  for (const node of seen) for (const next of links[node]) seen.add(next);
  return seen;
}

Deno.test("two nodes share a component exactly when each reaches the other", () =>
  holds((links) => {
    const { of } = componentsOf(links);
    for (const a of links.keys()) {
      for (const b of reached(links, a)) assert.ok(reached(links, b).has(a) ? of[a] === of[b] : of[a] > of[b]);
    }
  }));

Deno.test("reach counts are those of a plain walk, with copies counted once", () =>
  holds((links) => {
    const labels = links.map((_, node) => String(node % 6));
    const starts = [...links.keys()];
    const expected = starts.map((start) => new Set([...reached(links, start)].map((node) => labels[node])).size - 1);
    assert.deepEqual(reachCounts(links, componentsOf(links), labels, starts), expected);
  }));

Deno.test("reach counts hold over several passes, on a chain deeper than the call stack", () => {
  const links = Array.from({ length: 20_000 }, (_, node) => node < 19_999 ? [node + 1] : []);
  const starts = [...links.keys()];
  const counts = reachCounts(links, componentsOf(links), starts.map(String), starts);
  assert.deepEqual(counts, starts.map((node) => 19_999 - node));
});

Deno.test("stray starts reach all the rest, and none is spare", () =>
  holds((links) => {
    const strays = strayStarts(links, [0]);
    assert.equal(search(links, [0, ...strays]).order.length, links.length);
    for (const stray of strays) assert.equal(search(links, [0, ...strays.filter((s) => s !== stray)]).depth[stray], -1);
  }));

Deno.test("ways are all the simple paths, or are said to be cut", () =>
  holds((links) => {
    const target = links.length - 1, direct = [...links.keys()].slice(0, 2);
    const extend = (way) =>
      way.at(-1) === target
        ? [way.join()]
        : links[way.at(-1)].flatMap((next) => way.includes(next) ? [] : extend([...way, next]));
    const all = direct.flatMap((start) => extend([start]));
    const { ways, isCut } = waysTo(graphOf(links, direct), reversed(links), [target], 4);
    assert.equal(isCut, all.length > 4);
    assert.equal(new Set(ways.map(String)).size, Math.min(4, all.length));
    for (const way of ways) assert.ok(all.includes(way.join()));
  }));

Deno.test("a knot of cycles with no way out ends the hunt", () => {
  const knot = Array.from({ length: 30 }, (_, node) => node + 2);
  const links = [[...knot, 1], [], ...knot.map(() => [0, ...knot])];
  const { ways, isCut } = waysTo(graphOf(links, [0]), reversed(links), [1], 20);
  assert.deepEqual({ ways, isCut }, { ways: [[0, 1]], isCut: true });
});
