import assert from "node:assert/strict";
import go from "../../../ecosystems/go/mod.ts";
import { machine, scanFiles } from "../../support/plugin.ts";

const rows = (scan) => scan.dependencies.map(({ name, version }) => `${name} ${version}`);
const places = (scan, code) => scan.findings.filter((f) => f.code === code).map((f) => `${f.file}:${f.line ?? ""}`);
const goMod = (body, name = "app") => `module a.test/${name}\n${body}\n`;

for (
  const [what, body, expected] of [
    ["a single line", "require b.test/x v1.2.0", ["b.test/x v1.2.0"]],
    ["a block with quotes and comments", 'require(\n// c.test/y v1.0.0\n\t"b.test/x" v1.2.0 // why\n)', [
      "b.test/x v1.2.0",
    ]],
    ["indirect", "require (\nb.test/x v1.0.0 //indirect\nb.test/y v1.0.0 // indirect; for tests\n)", []],
    ["a comment that only starts like indirect", "require b.test/x v1.0.0 // indirectly", ["b.test/x v1.0.0"]],
    ["a repeat", "require b.test/x v1.9.0\nrequire b.test/x v1.10.0 // indirect", ["b.test/x v1.10.0"]],
    ["a fork", "require b.test/x v1.0.0\nreplace b.test/x => c.test/x v1.1.0", ["c.test/x v1.1.0"]],
    ["a folder", "require b.test/x v1.0.0\nreplace b.test/x => ..\\x", []],
    ["another version replaced", "require b.test/x v1.0.0\nreplace b.test/x v0.9.0 => ./x", ["b.test/x v1.0.0"]],
    [
      "a versioned replace before a general one",
      "require b.test/x v1.0.0\nreplace (\nb.test/x v1.0.0 => b.test/x v1.0.1\nb.test/x => ./x\n)",
      ["b.test/x v1.0.1"],
    ],
    ["a branch", "require b.test/x main", ["b.test/x null"]],
    ["other directives", "go 1.24\ntoolchain go1.24.1\ngodebug a=1\ntool (\nb.test/x/cmd\n)\nrequire ()", []],
  ]
) {
  Deno.test(`go scan: ${what}`, async () => {
    const scan = await scanFiles(go, { "go.mod": goMod(body) });
    assert.deepEqual(rows(scan), expected);
    assert.deepEqual(places(scan, "unreadable"), []);
  });
}

Deno.test("go scan: bad lines are named and the rest is read", async () => {
  const body = 'require b.test/x\nfrob 1\nrequire "b.test/q v1\nrequire ../z v1.0.0\nrequire (\nb.test/y v1.0.0';
  const scan = await scanFiles(go, { "go.mod": goMod(body) });
  assert.deepEqual(rows(scan), ["b.test/y v1.0.0"]);
  assert.deepEqual(places(scan, "unreadable").sort(), ["go.mod:2", "go.mod:3", "go.mod:4", "go.mod:6"]);
  assert.deepEqual(places(scan, "unresolved"), ["go.mod:5"]);
});

Deno.test("go scan: go.sum gives the checksum and never the version", async () => {
  const scan = await scanFiles(go, {
    "go.mod": goMod("require b.test/x v1.0.0\nrequire b.test/y v1.0.0 // indirect"),
    "go.sum": "b.test/x v1.0.0 h1:zip=\nb.test/x v1.0.0/go.mod h1:mod=\nb.test/x v1.1.0 h1:new=\n",
  }, { graph: true });
  assert.deepEqual(scan.dependencies[0].checksums, [{ algorithm: "h1", value: "zip=" }]);
  assert.deepEqual(scan.graph.packages.map(({ id }) => id), [scan.dependencies[0].node, "b.test/y@v1.0.0"]);
  assert.match(scan.graph.incomplete, /go mod graph/);
  assert.deepEqual(scan.locks, [{ file: "go.sum", command: "go mod tidy" }]);
  assert.deepEqual(scan.findings, []);
});

for (
  const [code, body, sum, place] of [
    ["unpinned", "", undefined, "go.mod:"],
    ["out-of-step", "", "b.test/x v0.9.0 h1:a=\n", "go.sum:"],
    ["unreadable", "", "\nb.test/x v1.0.0\n", "go.sum:2"],
    ["newer-format", "", "b.test/x v1.0.0 h2:a=\n", "go.sum:1"],
    ["out-of-step", "exclude b.test/x v1.0.0", "b.test/x v1.0.0 h1:a=\n", "go.mod:2"],
    ["unpinned", "require b.test/y latest", "b.test/x v1.0.0 h1:a=\n", "go.mod:3"],
    ["override", "replace b.test/x => ./x", undefined, "go.mod:3"],
  ]
) {
  Deno.test(`go scan: ${code} at ${place}`, async () => {
    const files = { "go.mod": goMod(`require b.test/x v1.0.0\n${body}`), ...sum ? { "go.sum": sum } : {} };
    const scan = await scanFiles(go, files);
    assert.deepEqual(places(scan, code), [place]);
    assert.equal(scan.findings.length, 1);
  });
}

const WORKSPACE = {
  "go.work": "use (\n./a\n./b/\n./gone\n)\nreplace c.test/y => c.test/y v3.0.0+incompatible\n",
  "a/go.mod": goMod("require (\na.test/b v1.0.0\nc.test/x v1.0.0\nc.test/y v1.0.0\n)\nreplace c.test/y => ./y", "a"),
  "b/go.mod": goMod("require c.test/x v1.1.0", "b"),
  "unused/go.mod": goMod("require c.test/z v1.0.0", "unused"),
};

Deno.test("go scan: each member of go.work gives its own rows, under its replacements", async () => {
  const scan = await scanFiles(go, WORKSPACE);
  assert.deepEqual(rows(scan), ["c.test/x v1.0.0", "c.test/y v3.0.0+incompatible", "c.test/x v1.1.0"]);
  assert.deepEqual(places(scan, "unresolved"), ["go.work:4"]);
  assert.deepEqual(scan.findings.filter(({ code }) => code === "override").map(({ fix }) => fix), [
    "go work edit -dropreplace=c.test/y",
    "go -C a mod edit -dropreplace=c.test/y",
  ]);
});

Deno.test("go workspaceRoot: only for a module in use, and not under GOWORK=off", async () => {
  using on = machine(go, { files: WORKSPACE });
  using off = machine(go, { files: WORKSPACE, env: { GOWORK: "off" } });
  assert.equal(await on.ecosystem.workspaceRoot(on.project("b")), "..");
  assert.equal(await on.ecosystem.workspaceRoot(on.project("unused")), undefined);
  assert.equal(await off.ecosystem.workspaceRoot(off.project("b")), undefined);
});

Deno.test("go scan: an empty go.mod is reported", async () => {
  assert.deepEqual(places(await scanFiles(go, { "go.mod": "\n" }), "unreadable"), ["go.mod:"]);
});
