import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tar, tarball } from "../../support/archives.ts";
import { exists, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage, World } from "../../support/world.ts";

const denied = () => new Response("", { status: 403 });
const gemspec = (version) => ({
  "fern.gemspec": `Gem::Specification.new do |s|\n  s.name = "fern"\n  s.version = "${version}"\nend\n`,
});
const pom = (version, body = "") =>
  `<project><groupId>g</groupId><artifactId>fern</artifactId><version>${version}</version>${body}</project>`;
const crate = (version, more = "") => `[package]\nname = "fern"\nversion = "${version}"\n${more}`;

/** Each registry has only 2.0.0, with that release's commit or tag wherever it records one. */
for (
  const [title, spec, files, publish] of [
    ["npm", "npm:fern@1.0.0", (version) => npmPackage("fern", version), (w, url, gitHead) => {
      w.publish("fern", "2.0.0", url, { gitHead });
    }],
    ["JSR", "jsr:@acme/fern@1.0.0", (version) => ({ "jsr.json": { name: "@acme/fern", version } }), (w) => {
      w.forge.route("/jsr/scopes/acme/packages/fern", { githubRepository: { owner: "acme", name: "fern" } });
      w.forge.route("/jsr/@acme/fern/meta.json", { versions: { "2.0.0": {} } });
    }],
    ["RubyGems", "gem:fern@1.0.0", gemspec, (w, url) => {
      w.forge.route("/gem/api/v1/gems/fern.json", { version: "2.0.0", source_code_uri: `${url}/tree/v2.0.0` });
    }],
    ["a gem server without the API", "gem:fern@1.0.0", gemspec, async (w, url) => {
      w.forge.route("/gem/info/fern", "---\n2.0.0 |\n");
      w.forge.route("/gem/gems/fern-2.0.0.gem", await tar({ "metadata.gz": gzipSync(`homepage: ${url}\n`) }));
    }],
    ["Hex", "hex:fern@1.0.0", (version) => ({
      "mix.exs": `defmodule Fern.MixProject do\n  def project, do: [app: :fern, version: "${version}"]\nend\n`,
    }), (w, url) => {
      w.forge.route("/hex/api/packages/fern", { meta: { links: { GitHub: url } }, releases: [{ version: "2.0.0" }] });
    }],
    ["Maven", "maven:g:fern@1.0.0", (version) => ({ "pom.xml": pom(version) }), (w, url) => {
      w.forge.route("/maven/g/fern/maven-metadata.xml", "<metadata><version>2.0.0</version></metadata>");
      w.forge.route(
        "/maven/g/fern/2.0.0/fern-2.0.0.pom",
        pom("2.0.0", `<scm><url>${url}</url><tag>v2.0.0</tag></scm>`),
      );
    }],
    ["crates.io", "cargo:fern", (version) => ({ "Cargo.toml": crate(version) }), async (w, url, sha1) => {
      const packed = await tarball({
        "fern-2.0.0/Cargo.toml": crate("2.0.0", `repository = "${url}"\n`),
        "fern-2.0.0/.cargo_vcs_info.json": JSON.stringify({ git: { sha1 } }),
      });
      const cksum = createHash("sha256").update(packed).digest("hex");
      w.forge.route("/cargo/config.json", { dl: `${w.forge.url}/crates` });
      w.forge.route("/cargo/fe/rn/fern", JSON.stringify({ name: "fern", vers: "2.0.0", cksum }));
      w.forge.route("/crates/fern/2.0.0/download", packed);
      w.forge.route("/crates/*", denied);
      const source = 'source = "registry+https://github.com/rust-lang/crates.io-index"';
      writeFiles(w.project, {
        "Cargo.toml": '[package]\nname = "app"\n[dependencies]\nfern = "1"\n',
        "Cargo.lock": `[[package]]\nname = "fern"\nversion = "1.0.0"\n${source}\nchecksum = "${"a".repeat(64)}"\n`,
      });
    }],
  ]
) {
  Deno.test(`a deleted release is found through its package's page: ${title}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/fern");
    const commit = repo.commit(files("1.0.0"), "v1.0.0");
    await publish(w, repo.url, repo.commit(files("2.0.0"), "v2.0.0"));
    const [result] = await w.add(spec);
    assert.deepEqual([result.error, result.commit, result.match], [null, commit, "verified"]);
    assert.match(result.warnings.join(), /registry no longer has .*fern 1\.0\.0/);
  });
}

Deno.test("a version that never existed gets no branch or unreleased commit, and leaves no clone", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.7.2");
  git(repo.folder, "branch", "1.7.x");
  repo.commit(npmPackage("fern", "2.0.0"));
  w.depend({ fern: "1.7.9" });
  for (const spec of ["fern", "fern@1.7.8", "fern@2.0.0"]) {
    const [result] = await w.add(spec);
    assert.match(result.error, /registry has no fern .*\n.*has no tag for that version/);
  }
  assert.ok(!exists(join(w.study, "typescript/fern")));
});

Deno.test("a locked release that was deleted and never tagged is found by its manifest, with the warning each time", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  const commit = repo.commit(npmPackage("fern", "1.0.0"));
  w.publish("fern", "2.0.0", repo.url, { gitHead: repo.commit(npmPackage("fern", "2.0.0")) });
  w.depend({ fern: "1.0.0" });
  for (const status of ["created", "exists"]) {
    const [result] = await w.add("fern");
    assert.deepEqual([result.status, result.commit, result.match], [status, commit, "inferred"]);
    assert.match(result.warnings.join(), /registry no longer has fern 1\.0\.0/);
  }
});
