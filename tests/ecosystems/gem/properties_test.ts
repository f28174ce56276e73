import assert from "node:assert/strict";
import fc from "fast-check";
import { parseLock } from "../../../ecosystems/gem/lockfile.ts";
import { Manifests } from "../../../ecosystems/gem/manifest.ts";
import { ScriptFiles } from "../../../ecosystems/gem/ruby/files.ts";
import { treeOf } from "../../support/plugin.ts";
import { GEMFILE, LOCK } from "./fixtures.ts";

const RUNS = { seed: 11, numRuns: 300 };
const name = fc.stringMatching(/^[a-z][a-z0-9_-]{0,10}$/);
const version = fc.array(fc.nat(30), { minLength: 1, maxLength: 4 }).map((parts) => parts.join("."));
const gems = fc.uniqueArray(fc.tuple(name, version), { selector: ([name]) => name });
const SCRIPT =
  `${GEMFILE}def f(a, b = 1, *c, d: 2)\n return a[0..1] if b\nend\nx, y = %w[a b].map(&:to_s)\ngem "#{f(x)}", <<~T\n1\nT\n`;
const PIECES = [
  ..."\"'`#{}[]()|,.:;*&%/?=<\\\n ",
  "do",
  "end",
  "if ",
  "def ",
  "case ",
  "when ",
  "#{",
  "->",
  "::",
  "=>",
  "<<A",
];

function mutations(text) {
  const edit = fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom("", ...PIECES));
  return fc.array(edit, { minLength: 1, maxLength: 5 })
    .map((edits) => edits.reduce((now, [at, cut, piece]) => now.slice(0, at) + piece + now.slice(at + cut), text));
}

function read(Gemfile) {
  const files = new ScriptFiles(treeOf({ Gemfile }), "/top");
  return files.evaluateWithFiles(() => {
    const manifests = new Manifests(files);
    manifests.read("/top/Gemfile", "sure");
    return manifests;
  });
}

Deno.test("Gemfile: any list of gems is read back, however it is written", async () => {
  const styles = [(n, v) => `gem "${n}", '${v}' # gem "x"`, (n, v) => `gem(%q{${n}},\n"#{"${v}"}")`];
  await fc.assert(
    fc.asyncProperty(gems, fc.constantFrom(...styles), async (all, style) => {
      const { declared } = await read(all.map(([name, version]) => style(name, version)).join("\n"));
      assert.deepEqual(declared.map((one) => [one.name, one.constraint]), all);
    }),
    RUNS,
  );
});

Deno.test("Gemfile: a mutated one gives valid names, or findings with lines", async () => {
  await fc.assert(
    fc.asyncProperty(mutations(SCRIPT), async (text) => {
      const { declared, findings } = await read(text);
      assert.ok(declared.every((one) => /^[\w.-]+$/.test(one.name)) && findings.every(({ line }) => line >= 1));
    }),
    RUNS,
  );
});

Deno.test("Gemfile.lock: any list of gems is read back", () => {
  fc.assert(
    fc.property(gems, fc.constantFrom("", "-java", "-x86_64-linux"), (all, platform) => {
      const lock = parseLock(
        `GEM\n  specs:\n${all.map(([n, v]) => `    ${n} (${v}${platform})\n      x (= 1)\n`).join("")}`,
      );
      assert.deepEqual([...lock.gems.values()].flat().map((one) => [one.name, one.version]), all);
    }),
    RUNS,
  );
});

Deno.test("Gemfile.lock: a mutated one gives only versions that start with a digit", () => {
  fc.assert(
    fc.property(
      mutations(LOCK),
      (text) => [...parseLock(text).gems.values()].flat().every((one) => /^\d/.test(one.version)),
    ),
    RUNS,
  );
});
