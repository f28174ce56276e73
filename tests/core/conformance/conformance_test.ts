import assert from "node:assert/strict";
import { conformanceChecks } from "../../../conformance.ts";
import { BUILT_IN } from "../../../ecosystems/mod.ts";
import { registered } from "../../support/plugin.ts";
import { COMPOSER, SAMPLES } from "./samples.ts";
import composer from "../../../examples/php/mod.ts";

for (const [plugin, samples] of SAMPLES) {
  for (const { name, run } of conformanceChecks(plugin, samples)) Deno.test(`${plugin.name} ${name}`, run);
}

Deno.test("every built-in plugin has samples", () => {
  assert.deepEqual(BUILT_IN.filter((plugin) => !SAMPLES.some(([sampled]) => sampled === plugin)), []);
});

const { ecosystem: valid } = registered(composer);
const scheme = (change) => ({ versions: async (host) => ({ ...await valid.versions(host), ...change }) });
const scanning = (change) => ({ scan: async (project) => change(await valid.scan(project), project) });
const ask = (context) => context.http.json(`${context.override}/lark`);

for (
  const [fault, change, check, complaint] of [
    ["has no locate", { locate: undefined }, /registers/, /needs a `locate` method/],
    ["compares versions as text", scheme({ compare: (a, b) => a.localeCompare(b) }), /orders/, /must sort before/],
    ["admits every version", scheme({ satisfies: () => true }), /ranges/, /\^1\.2 must refuse 1\.1\.0/],
    ["finds nothing", scanning(() => ({ dependencies: [] })), /sample projects/, /acme\/lark@1\.2\.0/],
    [
      "decodes files itself",
      scanning(async (scan, project) =>
        JSON.parse(new TextDecoder().decode(await project.bytes("composer.json"))) && scan
      ),
      /UTF-16/,
      /given files with UTF-16/,
    ],
    [
      "trusts a file's shape",
      scanning(async (scan, project) => (await project.json("composer.lock")).raw.packages.length && scan),
      /broken files/,
      /given composer\.lock as ""/,
    ],
    [
      "drops a package from the graph",
      scanning((scan) => ({ ...scan, graph: { packages: scan.graph.packages.slice(0, 1) } })),
      /graph/,
      /no package with the id acme\/wren/,
    ],
    ["reads no tree", { tree: { manifests: ["composer.json"], read: () => [] } }, /tree/, /declaring acme\/lark/],
    ["invents an origin", { locate: () => Promise.resolve({}) }, /404/, /`locate` must give undefined/],
    [
      "ignores the override",
      { releases: (_, { http }) => http.json("https://registry.example.test/lark") },
      /404/,
      /must ask `context.override`/,
    ],
    [
      "trusts a reply",
      { locate: async (_, context) => (await ask(context)).raw.source.url },
      /garbled/,
      /reply "null"/,
    ],
  ]
) {
  Deno.test(`a plugin that ${fault} fails the suite`, async () => {
    const faulty = (api) => api.registerEcosystem({ ...valid, ...change });
    await assert.rejects(conformanceChecks(faulty, COMPOSER).find(({ name }) => check.test(name)).run, complaint);
  });
}
