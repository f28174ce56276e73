import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { tar, tarball, zip } from "../../../../support/archives.ts";
import { World } from "../../../../support/world.ts";
import { split, verdicts, verify } from "./support.ts";

const REPOSITORY = "https://github.com/acme/lark";
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

const PYPROJECT = '[project]\nname = "lark"\nversion = "1.0.0"\n';
const PYTHON = {
  "pyproject.toml": PYPROJECT,
  ".gitignore": "lib/\n_table.py\n",
  "src/lark/a.py": "a",
  "src/lark/b.py": "b",
  "src/lark/_version.py": "v",
};
const CARGO = `[package]\nname = "lark"\nversion = "1.0.0"\nrepository = "${REPOSITORY}"\n`;
const GO_MOD = "module github.com/acme/lark/sub\n";
const MIX = 'defmodule Lark.MixProject do\n  use Mix.Project\n  def project, do: [app: :lark, version: "1.0.0"]\nend\n';
const POM = `<project><groupId>org.acme</groupId><artifactId>lark</artifactId><version>1.0.0</version>
  <scm><url>${REPOSITORY}</url></scm></project>`;

function servePython({ forge }, filename, bytes) {
  const urls = [{ filename, url: forge.route(`/pypi/files/${filename}`, bytes), digests: { sha256: sha256(bytes) } }];
  forge.route("/pypi/pypi/lark/1.0.0/json", { info: { version: "1.0.0", project_urls: { Source: REPOSITORY } }, urls });
}

