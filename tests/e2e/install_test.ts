import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { parseYaml } from "../../core/io/formats/yaml.ts";
import { exists, namesIn, tempFolder, writeFiles } from "../support/folder.ts";
import { Server } from "../support/server.ts";
import { CHECKOUT } from "../support/world.ts";

const [{ jobs }] = parseYaml(Deno.readTextFileSync(join(CHECKOUT, ".github/workflows/release.yml")));
const BINARIES = jobs.build.strategy.matrix.include.map(({ target, suffix }) => `study-deps-${target}${suffix}`);
const LINUX = "study-deps-x86_64-unknown-linux-gnu";
const RELEASE = "/acme/study-deps/releases/download/v1.0.0";
const PATH = Deno.env.get("PATH");
const which = (tool) => PATH.split(":").map((folder) => join(folder, tool)).find(exists);
const test = (name, fn, tool = "curl") => Deno.test(name, { ignore: !which("sha256sum") || !which(tool) }, fn);

async function run(program, args, cwd, env) {
  const output = await new Deno.Command(which(program), { args, cwd, env, clearEnv: true }).output();
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  return { code: output.code, stdout, stderr };
}

/** Fake binaries, assembled by the release workflow's own step and served on loopback. */
async function release() {
  const folder = tempFolder(Object.fromEntries(BINARIES.map((name) => [`dist/${name}`, `#!/bin/sh\necho ${name}\n`])));
  const { path } = folder;
  const server = new Server();
  Deno.copyFileSync(join(CHECKOUT, "install.sh"), join(path, "install.sh"));
  const env = { PATH, GITHUB_SERVER_URL: server.url, GITHUB_REPOSITORY: "acme/study-deps", GITHUB_REF_NAME: "v1.0.0" };
  const step = await run("bash", ["-ec", jobs.publish.steps.find(({ id }) => id === "assemble").run], path, env);
  assert.equal(step.code, 0, step.stderr);
  for (const name of namesIn(join(path, "dist"))) {
    server.route(`${RELEASE}/${name}`, Deno.readFileSync(join(path, "dist", name)));
  }

  writeFiles(path, {
    "tools/uname": '#!/bin/sh\nif [ "$1" = -s ]; then echo "${MACHINE% *}"; else echo "${MACHINE#* }"; fi\n',
  });
  Deno.chmodSync(join(path, "tools/uname"), 0o755);
  const home = join(path, "my home");
  return {
    path,
    server,
    bin: join(home, ".local/bin"),
    install: (more = {}, script = "dist/install.sh") =>
      run("sh", [script], path, { PATH: `${path}/tools:${PATH}`, HOME: home, MACHINE: "Linux x86_64", ...more }),
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
}

test("install: each machine gets its own binary, and each binary has a machine", async () => {
  await using r = await release();
  const machines = ["Linux x86_64", "Linux aarch64", "Darwin x86_64", "Darwin arm64", "MINGW64_NT-10.0 x86_64"];
  const installed = [];
  for (const MACHINE of machines) {
    const { stdout, stderr } = await r.install({ MACHINE });
    assert.match(stderr, /add .*my home\/\.local\/bin to your PATH/);
    const [, version, command] = /^installed (\S+) as (.+)\n$/.exec(stdout);
    assert.equal((await run("env", [command], r.path, {})).stdout, `${version}\n`);
    installed.push(version);
  }
  assert.deepEqual(installed, BINARIES);
  assert.deepEqual(namesIn(r.bin), ["study-deps", "study-deps.exe"]);
});

test("install: the address and the folder are settings, and wget is used where there is no curl", async () => {
  await using r = await release();
  for (const tool of ["wget", "sha256sum", "mkdir", "mktemp", "awk", "chmod", "mv", "rm"]) {
    Deno.symlinkSync(which(tool), join(r.path, "tools", tool));
  }
  const env = { STUDY_DEPS_DOWNLOAD_URL: `${r.server.url}${RELEASE}/`, STUDY_DEPS_INSTALL_DIR: "-here" };
  const { code, stderr } = await r.install({ ...env, PATH: join(r.path, "tools") }, "install.sh");
  assert.deepEqual([code, namesIn(join(r.path, "-here"))], [0, ["study-deps"]]);
  assert.match(stderr, /needs git/);
}, "wget");

const serve = (name, content) => (r) => void r.server.route(`${RELEASE}/${name}`, content);

for (
  const [title, arrange, expected, script] of [
    ["a changed binary", serve(LINUX, "#!/bin/sh\necho other\n"), /does not match its checksum/],
    ["a missing binary", serve(LINUX, undefined), /linux-gnu could not be downloaded/],
    ["missing checksums", serve("SHA256SUMS", undefined), /SHA256SUMS could not be downloaded/],
    ["a page in place of the checksums", serve("SHA256SUMS", "<html>log in</html>"), /does not list/],
    ["a binary that does not run", (r) => {
      serve(LINUX, "exit 1")(r);
      serve("SHA256SUMS", `${createHash("sha256").update("exit 1").digest("hex")} *${LINUX}\r\n`)(r);
    }, /does not run here/],
    ["an unknown machine", () => ({ MACHINE: "Linux riscv64" }), /no binary for Linux riscv64/],
    ["an address that is not https", (r) => ({ STUDY_DEPS_DOWNLOAD_URL: `file://${r.path}/dist` }), /not an https/],
    [
      "a folder that cannot be made",
      (r) => ({ STUDY_DEPS_INSTALL_DIR: `${r.path}/install.sh/bin` }),
      /cannot be written/,
    ],
    ["the script as it is in the source", () => {}, /has no download address/, "install.sh"],
  ]
) {
  test(`install refuses, and keeps the old command: ${title}`, async () => {
    await using r = await release();
    writeFiles(r.bin, { "study-deps": "old" });
    const { code, stderr } = await r.install(arrange(r), script);
    assert.match(stderr, expected);
    assert.match(stderr, /^error: .*\n {2}hint: /m);
    assert.deepEqual([code, namesIn(r.bin), Deno.readTextFileSync(join(r.bin, "study-deps"))], [
      1,
      ["study-deps"],
      "old",
    ]);
  });
}
