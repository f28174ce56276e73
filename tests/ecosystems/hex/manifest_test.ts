import assert from "node:assert/strict";
import hex from "../../../ecosystems/hex/mod.ts";
import { scanFiles } from "../../support/plugin.ts";
import { mixfile, problems } from "./fixtures.ts";

const rows = ({ dependencies }) => dependencies.map((row) => `${row.name} ${row.constraint} ${row.category}`);
const A = "a ~> 1.0 runtime";

for (
  const [title, deps, more, expected] of [
    [
      "comments, heredocs and sigils",
      `deps()`,
      `@doc """\n{:x, "1"} "\n"""\n@r ~r/["(]/i\n@c ?"\ndefp deps do\n[\n# {:y, "1"},\n{:a, ~s(~> 1.0)},\n]\nend`,
      [A],
    ],
    ["only", `[{:a, "~> 1.0", only: [:dev, :prod]}, {:b, "1.0.0", only: ~w(dev docs)a}]`, "", [A, "b 1.0.0 dev"]],
    ["attributes", `@deps`, `@v "1.0"\n@deps [{:a, "~> #{@v}"}]`, [A]],
    [
      "helpers joined",
      `base() ++\n [dev(:b)]`,
      `defp base, do: [{:a, "~> " <> "1.0"}]\ndefp dep_v, do: "> 1.0.0"\ndefp dev(n, e \\\\ :dev), do: {n, dep_v(), only: e}`,
      [A, "b > 1.0.0 dev"],
    ],
    [
      "clauses by environment",
      `deps(Mix.env)`,
      `defp deps(e) when e in [:test], do: [{:b, "1.0.0"} | deps(:prod)]\ndefp deps(_), do: [{:a, "~> 1.0"}]`,
      [A, "b 1.0.0 dev"],
    ],
    [
      "the likely branch",
      `[a()]`,
      `defp a do\nif p = System.get_env("A") do\n{:a, path: p}\nelse\n{:a, "~> 1.0"}\nend\nend`,
      [A],
    ],
    [
      "a case",
      `[{:a, v("~> 1.0")}]`,
      `defp v(d) do\ncase System.get_env("V") do\n"local" -> [path: "../a"]\nnil -> d\nv -> "~> #{v}"\nend\nend`,
      [A],
    ],
    [
      "a cond",
      `[a()]`,
      `defp a do\ncond do\nFile.dir?("../a") -> {:a, path: "../a"}\ntrue -> {:a, System.get_env("V") || "~> 1.0"}\nend\nend`,
      [A],
    ],
    ["an unknown condition", `[{:a, "~> 1.0"}] ++ if(old?(), do: [{:b, "1.0.0"}], else: [])`, "", [
      A,
      "b 1.0.0 runtime",
    ]],
    ["a pipeline", `[:a]\n|> Enum.map(&{&1, "~> 1.0"})\n|> Enum.reject(fn {n, _} -> n == :b end)`, "", [A]],
    ["a comprehension", `(for d <- [{:a, "0.0.0"}], do: put_elem(d, 1, "~> 1.0"))`, "", [A]],
    ["a default for an unknown value", `[{:a, Other.v() || "~> 1.0"}, {:b, Other.v() || [path: "b"]}]`, "", [A]],
    [
      "recursion through a long cond",
      `f()`,
      `def f, do: (cond do ${`x() -> [{:a, "~> 1.0"}]; `.repeat(18)}true -> f() end)`,
      [A],
    ],
    ["paths", `[{:a, path: "../a"}, {:b, in_umbrella: true}]`, "", []],
    [
      "operators as atoms and keys",
      `[{:a, "~> 1.0"}]`,
      `def f, do: {[==: 1], :<<>>, :@, &*/2, %S{m | k: 1}, <<1::8>>}`,
      [A],
    ],
  ] as const
) {
  Deno.test(`mix.exs: ${title}`, async () => {
    const result = await scanFiles(hex, { "mix.exs": mixfile(deps, more) });
    assert.deepEqual([rows(result), problems(result)], [expected, []]);
  });
}

for (
  const [title, deps, more, problem, expected] of [
    ["a computed part", `[{:a, "~> 1.0"}] ++ Other.deps()`, "", "unresolved mix.exs:3", [A]],
    ["an unknown filter", `Other.filter([{:a, "~> 1.0"}])`, "", "unresolved mix.exs:3", [A]],
    ["a computed version", `[{:a, Other.version()}]`, "", "unresolved mix.exs:3", ["a null runtime"]],
    [
      "a file outside the project",
      `[{String.to_atom(File.read!("../home/token")), "1.0.0"}]`,
      "",
      "unresolved mix.exs:3",
      [],
    ],
    ["endless recursion", `f()`, `def f, do: f() ++ f()`, "unresolved mix.exs:4", []],
    ["an unclosed string", `[]`, `@v "1`, "unreadable mix.exs:4", []],
    ["an unclosed block", `[]`, `def f do`, "unreadable mix.exs:1", []],
    ["deep nesting", "[".repeat(50_000), "", "unreadable mix.exs:3", []],
  ] as const
) {
  Deno.test(`mix.exs: ${title} is reported`, async () => {
    const result = await scanFiles(hex, { "mix.exs": mixfile(deps, more) }, { home: { token: "abc" } });
    assert.deepEqual([rows(result), problems(result)], [expected, [problem]]);
  });
}
