import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { VERSION } from "../../core/util/version.ts";
import { tarball } from "../support/archives.ts";
import { namesIn, writeFiles } from "../support/folder.ts";
import { KEYS, needsTerminal, Terminal, tryRun } from "../support/terminal.ts";
import { assertIgnoresProjects, assertPicks, assertServesMcp, hasBundler, snapshot } from "../support/ways_in.ts";
import { CHECKOUT, denoDir, World } from "../support/world.ts";

const DENO = Deno.execPath();
const BINARY_PACKAGE = `@deno/${process.platform}-${process.arch}${process.platform === "linux" ? "-glibc" : ""}`;
const ignore = Deno.build.os === "windows" || !hasBundler() || !tryRun("node", "--version");

/** Stand-ins for npm's `deno` and the package with its binary. They have the same layout, and run this Deno. */
async function publishDeno(w, version) {
  for (
    const [manifest, ...files] of [
      [{ name: "deno", version, optionalDependencies: { [BINARY_PACKAGE]: version } }],
      [{ name: BINARY_PACKAGE, version }, {
        name: "package/deno",
        content: `#!/bin/sh\nexec '${DENO}' "$@"\n`,
        mode: 0o755,
      }],
    ]
  ) {
    const bytes = await tarball([{ name: "package/package.json", content: JSON.stringify(manifest) }, ...files]);
    const dist = { tarball: w.forge.route(`/npm/${manifest.name}/-/${version}.tgz`, bytes) };
    w.publish(manifest.name, version, undefined, { ...manifest, dist });
  }
}

async function runDeno(args, env = {}) {
  const { success, stdout, stderr } = await new Deno.Command(DENO, { args, cwd: CHECKOUT, env }).output();
  assert(success, new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr));
}

/** A plugin that imports the kit, reports the signals that it gets, and holds the command until a file exists. */
const HOLDING_PLUGIN = `import { basicAuth } from "@studydeps/cli/kit";
export default async () => {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) Deno.addSignalListener(name, () => console.error("got", name));
  console.error("holding", Deno.pid);
  while (!Deno.readDirSync(import.meta.dirname).some(({ name }) => name === "go")) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
};`;

