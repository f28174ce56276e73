import { lines, section } from "../packages.ts";
import { JAVASCRIPT } from "./javascript.ts";
import { PYTHON } from "./python.ts";

const GO_PREFIX = "example.test/acme/";
const MAVEN_PREFIX = "test.example:";

function cargo({ all, direct }) {
  const entry = ({ name, version, needs, sha256 }) =>
    `[[package]]\nname = "${name}"\nversion = "${version}"\n` +
    (sha256 ? `source = "registry+https://github.com/rust-lang/crates.io-index"\nchecksum = "${sha256}"\n` : "") +
    `dependencies = [\n${lines(needs, (need) => ` "${need.name}",`)}]\n`;
  return {
    "Cargo.toml": `[package]\nname = "app"\nversion = "1.0.0"\n\n` +
      section("[dependencies]", direct, ({ name, version }) => `${name} = "${version}"`),
    "Cargo.lock": `version = 4\n\n${lines([{ name: "app", version: "1.0.0", needs: direct }, ...all], entry)}`,
  };
}

function go({ all, direct }) {
  const module = ({ name, version }) => `${GO_PREFIX}${name} v${version}`;
  const sum = ({ sha512 }) => `h1:${sha512.slice(0, 42)}A=`;
  return {
    "go.mod": `module example.test/app\n\ngo 1.23\n\nrequire (\n${lines(direct, (each) => `\t${module(each)}`)})\n\n` +
      `require (\n${lines(all.slice(direct.length), (each) => `\t${module(each)} // indirect`)})\n`,
    "go.sum": lines(all, (each) => `${module(each)} ${sum(each)}\n${module(each)}/go.mod ${sum(each)}`),
  };
}

function bundler({ all, direct }) {
  const asked = ({ name, version }) => `${name} (>= ${version})`;
  const spec = ({ name, version, needs }) => `    ${name} (${version})\n${lines(needs, (n) => `      ${asked(n)}`)}`;
  return {
    "Gemfile": `source "https://registry.example.test"\n\n` +
      lines(direct, ({ name, version }) => `gem "${name}", ">= ${version}"`),
    "Gemfile.lock": `GEM\n  remote: https://registry.example.test/\n  specs:\n${all.map(spec).join("")}\n` +
      `PLATFORMS\n  ruby\n\nDEPENDENCIES\n${lines(direct, (each) => `  ${asked(each)}`)}\nCHECKSUMS\n` +
      lines(all, ({ name, version, sha256 }) => `  ${name} (${version}) sha256=${sha256}`),
  };
}

function mix({ all, direct }) {
  const need = ({ name, version }) => `{:${name}, "~> ${version}", [hex: :${name}, repo: "hexpm", optional: false]}`;
  const entry = ({ name, version, needs, sha256 }) =>
    `  "${name}": {:hex, :${name}, "${version}", "${sha256}", [:mix], [${needs.map(need).join(", ")}], ` +
    `"hexpm", "${sha256}"},`;
  return {
    "mix.exs": `defmodule App.MixProject do\n  use Mix.Project\n\n` +
      `  def project, do: [app: :app, version: "1.0.0", deps: deps()]\n\n  defp deps do\n    [\n` +
      `${lines(direct, ({ name, version }) => `      {:${name}, "~> ${version}"},`)}    ]\n  end\nend\n`,
    "mix.lock": `%{\n${lines(all, entry)}}\n`,
  };
}

const coordinates = ({ name, version }) => `${MAVEN_PREFIX}${name}:${version}`;
const gradleBuild = (packages, write) =>
  `plugins { id 'java' }\n\ndependencies {\n${lines(packages, (each) => `  implementation '${write(each)}'`)}}\n`;

function gradle({ all, direct }) {
  return {
    "build.gradle": gradleBuild(direct, coordinates),
    "gradle.lockfile": `${lines(all, (each) => `${coordinates(each)}=compileClasspath,runtimeClasspath`)}empty=\n`,
  };
}

/** This lockfile only pins what the build declares, so the build declares everything. */
function consistentVersions({ all }) {
  return {
    "build.gradle": gradleBuild(all, ({ name }) => MAVEN_PREFIX + name),
    "versions.lock": lines(all, (each) => `${coordinates(each)} (1 constraints: ${each.sha256.slice(0, 8)})`),
  };
}

/** Each lockfile format: its `files` for a graph, the `prefix` of its names, and whether it records no edges. */
export const FORMATS = [
  ...JAVASCRIPT,
  ...PYTHON,
  { title: "Cargo", files: cargo },
  { title: "Go", files: go, prefix: GO_PREFIX, isFlat: true },
  { title: "Bundler", files: bundler },
  { title: "Mix", files: mix },
  { title: "Gradle", files: gradle, prefix: MAVEN_PREFIX, isFlat: true },
  { title: "Gradle versions.lock", files: consistentVersions, prefix: MAVEN_PREFIX, isFlat: true },
];
