import assert from "node:assert/strict";
import { World } from "../../../support/world.ts";
import { finder } from "./_cases.ts";

const pom = (inside) => `<project><modelVersion>4.0.0</modelVersion>${inside}</project>`;

/** For each ecosystem and name: the package's folder and its files. The manifest never has the version itself. */
const LAYOUTS = {
  "cargo lark": ["crates/lark", (version, name) => ({
    "Cargo.toml": `[workspace]\nmembers = ["crates/*"]\n[workspace.package]\nversion = "${version}"\n`,
    "crates/lark/Cargo.toml": `[package]\nname = "${name}"\nversion.workspace = true\n`,
  })],
  "pypi lark": ["", (version, name) => ({
    "pyproject.toml": `[project]\nname = "${name}"\ndynamic = ["version"]\n` +
      `[tool.setuptools.dynamic]\nversion = { attr = "lark.__version__" }\n`,
    "src/lark/__init__.py": `__version__ = "${version}"\n`,
  })],
  "gem lark": ["", (version, name) => ({
    "lark.gemspec": `require_relative "lib/lark/version"\n` +
      `Gem::Specification.new do |s|\n  s.name = "${name}"\n  s.version = Lark::VERSION\nend\n`,
    "lib/lark/version.rb": `module Lark\n  VERSION = "${version}"\nend\n`,
  })],
  "hex lark": ["", (version, name) => ({
    "mix.exs": `defmodule Lark.MixProject do\n  use Mix.Project\n  @version "${version}"\n` +
      `  def project, do: [app: :${name}, version: @version]\nend\n`,
  })],
  "maven acme:lark": ["lark", (version, name) => ({
    "pom.xml": pom(
      "<groupId>acme</groupId><artifactId>parent</artifactId><version>${revision}</version>" +
        `<properties><revision>${version}</revision></properties>`,
    ),
    "lark/pom.xml": pom(
      "<parent><groupId>acme</groupId><artifactId>parent</artifactId><version>${revision}</version></parent>" +
        `<artifactId>${name}</artifactId>`,
    ),
  })],
  "maven gradle:lark": ["", (version, name) => ({
    "settings.gradle": `rootProject.name = '${name}'`,
    "build.gradle": "plugins { id 'java' }",
    "gradle.properties": `group=gradle\nversion=${version}\n`,
  })],
};

for (const [spec, [directory, filesOf]] of Object.entries(LAYOUTS)) {
  Deno.test(`every kind of evidence, with an indirect version: ${spec}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/lark");
    const otherPackage = repo.commit(filesOf("0.9.0", "wren"), "v0.9.0");
    const stale = repo.commit(filesOf("1.0.0", "lark"), "v1.0.0");
    const bump = repo.commit(filesOf("1.1.0", "lark"));
    const tagged = repo.commit({ NEWS: "" }, "v1.1.0");
    const untagged = repo.commit(filesOf("1.2.0", "lark"));
    const oddlyTagged = repo.commit(filesOf("1.3.0", "lark"), "spring");
    const find = await finder(w, repo, ...spec.split(" "));
    const record = (id, doubt) => ({ commits: [{ id, source: "the record", doubt }] });
    const dirty = (id) => ({ commits: [{ id, source: "the record", doubt: "it was dirty", isDirty: true }] });

    for (
      const [version, origin, commit, label, warnings = 0] of [
        ["1.1.0", record(bump), bump, "verified"],
        ["1.1.0", record(stale), tagged, "verified"],
        ["1.1.0", record("ab".repeat(20)), tagged, "verified"],
        ["1.1.0", record(bump, "it was built from a branch"), tagged, "verified"],
        ["1.1.0", dirty(tagged), tagged, "verified", 1],
        ["1.2.0", dirty(untagged), untagged, "verified", 1],
        ["1.1.0", { tag: "v1.0.0" }, tagged, "verified"],
        ["1.2.0", record(untagged, "it was dirty"), untagged, "verified", 1],
        ["1.2.0", record(tagged, "it was dirty"), untagged, "inferred", 1],
        ["1.2.0", { tag: "v1.1.0" }, untagged, "inferred", 1],
        ["1.3.0", { tag: "spring" }, oddlyTagged, "verified"],
      ]
    ) {
      const got = await find(version, origin);
      assert.deepEqual(
        [origin, got.commit, got.label, got.directory, got.warnings.length],
        [origin, commit, label, directory, warnings],
      );
    }
    // A name that a script gives refutes nothing, though it leaves a warning.
    const other = await find("0.9.0", record(otherPackage)).then(({ warnings }) => warnings.join(), String);
    assert.match(other, /^(?:gem|hex|maven gradle)/.test(spec) ? /^this is.*seems to declare/ : /no commit found/);
    await assert.rejects(find("1.4.0"), /no commit found/);
  });
}

Deno.test("1.0.0-beta.0 does not match the tag of 1.0.0-beta", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  repo.commit({ "package.json": { name: "lark", version: "1.0.0-beta" } }, "v1.0.0-beta");
  const commit = repo.commit({ "package.json": { name: "lark", version: "1.0.0-beta.0" } });
  const got = await (await finder(w, repo, "npm", "lark"))("1.0.0-beta.0");
  assert.deepEqual([got.commit, got.label], [commit, "inferred"]);
});
