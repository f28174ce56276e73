import assert from "node:assert/strict";
import fc from "fast-check";
import { parseLock } from "../../../ecosystems/hex/lockfile.ts";
import { readManifest } from "../../../ecosystems/hex/manifest.ts";
import { parseErlangTerms } from "../../../ecosystems/hex/terms.ts";
import { treeOf } from "../../support/plugin.ts";
import { LOCK, mixfile } from "./fixtures.ts";

const SEEDED = { seed: 5, numRuns: 300 };
const packages = fc.uniqueArray(
  fc.tuple(fc.stringMatching(/^[a-z][a-z0-9_]{0,9}$/), fc.nat(99).map((n) => `1.${n}.0`)),
  { selector: (pair) => pair[0] },
);
const SCRIPT = mixfile(
  `f(Mix.env()) ++ for(n <- ~w(a b)a, do: {n, "~> #{@v}"})`,
  `@v "1.0"\ndef f(e \\\\ 1) when e != :x do\ncase %{a: e}[:a] do\n{x} -> x\n_ -> Enum.map([:c], &{&1, git: "u"})\nend\nend`,
);
const manifest = (text) => readManifest({ ...treeOf({ "mix.exs": text }), folder: "/top" }, "mix.exs");

function damaged(text) {
  const pieces = [
    "",
    ..."\"'#{}[]()|,.:&%@~?=<\\\n ",
    " do ",
    " end ",
    "fn ",
    "->",
    '"""',
    "#{",
    "|>",
    " when ",
    " not ",
  ];
  const splice = (now, [at, cut, piece]) => [...now].toSpliced(at, cut, piece).join("");
  return fc.array(fc.tuple(fc.nat(text.length), fc.nat(6), fc.constantFrom(...pieces)), { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce(splice, text));
}

Deno.test("mix.exs: any list of packages is read back", async () => {
  await fc.assert(
    fc.asyncProperty(packages, async (all) => {
      const { deps } = await manifest(mixfile(`[${all.map(([name, version]) => `{:${name}, # {:x}\n"${version}"}`)}]`));
      assert.deepEqual(deps.map((dep) => [dep.app, dep.constraint]), all);
    }),
    SEEDED,
  );
});

Deno.test("mix.exs: a damaged one gives valid names, or findings with lines", async () => {
  await fc.assert(
    fc.asyncProperty(damaged(SCRIPT), async (text) => {
      const { deps, findings } = await manifest(text);
      return deps.every((dep) => /^[\w-]+$/.test(dep.name)) && findings.every(({ line }) => line >= 1);
    }),
    SEEDED,
  );
});

Deno.test("mix.lock: any list of packages is read back", () => {
  fc.assert(
    fc.property(packages, (all) => {
      const { entries } = parseLock(`%{${all.map(([name, version]) => `"${name}": {:hex, :${name}, "${version}"}`)}}`);
      assert.deepEqual([...entries].map(([app, { version }]) => [app, version]), all);
    }),
    SEEDED,
  );
});

Deno.test("mix.lock: a damaged one gives entries, or a problem with a fix", () => {
  fc.assert(
    fc.property(damaged(LOCK), (text) => {
      const { entries, problem } = parseLock(text);
      return [...entries.values()].every(({ name }) => typeof name === "string") && (!problem || !!problem.fix);
    }),
    SEEDED,
  );
});

Deno.test("Erlang terms: any binary is read back, and damage gives a list", () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      assert.deepEqual(parseErlangTerms(`{a, <<${JSON.stringify(text)}/utf8>>, <<>>}.`), [["a", text, ""]]);
    }),
    { ...SEEDED, examples: [["<<>>"]] },
  );
  fc.assert(
    fc.property(damaged(`{'$repos', #{<<"a">> => [1.5, "b"]}}. % c`), (text) => Array.isArray(parseErlangTerms(text))),
    SEEDED,
  );
});