const LAYOUTS = {
  "JSR's loose files": {
    spec: "jsr:@acme/lark@1.0.0",
    committed: {
      LICENSE: "MIT",
      "lark/deno.json": { name: "@acme/lark", version: "1.0.0" },
      "lark/a.ts": "a",
      "lark/b.ts": "b",
    },
    rows: {
      "deno.json": ["{}", "rewritten"],
      LICENSE: ["MIT", "copied"],
      "a.ts": ["a", "same"],
      "b.ts": ["x", "changed"],
      "c.ts": ["c", "added"],
    },
    serve({ forge }, files) {
      const manifest = Object.entries(files).map(([path, text]) => {
        forge.route(`/jsr/@acme/lark/1.0.0/${path}`, text);
        return [`/${path}`, { checksum: `sha256-${sha256(text)}` }];
      });
      forge.route("/jsr/@acme/lark/1.0.0_meta.json", { manifest: Object.fromEntries(manifest) });
      forge.route("/jsr/@acme/lark/meta.json", { versions: { "1.0.0": {} } });
      forge.route("/jsr/scopes/acme/packages/lark", { githubRepository: { owner: "acme", name: "lark" } });
    },
  },
  "an sdist": {
    spec: "pypi:lark@1.0.0",
    top: "lark-1.0.0/",
    committed: PYTHON,
    rows: {
      "PKG-INFO": ["Name: lark", "generated"],
      "setup.cfg": ["[egg_info]", "rewritten"],
      "pyproject.toml": [PYPROJECT, "same"],
      "src/lark.egg-info/SOURCES.txt": ["s", "generated"],
      "src/lark/a.py": ["a", "same"],
      "src/lark/b.py": ["x", "changed"],
      "src/lark/_version.py": ["v; run()", "changed"],
      "setup.py": ["c", "added"],
    },
    serve: async (w, files) => servePython(w, "lark-1.0.0.tar.gz", await tarball(files)),
  },
  "a wheel": {
    spec: "pypi:lark@1.0.0",
    committed: PYTHON,
    rows: {
      "lark-1.0.0.dist-info/RECORD": ["r", "generated"],
      "lark/fast.so": ["\0", "built"],
      "lark/_table.py": ["t", "built"],
      "lark/a.py": ["a", "same"],
      "lark/b.py": ["x", "changed"],
      "lark/c.py": ["c", "added"],
      "lark/deep/d.py": ["d", "added"],
      "start.pth": ["import lark", "added"],
    },
    serve: async (w, files) => servePython(w, "lark-1.0.0-py3-none-any.whl", await zip(files)),
  },
  "a crate": {
    spec: "cargo:lark@1.0.0",
    top: "lark-1.0.0/",
    committed: { "README.md": "read", "lark/Cargo.toml": CARGO, "lark/src/lib.rs": "a", "lark/src/b.rs": "b" },
    rows: {
      ".cargo_vcs_info.json": ['{"path_in_vcs":"lark"}', "generated"],
      "Cargo.toml": [`# made by cargo\n${CARGO}`, "rewritten"],
      "Cargo.toml.orig": [CARGO, "same"],
      "README.md": ["read", "copied"],
      "src/lib.rs": ["a", "same"],
      "src/b.rs": ["x", "changed"],
      "build.rs": ["c", "added"],
    },
    async serve({ forge }, files) {
      const bytes = await tarball(files);
      forge.route("/cargo/config.json", { dl: `${forge.url}/cargo/dl` });
      forge.route("/cargo/la/rk/lark", JSON.stringify({ name: "lark", vers: "1.0.0", cksum: sha256(bytes) }));
      forge.route("/cargo/dl/lark/1.0.0/download", bytes);
    },
  },
  "a Go module's zip": {
    spec: "go:github.com/acme/lark/sub@v1.0.0",
    tag: "sub/v1.0.0",
    top: "github.com/acme/lark/sub@v1.0.0/",
    committed: { LICENSE: "MIT", "sub/go.mod": GO_MOD, "sub/a.go": "a", "sub/src/b.go": "b" },
    rows: {
      LICENSE: ["MIT", "copied"],
      "go.mod": [GO_MOD, "same"],
      "a.go": ["x", "changed"],
      "lib/c.go": ["c", "added"],
    },
    async serve({ forge }, files) {
      forge.route("/go/github.com/acme/lark/sub/@v/v1.0.0.info", { Version: "v1.0.0" });
      forge.route("/go/github.com/acme/lark/sub/@v/v1.0.0.zip", await zip(files));
    },
  },
  "a gem": {
    spec: "gem:lark@1.0.0",
    committed: {
      "lark.gemspec": 'Gem::Specification.new do |s|\n  s.name = "lark"\n  s.version = "1.0.0"\nend\n',
      "lib/a.rb": "a",
      "lib/b.rb": "b",
    },
    rows: {
      "lark.gemspec": ["frozen", "rewritten"],
      "lib/fast.so": ["\0", "built"],
      "lib/a.rb": ["a", "same"],
      "lib/b.rb": ["x", "changed"],
      "lib/c.rb": ["c", "added"],
    },
    async serve({ forge }, files) {
      const bytes = await tar({ "data.tar.gz": await tarball(files) });
      forge.route("/gem/api/v2/rubygems/lark/versions/1.0.0.json", { source_code_uri: REPOSITORY, sha: sha256(bytes) });
      forge.route("/gem/gems/lark-1.0.0.gem", bytes);
    },
  },
  "a Hex tarball": {
    spec: "hex:lark@1.0.0",
    committed: { "mix.exs": MIX, "lib/a.ex": "a", "src/parser.yrl": "y" },
    rows: {
      "mix.exs": [MIX, "same"],
      "checksum-Elixir.Lark.exs": ["%{}", "generated"],
      "src/parser.erl": ["p", "built"],
      "lib/a.ex": ["x", "changed"],
      "lib/c.ex": ["c", "added"],
    },
    async serve({ forge }, files) {
      forge.route("/hex/api/packages/lark", {
        meta: { links: { GitHub: REPOSITORY } },
        releases: [{ version: "1.0.0" }],
      });
      forge.route("/hex/tarballs/lark-1.0.0.tar", await tar({ VERSION: "3", "contents.tar.gz": await tarball(files) }));
    },
  },
  "a sources jar": {
    spec: "maven:org.acme:lark@1.0.0",
    committed: {
      "lark/pom.xml": POM,
      "lark/src/main/java/org/acme/A.java": "a",
      "lark/src/main/kotlin/org/acme/B.kt": "b",
    },
    rows: {
      "META-INF/MANIFEST.MF": ["m", "generated"],
      "META-INF/maven/org.acme/lark/pom.xml": [POM, "same"],
      "org/acme/A.java": ["a", "same"],
      "org/acme/B.kt": ["x", "changed"],
      "org/acme/C.java": ["c", "added"],
    },
    async serve({ forge }, files) {
      forge.route("/maven/org/acme/lark/1.0.0/lark-1.0.0.pom", POM);
      forge.route("/maven/org/acme/lark/1.0.0/lark-1.0.0-sources.jar", await zip(files));
    },
  },
};

for (const [layout, { spec, tag = "v1.0.0", top, committed, rows, serve }] of Object.entries(LAYOUTS)) {
  Deno.test(`verify reads ${layout}`, async () => {
    await using w = new World();
    w.upstream("acme/lark").commit(committed, tag);
    const [files, expected] = split(rows, top);
    await serve(w, files);
    assert.deepEqual(verdicts(await verify(w, spec)), expected);
  });
}
