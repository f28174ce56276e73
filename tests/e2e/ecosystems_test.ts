import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { BUILT_IN } from "../../ecosystems/mod.ts";
import { tarball } from "../support/archives.ts";
import { writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { registered } from "../support/plugin.ts";
import { World } from "../support/world.ts";

const REPOSITORY = "https://github.com/acme/lark";
const DIGEST = "ab".repeat(32);

const crateManifest = (version) => `[package]\nname = "lark"\nversion = "${version}"\nrepository = "${REPOSITORY}"\n`;
const crate = await tarball({ "lark-1.1.0/Cargo.toml": crateManifest("1.1.0") });
const coordinates = (id, version) =>
  `<groupId>acme</groupId><artifactId>${id}</artifactId><version>${version}</version>`;
const pom = (inside) => `<project><modelVersion>4.0.0</modelVersion>${inside}</project>`;
const mixProject = (fields) => `defmodule MixProject do\n  use Mix.Project\n  def project, do: [${fields}]\nend\n`;

/**
 * For each ecosystem: a `project` that locks version 1.1.0 of a package, the replies of its `registry`, the files of
 * a release `upstream`, and the `worktree` that is expected.
 */
const CASES = {
  npm: {
    name: "lark",
    project: {
      "package.json": { dependencies: { lark: "^1.0.0" } },
      "yarn.lock": '# yarn lockfile v1\n\nlark@^1.0.0:\n  version "1.1.0"\n',
    },
    registry: () => ({ "lark/1.1.0": { name: "lark", version: "1.1.0", repository: REPOSITORY, dist: {} } }),
    upstream: (version) => ({ "package.json": { name: "lark", version } }),
    worktree: "typescript/lark-1.1.0",
  },
  jsr: {
    name: "@acme/lark",
    project: {
      "deno.json": { imports: { lark: "jsr:@acme/lark@^1.0.0" } },
      "deno.lock": {
        version: "5",
        specifiers: { "jsr:@acme/lark@1": "1.1.0" },
        jsr: { "@acme/lark@1.1.0": { integrity: DIGEST } },
        workspace: { dependencies: ["jsr:@acme/lark@1"] },
      },
    },
    registry: () => ({
      "scopes/acme/packages/lark": { githubRepository: { owner: "acme", name: "lark" } },
      "scopes/acme/packages/lark/versions/1.1.0": { version: "1.1.0" },
    }),
    upstream: (version) => ({ "deno.json": { name: "@acme/lark", version } }),
    worktree: "typescript/lark-1.1.0",
  },
  pypi: {
    name: "lark",
    project: {
      "pyproject.toml": '[project]\nname = "app"\nversion = "0.1.0"\ndependencies = ["lark>=1"]\n',
      "uv.lock": 'version = 1\n[[package]]\nname = "app"\nversion = "0.1.0"\nsource = { virtual = "." }\n' +
        'dependencies = [{ name = "lark" }]\n' +
        '[[package]]\nname = "lark"\nversion = "1.1.0"\nsource = { registry = "https://pypi.org/simple" }\n',
    },
    registry: () => ({
      "pypi/lark/1.1.0/json": { info: { version: "1.1.0", project_urls: { Source: REPOSITORY } }, urls: [] },
    }),
    upstream: (version) => ({ "pyproject.toml": `[project]\nname = "lark"\nversion = "${version}"\n` }),
    worktree: "python/lark-1.1.0",
  },
  cargo: {
    name: "lark",
    project: {
      "Cargo.toml": '[package]\nname = "app"\nversion = "0.1.0"\n[dependencies]\nlark = "1"\n',
      "Cargo.lock": 'version = 4\n[[package]]\nname = "app"\nversion = "0.1.0"\ndependencies = ["lark"]\n' +
        '[[package]]\nname = "lark"\nversion = "1.1.0"\n' +
        'source = "registry+https://github.com/rust-lang/crates.io-index"\n' +
        `checksum = "${createHash("sha256").update(crate).digest("hex")}"\n`,
    },
    registry: (url) => ({ "config.json": { dl: `${url}/crates` }, "crates/lark/1.1.0/download": crate }),
    upstream: (version) => ({ "Cargo.toml": crateManifest(version) }),
    worktree: "rust/lark-1.1.0",
  },
  go: {
    name: "acme.test/lark",
    version: "v1.1.0",
    project: {
      "go.mod": "module acme.test/app\n\ngo 1.22\n\nrequire acme.test/lark v1.1.0\n",
      "go.sum": "acme.test/lark v1.1.0 h1:Ra2Sgvc7flzm2IovgnRpBeVW2SiU0ebkt2Vh5GYGSo8=\n",
    },
    registry: (_url, commit) => ({
      "acme.test/lark/@v/v1.1.0.info": { Version: "v1.1.0", Origin: { VCS: "git", URL: REPOSITORY, Hash: commit } },
    }),
    upstream: () => ({ "go.mod": "module acme.test/lark\n" }),
    worktree: "golang/lark-1.1.0",
  },
  gem: {
    name: "lark",
    project: {
      "Gemfile": 'source "https://rubygems.org"\ngem "lark", "~> 1.0"\n',
      "Gemfile.lock": "GEM\n  remote: https://rubygems.org/\n  specs:\n    lark (1.1.0)\n\n" +
        "DEPENDENCIES\n  lark (~> 1.0)\n",
    },
    registry: () => ({ "api/v2/rubygems/lark/versions/1.1.0.json": { source_code_uri: REPOSITORY } }),
    upstream: (version) => ({
      "lark.gemspec": `Gem::Specification.new do |s|\n  s.name = "lark"\n  s.version = "${version}"\nend\n`,
    }),
    worktree: "ruby/lark-1.1.0",
  },
  hex: {
    name: "lark",
    project: {
      "mix.exs": mixProject('app: :app, version: "0.1.0", deps: [{:lark, "~> 1.0"}]'),
      "mix.lock": `%{\n  "lark": {:hex, :lark, "1.1.0", "${DIGEST}", [:mix], [], "hexpm", "${DIGEST}"},\n}\n`,
    },
    registry: () => ({
      "api/packages/lark": { meta: { links: { GitHub: REPOSITORY } }, releases: [{ version: "1.1.0" }] },
    }),
    upstream: (version) => ({ "mix.exs": mixProject(`app: :lark, version: "${version}"`) }),
    worktree: "elixir/lark-1.1.0",
  },
  maven: {
    name: "acme:lark",
    project: {
      "pom.xml": pom(
        `${coordinates("app", "0.1.0")}<dependencies><dependency>${
          coordinates("lark", "1.1.0")
        }</dependency></dependencies>`,
      ),
    },
    registry: () => ({
      "acme/lark/1.1.0/lark-1.1.0.pom": pom(`${coordinates("lark", "1.1.0")}<scm><url>${REPOSITORY}</url></scm>`),
    }),
    upstream: (version) => ({ "pom.xml": pom(coordinates("lark", version)) }),
    worktree: "java/lark-1.1.0",
  },
};

for (const ecosystem of BUILT_IN.map((plugin) => registered(plugin).ecosystem.id)) {
  Deno.test(`add checks out the release that a project locks, not the newest: ${ecosystem}`, async () => {
    const { name, version = "1.1.0", project, registry, upstream, worktree } = CASES[ecosystem];
    await using w = new World();
    const repo = w.upstream("acme/lark");
    const [, commit] = ["1.0.0", "1.1.0", "1.2.0"].map((each) => repo.commit(upstream(each), `v${each}`));
    for (const [path, reply] of Object.entries(registry(`${w.forge.url}/${ecosystem}`, commit))) {
      w.forge.route(`/${ecosystem}/${path}`, reply);
    }
    writeFiles(w.project, project);

    const { code, json, stderr } = await w.run(["add", "all", "--yes", "--json", "--quiet"]);
    assert.deepEqual([code, stderr], [0, ""]);
    const path = join(w.study, worktree);
    assert.deepEqual(
      json.results.map((each) => [each.ecosystem, each.name, each.version, each.status, each.match, each.path]),
      [[ecosystem, name, version, "created", "verified", path]],
    );
    assert.deepEqual([git(path, "rev-parse", "HEAD"), git(path, "status", "--porcelain")], [commit, ""]);
  });
}
