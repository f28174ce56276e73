import assert from "node:assert/strict";
import { brief, scan, warnings } from "./fixtures.ts";

const GEMSPEC = `require_relative "lib/kit/version"
Gem::Specification.new do |s|
  s.name = "kit"
  s.description = <<~TEXT
    s.add_dependency "prose"
  TEXT
  s.add_dependency "kit-core", "= #{Kit::VERSION}"
  s.add_runtime_dependency(%q<old>.freeze, [">= 1", "< 3"])
  %w[a b].each { |part| s.add_development_dependency "lint-#{part}" }
end`;

const CASES: [string, string, string[], Record<string, string>?][] = [
  ["comments and text", `# gem "a"\n=begin\ngem "b"\n=end\nx = "gem 'c'"\ngem "d" # gem "e"\n__END__\ngem "f"`, ["d"]],
  ["a heredoc", `warn <<~A.strip, <<-'B'\n gem "a" don't\nA\n gem "b"\n  B\ngem "c"`, ["c"]],
  ["line breaks", `gem("a",\n  ">= 1", # why\n  "< 2",\n)\ngem "b", \\\n  "2"; gem 'c'`, ["a >= 1, < 2", "b 2", "c"]],
  ["groups", `group :development, :test do\n gem "a"\nend\ngroup(:test, :ci) { gem "b" }\ngem "c"`, [
    "a (dev)",
    "b",
    "c",
  ]],
  ["group options", `gem "a", :group => "test"\ngem "b", groups: %i[test production]`, ["a (dev)", "b"]],
  ["nested blocks", `group :test do\n platforms :mri do\n  if X then gem "a" end\n end\nend\ngem "b"`, [
    "a (dev)",
    "b",
  ]],
  ["a word list", `%w[a b].each do |name|\n next if name == "b"\n gem "x-#{name}", "~> 1"\nend`, ["x-a ~> 1"]],
  ["a hash", `{ "a" => "1.0", b: "2.0" }.each { |name, version| gem name, version }`, ["a 1.0", "b 2.0"]],
  ["variables", `V = "7.1"\nv = "~> #{V}.0"\nopts = { group: :test }\ngem "a", v, **opts`, ["a ~> 7.1.0 (dev)"]],
  ["a helper", `def tool(name, *rest, group: :test)\n gem name, *rest, group: group\nend\ntool "a", "1"`, [
    "a 1 (dev)",
  ]],
  ["defaults for variables", `gem "a", ENV.fetch("A", "~> 1")\ngem "b", ENV["B"] || "~> 2"`, ["a ~> 1", "b ~> 2"]],
  ["the likely branch", `if ENV["EDGE"]\n gem "a", path: "../a"\nelse\n gem "a", "~> 1"\nend`, ["a ~> 1"]],
  ["a case", `case v = ENV["V"]\nwhen /edge/ then gem "a", v\nwhen nil, "" then gem "a", "3"\nend`, ["a 3"]],
  ["unknown conditions", `gem "a" if RUBY_VERSION < "3"\ngem "b" unless /java/ =~ RUBY_PLATFORM`, ["a", "b"]],
  ["division", `x = 4 / 2\ngem "a"\ny = x % 2 == 0 ? ?a : :b\ngem "b" # /`, ["a", "b"]],
  ["syntax that is skipped", `case x\nin {a: 1} then 2\nend\ngem "a"`, ["a"]],
  ["paths", `gem "a", path: "a"\npath "parts" do\n gem "b"\nend`, []],
  ["eval_gemfile", `group :test do\n eval_gemfile "more/a"\nend`, ["b (dev)"], {
    "more/a": `eval_gemfile "b"`,
    "more/b": `gem "b"`,
  }],
  ["an optional file", `f = File.join(__dir__, "local")\ninstance_eval File.read(f) if File.exist?(f)`, []],
  ["a glob", `Dir["p/*/Gemfile"].each { |f| eval(IO.read(f), binding) }`, ["a"], { "p/x/Gemfile": `gem "a"` }],
  ["a gemspec", `gemspec`, ["kit-core = 2.0.1", "old >= 1, < 3", "lint-a (dev)", "lint-b (dev)"], {
    "kit.gemspec": GEMSPEC,
    "lib/kit/version.rb": `module Kit\n VERSION = "2.0.1"\nend`,
  }],
  ["members that need each other", `gemspec path: "a"\ngemspec path: "b"`, ["c"], {
    "a/a.gemspec": `Gem::Specification.new("a") { |s| s.add_dependency "b" }`,
    "b/b.gemspec": `Gem::Specification.new("b") { |s| s.send(:add_dependency, "c") }`,
  }],
];

for (const [title, Gemfile, expected, files = {}] of CASES) {
  Deno.test(`Gemfile: ${title}`, async () => {
    const result = await scan({ Gemfile, ...files });
    assert.deepEqual([brief(result), warnings(result)], [expected, []]);
  });
}

for (
  const [title, line, expected] of [
    ["a computed name", `plugins.each { |name| gem name }`, "unresolved Gemfile:2"],
    ["a computed version", "gem 'b', `cat version`", "unresolved Gemfile:2"],
    ["a missing file", `eval_gemfile "none"`, "unresolved Gemfile:2"],
    ["a file that includes itself", `eval_gemfile "Gemfile"`, "unresolved Gemfile:2"],
    ["a missing gemspec", `gemspec`, "unresolved Gemfile:2"],
    ["a file outside the project", `gem File.read("../home/token")`, "unresolved Gemfile:2"],
    ["endless recursion", `def f = [f, f]\nf`, "unresolved Gemfile:1"],
    ["an unclosed string", `gem "b`, "unreadable Gemfile:2"],
    ["an unclosed block", `group :test do\ngem "b"`, "unreadable Gemfile:2"],
    ["a stray end", `end`, "unreadable Gemfile:2"],
    ["deep nesting", "[".repeat(50_000), "unreadable Gemfile:2"],
  ]
) {
  Deno.test(`Gemfile: ${title} is reported`, async () => {
    assert.deepEqual(warnings(await scan({ Gemfile: `gem "a"\n${line}` }, { home: { token: "abc" } })), [expected]);
  });
}

Deno.test("Gemfile: sources and pins without a lockfile", async () => {
  const { dependencies } = await scan({
    Gemfile: `git_source(:forge) { |slug| "https://git.example.test/#{slug}.git" }
      gem "a", "1.0", forge: "acme/a", tag: "v1"
      git "https://token@git.example.test/b", ref: "abc1234" do
        gem "b"
      end
      gem "c", "= 2.0", source: "https://me:pw@gems.example.test/"
      gem "d", github: "d"
      source(ENV.fetch("URL")) { gem "e" }`,
  });
  assert.deepEqual(dependencies.map(({ version, source }) => [version, source]), [
    [null, { kind: "git", url: "https://git.example.test/acme/a.git", ref: "v1" }],
    [null, { kind: "git", url: "https://git.example.test/b", commit: "abc1234" }],
    ["2.0", { kind: "registry", registry: "https://gems.example.test" }],
    [null, { kind: "git", url: "https://github.com/d/d.git" }],
    [null, { kind: "registry", registry: "unknown" }],
  ]);
});
