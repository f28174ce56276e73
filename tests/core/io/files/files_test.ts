import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { diskSource } from "../../../../core/io/files/disk.ts";
import { filesFrom } from "../../../../core/io/files/files.ts";
import { innerPath } from "../../../../core/io/files/paths.ts";
import { decode } from "../../../../core/io/formats/decode.ts";
import { parsers } from "../../../../core/io/formats/parsers.ts";
import { matchesWildcard } from "../../../../core/util/text.ts";
import { tempFolder } from "../../../support/folder.ts";
import { treeOf } from "../../../support/plugin.ts";
import fc from "fast-check";

const TEXT = "name = café\nnext\n";

for (
  const [form, bytes] of Object.entries({
    "UTF-8 with a byte order mark": Buffer.from(`\ufeff${TEXT}`),
    "UTF-16 LE with a byte order mark": Buffer.from(`\ufeff${TEXT}`, "utf16le"),
    "UTF-16 LE without one": Buffer.from(TEXT, "utf16le"),
    "UTF-16 BE": Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16(),
    "UTF-32 LE": new Uint8Array(new Uint32Array([...`\ufeff${TEXT}`].map((c) => c.codePointAt(0))).buffer),
    "Latin-1": Buffer.from(TEXT, "latin1"),
    "CRLF": Buffer.from(TEXT.replaceAll("\n", "\r\n")),
    "CR": Buffer.from(TEXT.replaceAll("\n", "\r")),
  })
) Deno.test(`decode: ${form}`, () => assert.equal(decode(bytes), TEXT));

for (
  const [kind, text, code, line, message] of [
    ["json", '{\n"a": 1\n"b": 2}', "unreadable", 3, /not valid JSON: comma expected/],
    ["json", "", "unreadable", 1, /empty/],
    ["toml", "a = 1\nb = \n", "unreadable", 2, /not valid TOML/],
    ["yaml", "a: 1\n b: [\n", "unreadable", 2, /not valid YAML/],
    ["xml", "<a>\n<b></a>", "unreadable", 2, /not valid XML/],
    ["text", "a\n<<<<<<< HEAD\nb\n=======\nc\n>>>>>>> theirs\n", "conflict", 2, /merge-conflict/],
  ]
) {
  Deno.test(`files: broken ${kind} ${JSON.stringify(text)} is reported once, with its line`, async () => {
    using folder = tempFolder({ file: text });
    const findings = [];
    const files = filesFrom(diskSource(folder.path), (finding) => findings.push(finding));
    assert.deepEqual([await files[kind]("file"), await files[kind]("./file"), await files[kind]("absent")], [
      undefined,
      undefined,
      undefined,
    ]);
    assert.deepEqual(findings.map((each) => [each.code, each.file, each.line]), [[code, "file", line]]);
    assert.match(findings[0].message, message);
  });
}

Deno.test("parsers: comments in JSON, tags and numbers in YAML, prefixes and lines in XML", async () => {
  assert.deepEqual((await parsers.json('{"a": [1, "x",], // why\n}')).at("a").strings(), ["x"]);
  assert.equal((await parsers.json("{}")).at("constructor").exists, false);
  assert.equal((await parsers.yaml("--- !ruby/object:Spec\nversion: 1.10\n"))[0].at("version").string(), "1.10");
  const element = (await parsers.xml('\n<?xml version="1.0"?>\n<p:a xmlns:p="x">\n<b> 1 </b></p:a>')).at("b");
  assert.deepEqual([element.text, element.line], ["1", 4]);
});

Deno.test("glob: wildcards, braces and exclusions, outside hidden folders and node_modules", async () => {
  const paths = ["a/x/p.json", "a/y/p.json", "a/y/z/p.json", "a/.h/p.json", "a/node_modules/m/p.json", "b/p.json"];
  const tree = treeOf(Object.fromEntries(paths.map((path) => [path, ""])));
  assert.deepEqual(await tree.glob(["a/*/p.json"]), ["a/x/p.json", "a/y/p.json"]);
  assert.deepEqual(await tree.glob(["./**/p.json", "!y/*/p.json"], "a"), ["a/x/p.json", "a/y/p.json"]);
  assert.deepEqual(await tree.glob(["{b,c}/p.json", "missing/p.json"]), ["b/p.json"]);
});

Deno.test("matchesWildcard agrees with the same pattern as a regular expression", () => {
  const word = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  fc.assert(
    fc.property(word("a", "b", "*", "?"), word("a", "b"), (pattern, text) => {
      const expression = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`);
      assert.equal(matchesWildcard(pattern, text), expression.test(text));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

Deno.test("innerPath never leads out, or into git's folder", () => {
  const parts = fc.array(fc.constantFrom("a", "..", ".", "", ".git", ".GIT", "b\\..", "\\"), { maxLength: 6 });
  fc.assert(
    fc.property(
      parts,
      (list) => assert.doesNotMatch(innerPath(list.join("/")) ?? "", /^\/|\\|(^|\/)(\.\.?|\.git)(\/|$)/i),
    ),
    { seed: 1, numRuns: 1000 },
  );
  assert.equal(innerPath("./a/../b/"), "b");
});
