import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { machine } from "../../support/plugin.ts";
import go from "../../../ecosystems/go/mod.ts";

const KIT = { name: "example.test/kit", version: "v1.0.0" };
const LINK = { kind: "link", text: "elsewhere" };
const SUBMODULE = { kind: "submodule" };
const sha256 = (text, form) => createHash("sha256").update(text).digest(form);

/** The hash of a zip of these files, which are given in order. */
function h1({ name, version }, files) {
  const lines = Object.entries(files).map(([path, text]) => `${sha256(text, "hex")}  ${name}@${version}/${path}\n`);
  return `h1:${sha256(lines.join(""), "base64")}`;
}

async function compute(release, value, files, directory) {
  using made = machine(go, { files: { "go.sum": `${release.name} ${release.version} ${value}\n` } });
  const commit = {
    entries: Object.entries(files).map(([path, { kind = "file" }]) => ({ path, kind })),
    read: (paths) => Promise.resolve(paths.map((path) => new TextEncoder().encode(files[path].text ?? files[path]))),
  };
  return await (await made.ecosystem.treeChecksum(release, made.context)).compute(commit, directory);
}

const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, ""]));
const V2 = { name: "example.test/kit/v2", version: "v2.0.0" };
const VENDOR = empty("a/vendor/b.go", "a/vendor/c/d.go", "vendor/e.go", "vendor/f/g.go", "vendor/modules.txt");

for (
  const [what, files, zipped, directory = "", release = KIT] of [
    ["byte order", empty("𝐀", "Ａ", "a/b", "a-b", "Z"), empty("Z", "a-b", "a/b", "Ａ", "𝐀")],
    [
      "links, submodules and Mercurial's stamp",
      { a: LINK, b: SUBMODULE, ...empty(".hg_archival.txt", "c/.hg_archival.txt") },
      empty("c/.hg_archival.txt"),
    ],
    [
      "nested modules",
      { "c/go.mod": LINK, ...empty("go.mod", "a/go.mod", "a/b/c.go", "ab/d.go", "b/Go.Mod", "b/e.go", "c/f.go") },
      empty("ab/d.go", "c/f.go", "go.mod"),
    ],
    [
      "vendor folders before Go 1.24",
      { "go.mod": "go 1.23.9", ...VENDOR },
      { "go.mod": "go 1.23.9", ...empty("vendor/e.go", "vendor/modules.txt") },
    ],
    [
      "vendor folders since Go 1.24",
      { "go.mod": "go 1.24rc1", ...VENDOR },
      { "a/vendor/b.go": "", "go.mod": "go 1.24rc1", "vendor/e.go": "" },
    ],
    ["the root's licence", { LICENSE: "a\r\n", ...empty("a/go.mod", "ab") }, { LICENSE: "a\r\n", "go.mod": "" }, "a"],
    ["the root's licence as stored", { LICENSE: "a\r\n", "a/go.mod": "" }, { LICENSE: "a\n", "go.mod": "" }, "a"],
    ["a linked root licence", { LICENSE: LINK, "a/go.mod": "" }, { LICENSE: LINK.text, "go.mod": "" }, "a"],
    ["a link as its own licence", { "a/LICENSE": LINK, ...empty("LICENSE", "a/go.mod") }, empty("go.mod"), "a"],
    ["a fork in v2", { "go.mod": "", "v2/go.mod": "module a.test/v2" }, { "go.mod": "module a.test/v2" }, "", V2],
    ["v2 at the root", empty("go.mod", "v2/a.go"), empty("go.mod", "v2/a.go"), "", V2],
    ["+incompatible", empty("a.go"), empty("a.go"), "", { ...KIT, version: "v3.0.0+incompatible" }],
  ]
) {
  Deno.test(`go checksum: ${what}`, async () => {
    const value = h1(release, zipped);
    assert.deepEqual(await compute(release, value, files, directory), { value, files: Object.keys(zipped).length });
  });
}

Deno.test("go checksum: other files give another hash, and a folder without go.mod none", async () => {
  const value = h1(KIT, { "a.go": "a\n" });
  assert.equal((await compute(KIT, value, { "a.go": "a\r\n" }, "")).value, h1(KIT, { "a.go": "a\r\n" }));
  assert.equal(await compute(KIT, value, { "a/a.go": "a\n" }, "a"), undefined);
  assert.equal(await compute(V2, value, { "a.go": "a\n" }, ""), undefined);
});

Deno.test("go checksum: any sum file of the workspace has it, but not as a go.mod's hash or a damaged one", async () => {
  const line = (version) => `${KIT.name} ${version} ${h1(KIT, {})}\n`;
  using made = machine(go, {
    files: {
      "go.work": "use ./a\n",
      "a/go.mod": "module a\n",
      "go.sum": line("v1.0.0") + line("v1.2.0/go.mod") + line("v1.3.0/go.mod"),
      "go.work.sum": `${line("v1.1.0")}${KIT.name} v1.3.0 h1:cut=\n`,
      "a/go.sum": line("v1.2.0") + line("v2.0.0+incompatible"),
    },
  });
  const source = async (version) => (await made.ecosystem.treeChecksum({ ...KIT, version }, made.context))?.source;
  assert.deepEqual(
    await Promise.all(["v1.0.0", "v1.1.0", "v1.2.0", "v1.3.0", "v2.0.0"].map(source)),
    ["go.sum", "go.work.sum", "a/go.sum", undefined, "a/go.sum"],
  );
});
