import assert from "node:assert/strict";
import { treeLines } from "../../../../../core/cli/commands/tree.ts";
import { findDuplicates } from "../../../../../core/commands/project/graph/duplicates.ts";
import { dependencyTree } from "../../../../../core/commands/project/graph/tree.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { World } from "../../../../support/world.ts";
import { lockProject, lockSampleGraph } from "./project.ts";

// deno-lint-ignore no-control-regex
const plain = (line) => line.replace(/\x1b\[\d+m/g, "");
const drawn = async (w, ...args) => treeLines(await dependencyTree(await w.session(), ...args), false).map(plain);

Deno.test("tree marks repeats and cycles, and counts what each direct dependency brings", async () => {
  await using w = new World();
  lockSampleGraph(w);
  const { code, stdout } = await w.run(["tree"]);
  assert.equal(code, 0);
  assert.deepEqual(stdout.trimEnd().split("\n"), [
    "fern@1.0.0 (runtime; brings 2)",
    "└─ moss@2.1.0",
    "   ├─ fern@1.0.0 (cycle)",
    "   └─ spore@0.3.0",
    "rake@3.0.0 (dev; brings 4)",
    "├─ moss@2.1.0 (repeat)",
    "└─ spore@0.2.5",
  ]);
  assert.equal((await w.run(["tree", "--depth", "two"])).code, 2);
});

Deno.test("tree takes a depth, a category, and an indirect package", async () => {
  await using w = new World();
  lockSampleGraph(w);
  assert.deepEqual(await drawn(w, ["dev"], { depth: 0 }), ["rake@3.0.0 (dev; brings 4)"]);
  assert.deepEqual(await drawn(w, ["runtime"], { depth: 1 }), [
    "fern@1.0.0 (runtime; brings 2)",
    "└─ moss@2.1.0 (needs 2 more)",
  ]);
  assert.deepEqual(await drawn(w, ["SPORE"]), ["spore@0.2.5 (brings 0)", "spore@0.3.0 (brings 0)"]);
  await assert.rejects(drawn(w, ["mos"]), { hint: "did you mean `moss`?" });
});

Deno.test("copies of a release are merged, unless their dependencies differ", async () => {
  await using w = new World();
  const copy = (outer, leaf) => ({
    [outer]: ["1.0.0", { twig: "*" }],
    [`${outer}/node_modules/twig`]: ["1.0.0", { leaf: "*" }],
    [`${outer}/node_modules/leaf`]: [leaf],
  });
  const locked = { ...copy("a", "1.0.0"), ...copy("b", "1.0.0"), ...copy("c", "2.0.0") };
  lockProject(w, { dependencies: { a: "*", b: "*", c: "*" } }, locked);
  assert.deepEqual((await drawn(w)).filter((line) => line.includes("└")), [
    "└─ twig@1.0.0",
    "   └─ leaf@1.0.0",
    "└─ twig@1.0.0 (repeat)",
    "└─ twig@1.0.0",
    "   └─ leaf@2.0.0",
  ]);
});

Deno.test("a deep chain keeps its lines short and loses no package", async () => {
  await using w = new World();
  const chain = Array.from({ length: 3000 }, (_, n) => [`p${n}`, ["1.0.0", n < 2999 ? { [`p${n + 1}`]: "*" } : {}]]);
  lockProject(w, { dependencies: { p0: "*" } }, Object.fromEntries(chain));
  const lines = await drawn(w);
  assert.ok(lines.every((line) => line.length <= 80));
  assert.equal(new Set(lines.map((line) => /p\d+/.exec(line)[0])).size, 3000);
});

Deno.test("if the files have no graph, tree says so and shows no count", async () => {
  await using w = new World();
  const goMod = "module example.test/app\ngo 1.22\nrequire example.test/a v1.0.0\n";
  writeFiles(w.project, { "go.mod": `${goMod}require example.test/b v1.1.0 // indirect\n` });
  assert.deepEqual(await drawn(w), [
    "example.test/a@v1.0.0 (runtime)",
    "",
    "Locked, but not linked to a direct dependency:",
    "example.test/b@v1.1.0",
  ]);
  assert.match(w.warnings.join(), /go graph is not complete.*go mod graph/);
  await assert.rejects(drawn(w, ["elsewhere"]), /have no full go graph/);
});

Deno.test("a dependency without a lock is shown with its range", async () => {
  await using w = new World();
  writeFiles(w.project, { "package.json": { dependencies: { fern: "^1.0.0" } } });
  assert.deepEqual(await drawn(w), ["fern (not locked: ^1.0.0; runtime)"]);
});

for (
  const [low, high, unifiable, unified] of [
    [">=1.0.0", "^2.0.0", true, "2.0.0"],
    ["^1.0.0", "*", true, "1.0.0"],
    ["<1.5.0", ">=1.2.0", true, "1.2.0"],
    ["^1.0.0", "^2.0.0", false, null],
    ["stable", "^2.0.0", null, null],
  ]
) {
  Deno.test(`duplicates: ${low} and ${high}`, async () => {
    await using w = new World();
    lockProject(w, { dependencies: { a: "*", leaf: high } }, {
      "a": ["1.0.0", { leaf: low }],
      "a/node_modules/leaf": ["1.0.0"],
      "leaf": ["2.0.0"],
    });
    const dependent = { ecosystem: "npm", name: "a", version: "1.0.0", constraint: low };
    const declaration = { manifest: "package.json", category: "runtime", constraint: high };
    const versions = [
      { version: "1.0.0", declarations: [], dependents: [dependent] },
      { version: "2.0.0", declarations: [declaration], dependents: [] },
    ];
    const { duplicates } = await findDuplicates(await w.session());
    assert.deepEqual(duplicates, [{ ecosystem: "npm", name: "leaf", versions, unifiable, unified }]);
  });
}
