import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { writeFiles } from "../support/folder.ts";
import { Jsr } from "../support/jsr.ts";
import { assertIgnoresProjects, hasBundler } from "../support/ways_in.ts";
import { CHECKOUT, denoDir, World } from "../support/world.ts";

const CONFIG = join(CHECKOUT, "deno.json");
const DENO = Deno.execPath();

/** Runs one of Deno's own tools in the checkout. */
async function tool(...args) {
  const { success, stdout, stderr } = await new Deno.Command(DENO, { args, cwd: CHECKOUT, env: { NO_COLOR: "1" } })
    .output();
  const output = new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  assert(success, output);
  return output;
}

Deno.test("package: its main export runs as the command", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  const entry = join(CHECKOUT, JSON.parse(Deno.readTextFileSync(CONFIG)).exports["."]);
  const { code, stdout } = await w.run(["path", "fern@1.0.0"], {
    command: [DENO, "run", "-A", "--config", CONFIG, entry],
  });
  assert.deepEqual([code, stdout], [0, `${join(w.study, "typescript/fern-1.0.0")}\n`]);
});

Deno.test("package: imported by name from another project, it starts nothing and needs no permission", async () => {
  await using w = new World();
  const program =
    'import * as library from "@studydeps/cli";\nimport "@studydeps/cli/conformance";\nconsole.log(Object.keys(library).join(" "));';
  writeFiles(w.project, { "deno.json": { links: [CHECKOUT], lock: false }, "main.ts": program });
  const { code, stdout, stderr } = await w.run(["--help"], { command: [DENO, "run", "--quiet", "main.ts"] });
  assert.deepEqual([code, stderr], [0, ""]);
  // What has been released stays: this list may only grow.
  assert.equal(
    stdout.trim(),
    "StudyError UsageError add audit check diff diffSince duplicates list lock log move outdated path plan prune " +
      "registerEcosystem registerRefStrategy remove repair scan tree unlock verify why",
  );
});

Deno.test("package: the verbs work through the library, with a registered strategy", async () => {
  await using w = new World();
  const { add, path, plan, registerRefStrategy } = await import(pathToFileURL(join(CHECKOUT, "mod.ts")).href);
  const repo = w.upstream("acme/fern");
  const commit = repo.commit({ README: "" }, "first-frost");
  w.publish("fern", "1.0.0", repo.url);
  const propose = ({ tags }) => [{ commit: tags.get("first-frost"), tag: "first-frost", reason: "its code name" }];
  registerRefStrategy({ id: "code-names", rung: "named-tag", propose });
  const seen = [];
  for (const verb of [plan, path, add]) seen.push((await verb(["fern@1.0.0"], w.options())).results[0]);
  assert.deepEqual(seen.map((result) => [result.status, result.commit]), [["planned", commit], ["created", commit], [
    "exists",
    commit,
  ]]);
});

Deno.test("package: it can be published, with no slow types and no tests, and its public symbols are documented", async () => {
  const output = await tool("publish", "--dry-run", "--allow-dirty");
  assert.match(output, /\/cli\.ts/);
  assert.doesNotMatch(output, /\/(?:tests|docs|tools|examples)\//);
  await tool("doc", "--lint", "mod.ts", "conformance.ts");
});

Deno.test("package: `deno install` sees every library behind the entry point", async () => {
  assert.match(await tool("info", "cli.ts"), /npm:\/@clack\/prompts/);
});

Deno.test("checkout: `deno run -A cli.ts` ignores the project that it is run in", async () => {
  await using w = new World();
  await assertIgnoresProjects(w, { command: [DENO, "run", "-A", join(CHECKOUT, "cli.ts")] });
});

Deno.test("checkout: the command that `deno install` makes ignores the project that it is run in", async () => {
  await using w = new World();
  // `deno install -g` resolves the libraries again, without deno.lock.
  await using registry = new Jsr();
  const env = { ...registry.env, DENO_DIR: join(w.base, "cache") };
  const args = ["install", "-g", "-A", "--root", w.base, "--config", "deno.json", "-n", "study-deps", "cli.ts"];
  const { code, stderr } = await w.run(args, { command: [DENO], cwd: CHECKOUT, env });
  assert.equal(code, 0, stderr);
  const script = join(w.base, "bin", Deno.build.os === "windows" ? "study-deps.cmd" : "study-deps");
  await assertIgnoresProjects(w, { command: [script], env });
});

const ignore = !hasBundler();

Deno.test("bundle: the end-to-end tests pass on the one file, with an empty module cache", { ignore }, async () => {
  await using w = new World();
  const bundle = join(w.base, "study-deps.js");
  await tool("bundle", "--quiet", "--output", bundle, "cli.ts");
  w.library("fern", "1.0.0");
  const command = [DENO, "run", "-A", "--no-config", bundle];
  const alone = await w.run(["fern@^1", "--yes", "--json"], { command, env: { DENO_DIR: join(w.base, "empty") } });
  assert.equal(alone.json.results[0].match, "verified", alone.stderr);
  await assertIgnoresProjects(w, { command });

  const { success, stdout } = await new Deno.Command(DENO, {
    args: [
      "test",
      "-A",
      "--no-check",
      "tests/e2e/main_job_test.ts",
      "tests/e2e/command_test.ts",
      "tests/examples/php/command_test.ts",
    ],
    cwd: CHECKOUT,
    env: { STUDY_DEPS_COMMAND: JSON.stringify(command), DENO_DIR: denoDir() },
  }).output();
  assert(success, new TextDecoder().decode(stdout));
});
