import assert from "node:assert/strict";
import { join } from "node:path";
import { scanDependencies } from "../../../../core/commands/project/scan.ts";
import { exists, writeFiles } from "../../../support/folder.ts";
import { npmPackage, World } from "../../../support/world.ts";

/** The source of an ecosystem `toy`, whose projects depend on `bolt`. `members` replace its own. */
function toy(members = "") {
  return `{
    id: "toy", language: "toy", manifests: ["toy.txt"], tree: { manifests: [], read: () => [] },
    versions: (host) => host.semver(), locate() {}, releases() {},
    scan: () => ({
      dependencies: [{ name: "bolt", version: "1.0.0", constraint: null, category: "runtime", manifest: "toy.txt" }],
    }),
    ${members}
  }`;
}

const registering = (members) => `export default (api) => api.registerEcosystem(${toy(members)});`;

/** A project of both npm and toy, and the path of a plugin with this source. */
function setUp(w, source) {
  w.depend({ lark: "1.0.0" });
  writeFiles(w.project, { "toy.txt": "" });
  if (source !== undefined) writeFiles(w.base, { "toy.js": source });
  return join(w.base, "toy.js");
}

async function namesScanned(w, plugins) {
  return (await scanDependencies(await w.session({ plugins }))).dependencies.map(({ name }) => name);
}

for (
  const [fault, source, complaint] of [
    ["is missing", undefined, /no such file/],
    ["cannot be parsed", "export default (", /was left out/],
    ["imports what is not there", 'import "./gone.js";', /gone\.js/],
    ["throws as it loads", 'throw new Error("no fuel");', /no fuel/],
    ["exports no function", "export default {};", /not a function/],
    ["throws after registering", `export default (api) => { api.registerEcosystem(${toy()}); throw "late"; };`, /late/],
    ["needs a newer API", `export const apiVersion = 99; ${registering()}`, /needs version 99/],
    ["lacks a method", registering("scan: undefined"), /needs a `scan` method/],
    ["takes a built-in id", registering('id: "npm"'), /`npm` is taken by a built-in plugin/],
    ["throws in scan", registering('scan() { throw new Error("no fuel"); }'), /`toy`.*failed: no fuel/],
    ["gives no scan", registering("scan() {}"), /`toy`.*failed/],
    ["gives a null dependency", registering("scan: () => ({ dependencies: [null] })"), /`toy`.*failed/],
  ]
) {
  Deno.test(`a plugin that ${fault} is named, and the others work`, async () => {
    await using w = new World();
    const file = setUp(w, source);
    assert.deepEqual(await namesScanned(w, [file]), ["lark"]);
    assert.equal(w.warnings.length, 1);
    assert.ok(w.warnings[0].includes(file), w.warnings[0]);
    assert.match(w.warnings[0], complaint);
  });
}

Deno.test("of two plugins that clash, the first is kept and both are named", async () => {
  await using w = new World();
  const [first, second] = [setUp(w, registering()), join(w.base, "rival.js")];
  writeFiles(w.base, { "rival.js": registering("scan: () => ({ dependencies: [] })") });
  assert.deepEqual(await namesScanned(w, [first, second]), ["lark", "bolt"]);
  assert.deepEqual(w.warnings, [`the plugin ${second} was left out: the id \`toy\` is taken by the plugin ${first}`]);
});

Deno.test("a plugin that throws in locate fails only its own packages", async () => {
  await using w = new World();
  w.library("lark", "1.0.0");
  const file = setUp(w, registering('locate() { throw new Error("no fuel"); }'));
  const { code, json, stderr } = await w.run(["add", "all", "--yes", "--json", "--plugin", file]);
  assert.equal(code, 1);
  assert.deepEqual(json.results.map(({ name, status }) => [name, status]), [["lark", "created"], ["bolt", "failed"]]);
  assert.ok(stderr.includes(`\`toy\`, of the plugin ${file}, failed: no fuel`), stderr);
});

Deno.test("a third party's strategy is used, is checked against the manifest, and survives another that throws", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  repo.commit(npmPackage("lark", "0.9.0"), "codename-ash");
  repo.commit(npmPackage("lark", "1.0.0"));
  const commit = repo.commit({ "NEWS": "" }, "codename-birch");
  w.publish("lark", "1.0.0", repo.url);
  const file = setUp(
    w,
    `export default (api) => {
      api.registerRefStrategy({ id: "faulty", rung: "named-tag", propose() { throw new Error("no fuel"); } });
      api.registerRefStrategy({
        id: "codenames", rung: "plain-tag", ecosystems: ["npm"],
        propose: ({ tags }) => [...tags].map(([tag, commit]) => ({ tag, commit, reason: "a codename" })),
      });
    };`,
  );
  const [result] = await w.add("lark", { plugins: [file] });
  assert.deepEqual([result.commit, result.match, result.evidence.strategy], [commit, "verified", "codenames"]);
  assert.deepEqual(w.warnings, [`\`faulty\`, of the plugin ${file}, failed: no fuel`]);
});

Deno.test("plugins load from the config file, by paths from its folder", async () => {
  await using w = new World();
  setUp(w);
  writeFiles(join(w.home, ".config", "study-deps"), {
    "config.toml": 'plugins = ["./toy.js"]',
    "toy.js": registering(),
  });
  const { json } = await w.run(["scan", "--json"]);
  assert.deepEqual(json.dependencies.map(({ name }) => name), ["lark", "bolt"]);
});

Deno.test("a project cannot load a plugin", async () => {
  await using w = new World();
  setUp(w);
  const mark = join(w.base, "ran");
  const source = `Deno.writeTextFileSync(${JSON.stringify(mark)}, ""); ${registering()}`;
  const config = `plugins = [${JSON.stringify(join(w.project, "toy.js"))}]`;
  const places = ["config.toml", "study-deps.toml", ".study-deps/config.toml", ".config/study-deps/config.toml"];
  writeFiles(w.project, {
    "toy.js": source,
    ...Object.fromEntries([...places, "study-deps/config.toml"].map((p) => [p, config])),
  });
  for (const env of [{}, { XDG_CONFIG_HOME: ".config" }]) {
    assert.equal((await w.run(["scan", "--json"], { env })).json.dependencies.length, 1);
  }
  assert.equal(exists(mark), false);
});
