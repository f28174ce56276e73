import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { exists } from "../../support/folder.ts";
import { COMMAND, World } from "../../support/world.ts";

const PRLIMIT = "/usr/bin/prlimit";
const needsPrlimit = { ignore: !exists(PRLIMIT) };
const CAPPED = { command: [PRLIMIT, "--data=1000000000", ...COMMAND] };
const MB = 2 ** 20;

/** A reply without a Content-Length, of this many megabytes of spaces. */
const spaces = (megabytes) => () => {
  const chunk = new Uint8Array(MB).fill(32);
  let left = megabytes;
  return new Response(new ReadableStream({ pull: (out) => left-- > 0 ? out.enqueue(chunk.slice()) : out.close() }));
};
const gzipped = (text) => () => new Response(gzipSync(text, { level: 1 }), { headers: { "content-encoding": "gzip" } });

Deno.test("under a memory cap, replies that are endless or too large to parse are refused", needsPrlimit, async () => {
  await using w = new World();
  const TOO_LARGE = /memory to parse the reply .* is more than is free/;
  const cases = [
    ["endless", spaces(Infinity), /over the limit of 256 MB/],
    ["long", spaces(200), TOO_LARGE],
    ["dense", gzipped(`[${"{},".repeat(3 * MB)}{}]`), TOO_LARGE],
    ["broken", () => new Response("x ".repeat(4 * MB)), /cannot be read as JSON/],
    ["deep", () => new Response("[".repeat(MB / 2)), /nesting is over the limit/],
    ...Array.from({ length: 11 }, (_, index) => [`blank${index}`, spaces(9), /empty reply/]),
  ];
  for (const [name, reply] of cases) w.forge.route(`/npm/${name}`, reply);
  w.publish("fern", "1.0.0", undefined, { readme: "é€ ".repeat(2 * MB) });
  w.depend(Object.fromEntries(["fern", ...cases.map(([name]) => name)].map((name) => [name, "1.0.0"])));

  const { code, json, stderr } = await w.run(["outdated", "--json"], CAPPED);
  assert.equal(code, 1, stderr);
  const rows = new Map(json.dependencies.map((row) => [row.name, row]));
  for (const [name, , reason] of cases) assert.match(rows.get(name).reason, reason);
  assert.equal(rows.get("fern").status, "current");
});
