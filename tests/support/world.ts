import { createHash } from "node:crypto";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openSession } from "../../core/context/session.ts";
import { BUILT_IN } from "../../ecosystems/mod.ts";
import { add } from "../../mod.ts";
import { tarball } from "./archives.ts";
import { tempFolder, writeFiles } from "./folder.ts";
import { Forge } from "./forge.ts";
import { BARE_ENV, Upstream } from "./git.ts";

const SERVICES = ["NPM", "JSR", "PYPI", "CARGO", "GO", "GEM", "HEX", "MAVEN", "DEPSDEV", "GITHUB", "OSV"];

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

/** The program under test: this checkout, or the JSON list of words in `STUDY_DEPS_COMMAND`, such as a bundle's. */
export const COMMAND = Deno.env.has("STUDY_DEPS_COMMAND")
  ? JSON.parse(Deno.env.get("STUDY_DEPS_COMMAND"))
  : [Deno.execPath(), "run", "-A", "--config", join(CHECKOUT, "deno.json"), join(CHECKOUT, "cli.ts")];

let denoCache;

/** Deno's module cache, which a program with another home folder would not find. */
export function denoDir() {
  const ask = () => new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout;
  return denoCache ??= Deno.env.get("DENO_DIR") ?? JSON.parse(new TextDecoder().decode(ask())).denoDir;
}

/** The files of an npm package, at the root or in `folder`. */
export function npmPackage(name, version, folder = "") {
  const prefix = folder ? `${folder}/` : "";
  return { [`${prefix}package.json`]: { name, version }, [`${prefix}index.js`]: `// ${name} ${version}\n` };
}

/** One user's machine: a home, a project, and a forge in place of every outside service. Use it with `await using`. */
export class World {
  #folder = tempFolder();
  forge = new Forge();
  base = this.#folder.path;
  home = join(this.base, "home");
  project = join(this.base, "project");
  study = join(this.home, "study");
  /** What in-process sessions have emitted. */
  events = [];
  env = {
    ...BARE_ENV,
    HOME: this.home,
    USERPROFILE: this.home,
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
    GIT_SSH_COMMAND: "false",
    // Whatever is meant for another host ends at the forge, which refuses it.
    https_proxy: this.forge.url,
    http_proxy: this.forge.url,
    no_proxy: "127.0.0.1",
    ...Object.fromEntries(SERVICES.map((id) => [`STUDY_DEPS_REGISTRY_${id}`, `${this.forge.url}/${id.toLowerCase()}`])),
  };

  constructor() {
    Deno.mkdirSync(this.project);
    writeFiles(this.home, { ".gitconfig": `[url "${this.forge.url}/git/"]\n\tinsteadOf = https://github.com/\n` });
  }

  get warnings() {
    return this.events.filter(({ type }) => type === "warning").map(({ message }) => message);
  }

  upstream(slug) {
    const folder = join(this.base, "upstream", slug);
    return new Upstream(folder, this.forge.host(slug, join(folder, ".git")));
  }

  /** Adds a release to the npm registry. */
  publish(name, version, repository = undefined, fields = {}) {
    const release = { name, version, repository, dist: {}, ...fields };
    const versions = { ...this.forge.routes.get(`/npm/${name}`)?.versions, [version]: release };
    this.forge.route(`/npm/${name}`, { name, versions, "dist-tags": { latest: version } });
    this.forge.route(`/npm/${name}/${version}`, release);
  }

  /** Serves an npm tarball of these files, and gives the `dist` field that points at it. */
  async dist(name, version, files) {
    const bytes = await tarball(
      Object.fromEntries(Object.entries(files).map(([path, text]) => [`package/${path}`, text])),
    );
    const integrity = `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
    return { tarball: this.forge.route(`/npm/${name}/-/${version}.tgz`, bytes), integrity };
  }

  /** An npm package with a tagged, published release for each version, and later work on top. */
  library(name, ...versions) {
    const repo = this.upstream(`acme/${name}`);
    const commits = Object.fromEntries(
      versions.map((version) => [version, repo.commit(npmPackage(name, version), `v${version}`)]),
    );
    repo.commit({ "NEXT.md": "unreleased\n" });
    for (const version of versions) this.publish(name, version, repo.url);
    return { repo, commits };
  }

  /** Makes the project an npm one that locks these versions, under wider ranges. */
  depend(runtime, dev = {}, project = this.project) {
    const ranges = (locked) =>
      Object.fromEntries(Object.entries(locked).map(([name, v]) => [name, `^${v.split(".")[0]}.x`]));
    const manifest = { name: "app", dependencies: ranges(runtime), devDependencies: ranges(dev) };
    const locked = Object.entries({ ...runtime, ...dev }).map((
      [name, version],
    ) => [`node_modules/${name}`, { version }]);
    const lock = { lockfileVersion: 3, packages: { "": manifest, ...Object.fromEntries(locked) } };
    writeFiles(project, { "package.json": manifest, "package-lock.json": lock });
  }

  /** The options that put the engine on this machine, in this process. */
  options(more = {}) {
    return { cwd: this.project, env: this.env, onEvent: (event) => this.events.push(event), ...more };
  }

  session(more = {}) {
    return openSession(BUILT_IN, this.options(more));
  }

  /** `add --yes`, in this process. `options` may hold a session's options too. */
  async add(filters, options = {}) {
    return (await add([filters].flat(), this.options(options))).results;
  }

  /** Starts the real command, with no terminal. */
  start(args, { cwd = this.project, env = {}, command = COMMAND } = {}) {
    return new Deno.Command(command[0], {
      args: [...command.slice(1), ...args],
      cwd,
      env: { ...this.env, DENO_DIR: denoDir(), ...env },
      clearEnv: true,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  /** Runs the real command, and gives its `code`, `stdout` and `stderr`, and `json` if it printed that. */
  async run(args, options = {}) {
    const output = await this.start(args, options).output();
    const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
    return { code: output.code, stdout, stderr, json: stdout.startsWith("{") ? JSON.parse(stdout) : undefined };
  }

  async [Symbol.asyncDispose]() {
    await this.forge[Symbol.asyncDispose]();
    this.#folder[Symbol.dispose]();
  }
}