Deno.test("the npm package", { ignore }, async (t) => {
  await using w = new World();
  await runDeno(["task", "--quiet", "pack", w.base]);
  // The package must ask for the Deno that CI runs.
  await publishDeno(w, /deno@([\d.]+)/.exec(Deno.readTextFileSync(join(CHECKOUT, ".ci/run")))[1]);
  writeFiles(w.home, { ".npmrc": `registry=${w.forge.url}/npm/\naudit=false\nupdate-notifier=false\n` });
  const prefix = join(w.base, "my tools");
  const installed = await w.run(
    ["install", "-g", "--ignore-scripts", "--prefix", prefix, join(w.base, `study-deps-${VERSION}.tgz`)],
    { command: ["npm"] },
  );
  assert.equal(installed.code, 0, installed.stderr);
  const folder = join(prefix, "lib/node_modules/study-deps");
  const command = [join(prefix, "bin/study-deps")];
  const options = { command, env: { DENO_DIR: join(w.base, "empty") } };
  w.library("fern", "1.0.0");
  w.depend({ fern: "1.0.0" });

  await t.step("it passes the tests of the main job", () =>
    runDeno(
      ["test", "-A", "--no-check", "tests/e2e/main_job_test.ts"],
      { STUDY_DEPS_COMMAND: JSON.stringify(command), DENO_DIR: denoDir() },
    ));

  await t.step("it needs no download, and ignores the project", async () => {
    w.forge.reset();
    await assertIgnoresProjects(w, options);
    assert.deepEqual(w.forge.paths, []);
  });
  await t.step({ name: "it opens the picker", ...needsTerminal, fn: () => assertPicks(w, options) });
  await t.step("it serves MCP", () => assertServesMcp(w, options));

  await t.step("it completes names, and keeps what NODE_OPTIONS requires out of Deno", async () => {
    writeFiles(w.base, { "hook.cjs": 'if (globalThis.Deno) throw new Error("loaded by Deno");' });
    const env = { ...options.env, NODE_OPTIONS: `--require ${join(w.base, "hook.cjs")}` };
    const { stdout, stderr } = await w.run(["completions", "--names", "dependencies", "--", "fe"], { command, env });
    assert.equal(stdout, "fern\n", stderr);
  });

  await t.step("every part that it loads on demand can be loaded", async () => {
    const parts = namesIn(join(folder, "lib")).filter((name) => !/^(?:cli\.js|program-)/.test(name));
    const program = parts.map((name) => `import "./${name}";`).join("");
    const { code, stderr } = await w.run(["eval", "--no-config", program], {
      command: [DENO],
      cwd: join(folder, "lib"),
    });
    assert.equal(code, 0, stderr);
  });

  await t.step("it passes on the exit status", async () => assert.equal((await w.run(["--nope"], options)).code, 2));

  /** Starts the command on a terminal, and waits until the plugin holds it. */
  const hold = async (verb = "scan") => {
    const plugin = Deno.makeTempDirSync({ dir: w.base });
    writeFiles(plugin, { "hold.js": HOLDING_PLUGIN });
    const terminal = new Terminal(w, [verb, "--plugin", join(plugin, "hold.js")], options);
    await terminal.waitFor(/holding \d+/);
    return Object.assign(terminal, { release: () => writeFiles(plugin, { go: "" }) });
  };
  const onTerminal = (name, fn) => t.step({ name, ...needsTerminal, fn });

  for (
    const [title, send, expected] of [
      ["Ctrl-C", (held) => held.type(KEYS.ctrlC), ["SIGINT", "SIGTERM"]],
      ["SIGTERM", (held) => held.kill("SIGTERM"), ["SIGTERM"]],
      ["SIGHUP", (held) => held.kill("SIGHUP"), ["SIGHUP"]],
    ]
  ) {
    await onTerminal(`${title} reaches the command with no signal twice, and it cleans up`, async () => {
      await using held = await hold();
      await send(held);
      await held.waitFor(new RegExp(`got ${expected.at(-1)}`));
      held.release();
      await held.waitForExit(130);
      assert.deepEqual(held.screen.match(/(?<=got )\w+/g).sort(), expected);
      assert.match(held.screen, /interrupted; no partial files were left$/);
    });
  }

  await onTerminal("the command ends when the launcher is killed", async () => {
    await using held = await hold("mcp");
    held.release();
    held.kill("SIGKILL");
    await held.waitForExit(-9);
  });

  await onTerminal("the launcher ends by the signal that killed the command", async () => {
    await using held = await hold();
    Deno.kill(Number(/holding (\d+)/.exec(held.screen)[1]), "SIGKILL");
    await held.waitForExit(-9);
  });

  await t.step("it has the licences of its libraries, and no path of the machine that packed it", () => {
    const files = snapshot(folder);
    for (const name of ["zod", "@clack/core", "semver"]) assert(files.THIRD_PARTY_LICENSES.includes(`=== ${name}@`));
    assert.match(files.THIRD_PARTY_LICENSES, /Permission is hereby granted/);
    assert.deepEqual(Object.keys(files).filter((name) => files[name]?.includes(denoDir())), []);
  });

  await t.step("it finds Deno where pnpm puts it, and says so when the binary is missing", async () => {
    // Each package sees only its own dependencies, through links.
    const store = (name) => join(w.base, ".pnpm", name.replace("/", "+"), "node_modules");
    const link = (from, to) => {
      Deno.mkdirSync(dirname(join(store(from), to)), { recursive: true });
      Deno.symlinkSync(join(store(to), to), join(store(from), to));
    };
    for (const name of ["deno", BINARY_PACKAGE]) {
      cpSync(join(folder, "node_modules", name), join(store(name), name), { recursive: true });
    }
    const filter = (path) => path !== join(folder, "node_modules");
    cpSync(folder, join(store("study-deps"), "study-deps"), { recursive: true, filter });
    link("study-deps", "deno");
    const command = ["node", join(store("study-deps"), "study-deps/bin/study-deps.js")];

    const { code, stderr } = await w.run(["--version"], { ...options, command });
    assert.equal(code, 1);
    assert.match(stderr, /^error: Deno, which runs study-deps, cannot be started: .*@deno\/.*\n {2}hint: .*\n$/);
    link("deno", BINARY_PACKAGE);
    assert.equal((await w.run(["--version"], { ...options, command })).stdout, `study-deps ${VERSION}\n`);
  });

  await t.step("a warm `path` is answered without the rest of the program", async () => {
    const path = async () => (await w.run(["path", "fern"], options)).stdout;
    const expected = `${join(w.study, "typescript/fern-1.0.0")}\n`;
    assert.equal(await path(), expected);
    Deno.removeSync(join(folder, "lib", namesIn(join(folder, "lib")).find((name) => name.startsWith("program-"))));
    assert.equal(await path(), expected);
  });
});
