import composer from "../../../examples/php/mod.ts";
import cargo from "../../../ecosystems/cargo/mod.ts";
import gem from "../../../ecosystems/gem/mod.ts";
import go from "../../../ecosystems/go/mod.ts";
import hex from "../../../ecosystems/hex/mod.ts";
import jsr from "../../../ecosystems/jsr/mod.ts";
import maven from "../../../ecosystems/maven/mod.ts";
import npm from "../../../ecosystems/npm/mod.ts";
import pypi from "../../../ecosystems/pypi/mod.ts";

const json = (value) => JSON.stringify(value, null, 2);
const lines = (...all) => `${all.join("\n")}\n`;
const range = (range) => [{ range, admits: ["1.2.0", "1.10.0"], refuses: ["1.1.0", "2.0.0"] }];
const ordered = (prerelease) => ({ versions: ["0.9.0", prerelease, "1.2.0", "1.10.0"], prereleases: [prerelease] });
const LARK = { name: "lark", version: "1.2.0" };
const CRATES = 'source = "registry+https://github.com/rust-lang/crates.io-index"';
const PYPI = 'source = { registry = "https://pypi.org/simple" }';

export const COMPOSER = {
  ...ordered("1.2.0-RC1"),
  ranges: range("^1.2"),
  projects: [{
    files: {
      "composer.json": json({ require: { php: ">=8.1", "acme/lark": "^1.2" } }),
      "composer.lock": json({
        packages: [
          {
            name: "acme/lark",
            version: "v1.2.0",
            source: { type: "git", url: "https://github.com/acme/lark.git", reference: "a".repeat(40) },
            require: { "acme/wren": "^2.0" },
          },
          { name: "acme/wren", version: "2.0.0" },
        ],
      }),
    },
    dependencies: ["acme/lark@1.2.0"],
  }],
  release: { ...LARK, name: "acme/lark" },
  tree: { "composer.json": json({ name: "acme/lark" }) },
};

