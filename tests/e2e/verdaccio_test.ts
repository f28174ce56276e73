import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { KEYS, needsTerminal, Terminal } from "../support/terminal.ts";
import { npmPackage, World } from "../support/world.ts";

/** The folder of an installed `verdaccio` package. `.ci/run` installs one. */
const VERDACCIO = Deno.env.get("VERDACCIO");

const SERVE = `const [, verdaccio, config] = process.argv;
require(verdaccio).runServer(config).then((server) =>
  server.listen(0, "127.0.0.1", () => console.log(server.address().port)));`;

/** A registry with no uplink, where every package needs a login. */
async function startVerdaccio(w) {
  const folder = join(w.base, "verdaccio");
  writeFiles(folder, {
    "config.yaml": {
      storage: "./storage",
      auth: { htpasswd: { file: "./htpasswd" } },
      uplinks: {},
      packages: { "**": { access: "$authenticated", publish: "$authenticated" } },
      web: { enable: false },
      log: { type: "stderr", level: "fatal" },
    },
  });
  const args = ["-e", SERVE, VERDACCIO, join(folder, "config.yaml")];
  const server = new Deno.Command("node", { args, env: w.env, clearEnv: true, stdin: "null", stdout: "piped" }).spawn();
  const { value: port } = await server.stdout.pipeThrough(new TextDecoderStream()).getReader().read();
  assert(port, "Verdaccio did not start");
  return { url: `http://127.0.0.1:${port.trim()}/`, [Symbol.asyncDispose]: () => server[Symbol.asyncDispose]() };
}

/** npm asks for a new account's details only on a terminal. It then writes the token in ~/.npmrc. */
async function logIn(w, registry) {
  const args = ["adduser", "--auth-type=legacy", "--scope=@acme", `--registry=${registry}`];
  await using t = new Terminal(w, args, { command: ["npm"] });
  for (const [prompt, answer] of [[/Username/, "tester"], [/Password/, "a-password"], [/Email/, "t@example.test"]]) {
    await t.waitFor(prompt);
    await t.type(answer, KEYS.enter);
  }
  await t.waitForExit(0);
}

const ignore = !VERDACCIO || needsTerminal.ignore;

Deno.test("the main job, with private packages on a real Verdaccio", { ignore }, async (t) => {
  await using w = new World();
  await using verdaccio = await startVerdaccio(w);
  // Only the user's settings say where packages are. The forge stands for the default registry, and all other services.
  delete w.env.STUDY_DEPS_REGISTRY_NPM;
  // In ~/.npmrc, Deno would take this address for our own libraries too.
  w.env.npm_config_registry = `${w.forge.url}/npm/`;
  writeFiles(w.home, { ".npmrc": "audit=false\nupdate-notifier=false\n" });
  await logIn(w, verdaccio.url);
  const npmrc = Deno.readTextFileSync(join(w.home, ".npmrc"));
  const token = /:_authToken="?([^"\n]+)/.exec(npmrc)[1];

  const npm = async (cwd, ...args) => {
    const { code, stderr } = await w.run(args, { command: ["npm"], cwd });
    assert.equal(code, 0, stderr);
  };
  // No release has a tag, so only the `gitHead` that npm records leads to the commit.
  const repo = w.upstream("acme/fern");
  const commits = {};
  for (const version of ["1.0.0", "1.1.0"]) {
    const manifest = { name: "@acme/fern", version, repository: repo.url };
    commits[version] = repo.commit({ ...npmPackage("@acme/fern", version), "package.json": manifest });
    await npm(repo.folder, "publish");
  }
  writeFiles(join(w.base, "moss"), npmPackage("@acme/moss", "0.3.0"));
  await npm(join(w.base, "moss"), "publish");
  writeFiles(w.project, { "package.json": { name: "app" } });
  await npm(w.project, "install", "@acme/fern@1.0.0", "@acme/moss");
  w.forge.reset();

  let printed = "";
  const run = async (status, ...args) => {
    const result = await w.run([...args, "--json"], { env: { STUDY_DEPS_DEBUG: "1" } });
    printed += result.stdout + result.stderr;
    assert.equal(result.code, status, result.stdout + result.stderr);
    return result.json;
  };

  for (
    const [title, settings, expected] of [
      ["no", npmrc.replace(/.*_authToken.*/, ""), /access was denied .*login/],
      ["a wrong", npmrc.replace(token, "bad"), /credentials were refused/],
    ]
  ) {
    await t.step(`with ${title} token, the error names the registry and the cause`, async () => {
      writeFiles(w.home, { ".npmrc": settings });
      const [{ error, hint }] = (await run(1, "add", "@acme/fern@1.1.0", "--yes")).results;
      assert(error.includes(new URL(verdaccio.url).host), error);
      assert.match(`${error} ${hint}`, expected);
    });
  }
  writeFiles(w.home, { ".npmrc": npmrc });

  await t.step("scan", async () => {
    const { dependencies } = await run(0, "scan");
    assert.deepEqual(dependencies.map(({ name, version }) => `${name} ${version}`), [
      "@acme/fern 1.0.0",
      "@acme/moss 0.3.0",
    ]);
  });
  await t.step("add, of a commit and of an archive", async () => {
    const [fern, moss] = (await run(0, "add", "all", "--yes")).results;
    assert.deepEqual([fern.match, git(fern.path, "rev-parse", "HEAD")], ["verified", commits["1.0.0"]]);
    assert.deepEqual([moss.match, Deno.readTextFileSync(join(moss.path, "index.js"))], [
      "archive",
      "// @acme/moss 0.3.0\n",
    ]);
  });
  await t.step("path, of a release that is not locked", async () => {
    const [{ path }] = (await run(0, "path", "@acme/fern@1.1.0")).results;
    assert.equal(git(path, "rev-parse", "HEAD"), commits["1.1.0"]);
  });
  await t.step("outdated", async () => {
    const { dependencies } = await run(0, "outdated");
    assert.deepEqual(dependencies.map(({ status, latest }) => [status, latest]), [["outdated", "1.1.0"], [
      "current",
      "0.3.0",
    ]]);
  });
  await t.step("verify", async () => {
    const { checkedBy, differs, files } = await run(0, "verify", "@acme/fern");
    assert.deepEqual([checkedBy, differs, files.length], ["the lock's checksum", false, 2]);
  });
  await t.step("audit, which does not ask about private packages", async () => {
    const { audited, uncovered } = await run(1, "audit");
    assert.deepEqual([audited, uncovered.length], [0, 2]);
  });

  await t.step("no other service is asked, and git's host gets no token", () => {
    const others = w.forge.requests.filter(({ path, headers }) =>
      !path.startsWith("/git/") || headers.has("authorization")
    );
    assert.deepEqual(others.map(({ path }) => path), []);
  });
  await t.step("the token is neither printed nor stored", () => {
    assert(!printed.includes(token));
    const files = readdirSync(w.study, { recursive: true }).map((name) => join(w.study, name));
    const hasToken = (file) => statSync(file).isFile() && Buffer.from(Deno.readFileSync(file)).includes(token);
    assert.deepEqual(files.filter(hasToken), []);
  });
});
