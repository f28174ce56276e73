import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, namesIn, writeFiles } from "../support/folder.ts";
import { CHECKOUT, denoDir, World } from "../support/world.ts";

const DENO = Deno.execPath();

/** The guide's code blocks that start with a file's name, by that name. */
const GUIDE_FILES = Object.fromEntries(
  Deno.readTextFileSync(join(CHECKOUT, "docs/plugins.md")).matchAll(/^```ts\n(\/\/ (\w+\.ts)\n.*?)^```/gms)
    .map(([, code, name]) => [name, code]),
);

/** Saves the guide's plugin in a folder with nothing else, and returns a function that runs the command with it. */
function withMoss(w, options = {}) {
  const folder = join(w.base, "plugin");
  writeFiles(folder, { "moss.ts": GUIDE_FILES["moss.ts"] });
  const env = { STUDY_DEPS_REGISTRY_MOSS: `${w.forge.url}/moss`, ...options.env };
  return (...args) => w.run(["--plugin", join(folder, "moss.ts"), ...args, "--json"], { ...options, env });
}

async function assertMossWorks(w, options = {}) {
  const run = withMoss(w, options);
  const repo = w.upstream("acme/fern");
  const commit = repo.commit({ "moss.json": { name: "fern", version: "1.2.0" } }, "v1.2.0");
  const newer = repo.commit({ "moss.json": { name: "fern", version: "1.3.0" } }, "v1.3.0");
  w.forge.route("/moss/fern", { versions: { "1.2.0": { repository: repo.url }, "1.3.0": { repository: repo.url } } });
  writeFiles(w.project, {
    "moss.json": { dependencies: { fern: "^1.0.0", peat: "*", reed: "^2.0.0" } },
    "moss.lock": { fern: "1.2.0", reed: "1.0.0" },
  });

  const scan = await run("scan");
  const rows = scan.json?.dependencies.map(({ ecosystem, name, version }) => `${ecosystem}:${name}@${version}`);
  assert.deepEqual(rows, ["moss:fern@1.2.0", "moss:peat@null", "moss:reed@1.0.0"], scan.stderr);

  const { findings } = (await run("check")).json;
  assert.deepEqual(findings.map(({ file, line, message, fix }) => [file, line, message, fix]), [
    [
      "moss.lock",
      null,
      "is out of step with moss.json: peat is not locked; reed is locked at 1.0.0, but the manifest asks for ^2.0.0",
      "moss install",
    ],
    ["moss.json", 4, "peat is not pinned: it may be any version", "moss add 'peat@<version>'"],
  ]);

  const { results } = (await run("add", "fern", "moss:fern@^1.3", "--yes")).json;
  assert.deepEqual(results.map((result) => [result.commit, result.match]), [[commit, "verified"], [newer, "verified"]]);
  assert(exists(join(w.study, "moss/fern-1.2.0/moss.json")));
}

Deno.test("the guide's plugin scans, checks and adds", async () => {
  await using w = new World();
  await assertMossWorks(w);
});

Deno.test("the guide's plugin type-checks, and passes the guide's conformance test", async () => {
  await using w = new World();
  writeFiles(w.project, { ...GUIDE_FILES, "deno.json": { links: [CHECKOUT], lock: false } });
  const checked = await w.run(["check", "moss.ts"], { command: [DENO] });
  assert.equal(checked.code, 0, checked.stderr);
  const args = ["test", "-A", "--no-check", "--config", join(CHECKOUT, "deno.json"), "moss_test.ts"];
  const { code, stdout, stderr } = await w.run(args, { command: [DENO] });
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /\b10 passed/);
});

Deno.test("a plugin gets the kit where Deno cannot resolve it, also in a file that it imports late", async () => {
  await using w = new World();
  const { imports } = JSON.parse(Deno.readTextFileSync(join(CHECKOUT, "deno.json")));
  writeFiles(w.base, {
    "libraries.json": { imports },
    "deno.lock": Deno.readTextFileSync(join(CHECKOUT, "deno.lock")),
    "late.ts": 'import { shortList } from "@studydeps/cli/kit"; console.log(shortList(["a", "b"]));',
    "lazy.ts": 'export default async () => void await import("./late.ts");',
  });
  const command = [DENO, "run", "-A", "--config", join(w.base, "libraries.json"), join(CHECKOUT, "cli.ts")];
  await assertMossWorks(w, { command });
  assert.match((await w.run(["--plugin", join(w.base, "lazy.ts"), "list"], { command })).stderr, /^a, b$/m);
});

// Deno downloads its bundler on first use, which a test must not. `deno task bundle` brings it.
const downloads = join(denoDir(), "dl");
const ignore = !exists(downloads) || !namesIn(downloads).some((name) => name.startsWith("esbuild"));

Deno.test("the guide's plugin works with the bundle, and an empty module cache", { ignore }, async () => {
  await using w = new World();
  const bundle = join(w.base, "study-deps.js");
  const args = ["bundle", "--quiet", "--output", bundle, "cli.ts"];
  assert((await new Deno.Command(DENO, { args, cwd: CHECKOUT }).output()).success);
  const command = [DENO, "run", "-A", "--no-config", bundle];
  await assertMossWorks(w, { command, env: { DENO_DIR: join(w.base, "empty") } });
});
