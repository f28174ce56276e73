import assert from "node:assert/strict";
import { read } from "../../../ecosystems/gem/tree.ts";
import { treeOf } from "../../support/plugin.ts";

const spec = (version, before = "") =>
  `${before}\nGem::Specification.new do |s|\n s.name = "kit"\n s.version = ${version}\nend`;
const library = (body) => ({ "sub/lib/kit/version.rb": `module Kit\n${body}\nend` });
const guessed = ["name", "version"];
const PLAIN = library(`VERSION = "1.2.3".freeze`);
const REQUIRE = `require "kit/version"`;

for (
  const [title, gemspec, files, version] of [
    ["a literal", spec(`"1.2.3"`), {}, "1.2.3"],
    ["a dash", spec(`"1.2.3-rc1"`), {}, "1.2.3.pre.rc1"],
    ["a constant", spec("Kit::VERSION", `require_relative "lib/kit/version"`), PLAIN, "1.2.3"],
    ["a load path", spec("Kit::VERSION", `$:.push File.expand_path("../src", __FILE__)\nrequire "v"`), {
      "sub/src/v.rb": `Kit::VERSION = "4.0"`,
    }, "4.0"],
    ["a nested require", spec("Kit::VERSION.dup", `require "kit"`), { ...PLAIN, "sub/lib/kit.rb": REQUIRE }, "1.2.3"],
    [
      "parts",
      spec("Kit::V::STRING", REQUIRE),
      library(
        `module V\nMAJOR = 5\nMINOR, TINY = 1, 0\nPRE = nil\nSTRING = [MAJOR, MINOR, TINY, PRE].compact.join(".")\nend`,
      ),
      "5.1.0",
    ],
    ["a method", spec("Kit.version", REQUIRE), library(`A = 2\nclass << self\ndef version\n"#{A}.1"\nend\nend`), "2.1"],
    ["a file above", spec("version", `version = File.read(File.expand_path("../VERSION", __dir__)).strip`), {
      VERSION: "3.0.0\n",
    }, "3.0.0"],
    [
      "a pattern",
      spec(String.raw`File.read("lib/kit/version.rb")[/RELEASE += +(["'])(.+)\1/, 2]`),
      library(`VERSION = "1.3"\nRELEASE = "2.0.1"`),
      "2.0.1",
    ],
    ["a match", spec("$1", String.raw`File.read("lib/kit/version.rb") =~ /\bVERSION = "(.+)"/`), PLAIN, "1.2.3"],
    ["a guard", spec(`defined?(Kit::VERSION) ? Kit::VERSION : "0.0.0"`, REQUIRE), PLAIN, "1.2.3"],
    ["a suffix for builds", spec(`"1.0"\ns.version = "#{s.version}.ci" if ENV["CI"]`), {}, "1.0"],
    [
      "YAML",
      "--- !ruby/object:Gem::Specification\nname: kit\nversion: !ruby/object:Gem::Version\n  version: 0.10\n",
      {},
      "0.10",
    ],
    ["the environment", spec(`ENV["VERSION"] || "0.1.0"`), {}, undefined],
    ["a command", spec("`git describe`.strip"), PLAIN, undefined],
    ["an unknown condition", spec(`"1.0"\ns.version = "2.0" if edge?`), {}, undefined],
    ["another module's constant", spec("Other::VERSION", REQUIRE), PLAIN, undefined],
  ] as const
) {
  Deno.test(`gem tree: ${title}`, async () => {
    const tree = treeOf({ "sub/x.gemspec": gemspec, ...files });
    const guess = title !== "YAML" && { guessed };
    assert.deepEqual(await read("sub/x.gemspec", tree, "kit"), [{ name: "kit", version, ...guess }]);
  });
}

Deno.test("gem tree: a Rakefile counts only where there is no gemspec", async () => {
  const files = {
    Rakefile: `Hoe.spec "kit" do\n license "MIT"\nend`,
    "lib/kit.rb": `class Kit\n  VERSION = '0.8.7'\nend`,
  };
  assert.deepEqual(await read("Rakefile", treeOf(files), "kit"), [{ name: "kit", version: "0.8.7", guessed }]);
  assert.deepEqual(await read("Rakefile", treeOf({ ...files, "kit.gemspec": "" }), "kit"), []);
});

Deno.test("gem tree: another gem's version is not followed", async () => {
  const tree = treeOf({ "sub/x.gemspec": spec("Kit::VERSION", REQUIRE), ...PLAIN });
  const opened = new Set();
  await read("sub/x.gemspec", { ...tree, text: (path) => opened.add(path) && tree.text(path) }, "other");
  assert.deepEqual([...opened], ["sub/x.gemspec"]);
});

Deno.test("gem tree: Jeweler's task, with its own version or the VERSION file", async () => {
  const task = (more) => `begin\n Jeweler::Tasks.new do |s|\n s.name = "kit"\n ${more}\n end\nrescue LoadError\nend`;
  for (const [more, version] of [["s.version = '0.2.0'", "0.2.0"], ["", "0.3.0"]]) {
    const tree = treeOf({ Rakefile: task(more), VERSION: "0.3.0\n" });
    assert.deepEqual(await read("Rakefile", tree, "kit"), [{ name: "kit", version, guessed }]);
  }
});
