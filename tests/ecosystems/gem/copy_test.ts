import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { tar } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import gem from "../../../ecosystems/gem/mod.ts";

const FLINT = { name: "flint", version: "1.4.0" };
const COMMIT = "0123456789abcdef0123456789abcdef01234567";
const FROM_GIT = { ...FLINT, source: { kind: "git", url: "https://example.test/stones", commit: COMMIT } };
const BUNDLE = "vendor/bundle/ruby/3.3.0";
const RBENV = ".rbenv/versions/3.3.0/lib/ruby/gems/3.3.0";
const CHECKOUT = `${BUNDLE}/bundler/gems/stones-0123456789ab`;

const installed = (home, name = "flint-1.4.0") => ({ [`${home}/gems/${name}/lib/flint.rb`]: "" });
const whole = (folder) => ({ kind: "folder", folder, exclude: [".git"] });
const listed = (...files) => ({ kind: "folder", folder: `project/${BUNDLE}/gems/flint-1.4.0`, files });
const built = {
  ...installed(BUNDLE),
  [`${BUNDLE}/gems/flint-1.4.0/ext/flint/config.h`]: "",
  [`${BUNDLE}/specifications/flint-1.4.0.gemspec`]: '  s.extensions = ["ext/flint/extconf.rb".freeze]\n',
};
const gemFile = await tar({
  "data.tar.gz": "x".repeat(600),
  "metadata.gz": gzipSync("--- !ruby/object:Gem::Specification\nfiles:\n- ./ext/flint/flint.c\n- ../out.rb\n"),
});

for (
  const [title, setup, expected, release = FLINT] of [
    [
      "the project's before the user's",
      { files: installed(BUNDLE), home: installed(RBENV) },
      whole(`project/${BUNDLE}/gems/flint-1.4.0`),
    ],
    [
      "a platform's build",
      { home: installed(RBENV, "flint-1.4.0-java") },
      { ...whole(`home/${RBENV}/gems/flint-1.4.0-java`), exclude: ["ext"] },
    ],
    ["other names and versions", {
      files: { ...installed(BUNDLE, "flint-1.4.0.rc1"), ...installed(BUNDLE, "flint-rails-1.4.0") },
    }, undefined],
    ["a gem that comes with Ruby", {
      home: { ...installed(RBENV), [`${RBENV}/specifications/default/flint-1.4.0.gemspec`]: "" },
    }, undefined],
    ["vendor/cache", { files: { "vendor/cache/flint-1.4.0-java.gem": "", "vendor/cache/flint-1.4.0.gem": "" } }, {
      kind: "archive",
      file: "project/vendor/cache/flint-1.4.0.gem",
      inner: "data.tar.gz",
    }],
    [
      "an extension: the files that the gem lists",
      { files: { ...built, [`${BUNDLE}/cache/flint-1.4.0.gem`]: gemFile } },
      listed("ext/flint/flint.c"),
    ],
    ["an extension without its gem file", { files: built }, listed("lib/flint.rb")],
    [
      "an extension with a broken gem file",
      { files: { ...built, [`${BUNDLE}/cache/flint-1.4.0.gem`]: "broken" } },
      listed("lib/flint.rb"),
    ],
    [
      "the gem's folder in a checkout",
      { files: { [`${CHECKOUT}/flint/flint.gemspec`]: "" } },
      whole(`project/${CHECKOUT}/flint`),
      FROM_GIT,
    ],
    [
      "a checkout that a local one overrides",
      {
        files: { [`${CHECKOUT}/flint.gemspec`]: "" },
        env: { BUNDLE_LOCAL__FLINT: "../flint" },
      },
      undefined,
      FROM_GIT,
    ],
    [
      "the server's gem, or another commit, for a git dependency",
      {
        files: { ...installed(BUNDLE), [`${BUNDLE}/bundler/gems/stones-ffffffffffff/flint.gemspec`]: "" },
      },
      undefined,
      FROM_GIT,
    ],
  ]
) {
  Deno.test(`gem installedCopy: ${title}`, async () => {
    using made = machine(gem, setup);
    const copy = await made.ecosystem.installedCopy(release, made.context);
    const base = made.context.folder.slice(0, -"project".length);
    assert.deepEqual(copy && JSON.parse(JSON.stringify(copy).replace(base, "")), expected);
  });
}