/** Each plugin, with what is true in its ecosystem. */
export const SAMPLES = [
  [composer, COMPOSER],
  [npm, {
    ...ordered("1.2.0-rc.1"),
    ranges: range("^1.2.0"),
    projects: [{
      files: {
        "package.json": json({ dependencies: { lark: "^1.2.0" } }),
        "package-lock.json": json({
          lockfileVersion: 3,
          packages: {
            "": { dependencies: { lark: "^1.2.0" } },
            "node_modules/lark": { version: "1.2.0", dependencies: { wren: "^2.0.0" } },
            "node_modules/wren": { version: "2.0.0" },
          },
        }),
      },
      dependencies: ["lark@1.2.0"],
    }],
    release: LARK,
    tree: { "package.json": json(LARK) },
  }],
  [jsr, {
    ...ordered("1.2.0-rc.1"),
    ranges: range("^1.2.0"),
    release: { ...LARK, name: "@acme/lark" },
    tree: { "deno.json": json({ ...LARK, name: "@acme/lark", exports: "./mod.ts" }) },
  }],
  [pypi, {
    ...ordered("1.2.0rc1"),
    ranges: range(">=1.2,<2"),
    projects: [{
      files: {
        "pyproject.toml": lines("[project]", 'name = "app"', 'version = "1"', 'dependencies = ["lark>=1.2"]'),
        "uv.lock": lines(
          "version = 1",
          ...["[[package]]", 'name = "app"', 'version = "1"', 'source = { virtual = "." }'],
          ...['dependencies = [{ name = "lark" }]', "[package.metadata]"],
          'requires-dist = [{ name = "lark", specifier = ">=1.2" }]',
          ...["[[package]]", 'name = "lark"', 'version = "1.2.0"', PYPI, 'dependencies = [{ name = "wren" }]'],
          ...["[[package]]", 'name = "wren"', 'version = "2.0.0"', PYPI],
        ),
      },
      dependencies: ["lark@1.2.0"],
    }, { files: { "requirements.txt": lines("lark==1.2.0", "wren>=2") }, dependencies: ["lark@1.2.0", "wren"] }],
    release: LARK,
    tree: { "pyproject.toml": lines("[project]", 'name = "lark"', 'version = "1.2.0"') },
  }],
  [cargo, {
    ...ordered("1.2.0-rc.1"),
    ranges: range("^1.2"),
    projects: [{
      files: {
        "Cargo.toml": lines("[package]", 'name = "app"', 'version = "0.1.0"', "[dependencies]", 'lark = "1.2"'),
        "Cargo.lock": lines(
          "version = 4",
          ...["[[package]]", 'name = "app"', 'version = "0.1.0"', 'dependencies = ["lark"]'],
          ...["[[package]]", 'name = "lark"', 'version = "1.2.0"', CRATES, 'dependencies = ["wren"]'],
          ...["[[package]]", 'name = "wren"', 'version = "2.0.0"', CRATES],
        ),
      },
      dependencies: ["lark@1.2.0"],
    }],
    release: LARK,
    tree: { "Cargo.toml": lines("[package]", 'name = "lark"', 'version = "1.2.0"') },
  }],
  [go, {
    versions: ["v0.9.0", "v1.2.0-rc.1", "v1.2.0", "v1.10.0"],
    prereleases: ["v1.2.0-rc.1"],
    projects: [{
      files: {
        "go.mod": lines(
          "module example.test/app",
          "go 1.22",
          "require example.test/lark v1.2.0",
          "require example.test/wren v0.2.0 // indirect",
        ),
      },
      dependencies: ["example.test/lark@v1.2.0"],
    }],
    release: { name: "example.test/lark", version: "v1.2.0" },
    tree: { "go.mod": lines("module example.test/lark") },
  }],
  [gem, {
    ...ordered("1.2.0.rc1"),
    ranges: range("~> 1.2"),
    projects: [{
      files: {
        "Gemfile": lines('source "https://rubygems.org"', 'gem "lark", "~> 1.2"'),
        "Gemfile.lock": lines(
          ...["GEM", "  remote: https://rubygems.org/", "  specs:", "    lark (1.2.0)", "      wren (~> 2.0)"],
          ...["    wren (2.0.0)", "", "PLATFORMS", "  ruby", "", "DEPENDENCIES", "  lark (~> 1.2)"],
        ),
      },
      dependencies: ["lark@1.2.0"],
    }],
    release: LARK,
    tree: { "lark.gemspec": lines("Gem::Specification.new do |s|", 's.name = "lark"', 's.version = "1.2.0"', "end") },
  }],
  [hex, {
    ...ordered("1.2.0-rc.1"),
    ranges: range("~> 1.2"),
    projects: [{
      files: {
        "mix.exs": mixProject("app", '{:lark, "~> 1.2"}'),
        "mix.lock": lines(
          "%{",
          '"lark": {:hex, :lark, "1.2.0", "aa", [:mix], [{:wren, "~> 2.0", [hex: :wren, repo: "hexpm"]}], "hexpm", "bb"},',
          '"wren": {:hex, :wren, "2.0.0", "cc", [:mix], [], "hexpm", "dd"},',
          "}",
        ),
      },
      dependencies: ["lark@1.2.0"],
    }],
    release: LARK,
    tree: { "mix.exs": mixProject("lark", "") },
  }],
  [maven, {
    ...ordered("1.2.0-RC1"),
    ranges: range("[1.2,2.0)"),
    projects: [{
      files: { "pom.xml": pom("app", `<dependencies><dependency>${coordinates("lark")}</dependency></dependencies>`) },
      dependencies: ["org.acme:lark@1.2.0"],
    }, {
      files: { "build.gradle": lines("dependencies {", 'implementation "org.acme:lark:1.2.0"', "}") },
      dependencies: ["org.acme:lark@1.2.0"],
    }],
    release: { ...LARK, name: "org.acme:lark" },
    tree: { "pom.xml": pom("lark", "") },
  }],
];

function mixProject(app, dependency) {
  const project = `def project, do: [app: :${app}, version: "1.2.0", deps: [${dependency}]]`;
  return lines("defmodule Sample.MixProject do", "use Mix.Project", project, "end");
}

function coordinates(artifact) {
  return lines("<groupId>org.acme</groupId>", `<artifactId>${artifact}</artifactId>`, "<version>1.2.0</version>");
}

function pom(artifact, more) {
  return lines("<project>", coordinates(artifact), more, "</project>");
}
