import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { unwritablePart } from "../../../../core/io/archive/names.ts";
import { TreeWriter } from "../../../../core/io/archive/unpack.ts";
import { LIMITS } from "../../../../core/util/limits.ts";
import { type Entry, tarball, zip } from "../../../support/archives.ts";
import { tempFolder } from "../../../support/folder.ts";
import { lowered } from "../http/support.ts";
import { hash, Unpacker } from "./support.ts";
import fc from "fast-check";

const file = (name: string, content = name, mode?: number): Entry => ({ name, content, mode });
const link = (name: string, target: string): Entry => ({ name, type: "symlink", target });
const hardLink = (name: string, target: string): Entry => ({ name, type: "hardlink", target });
const writerIn = (path: string) => new TreeWriter(path, { label: "a", strip: 0, signal: new AbortController().signal });

for (const build of [tarball, zip]) {
  Deno.test(`${build.name}: a name that leads out rejects the archive`, async () => {
    await using unpacker = new Unpacker();
    for (
      const name of [
        "../outside",
        "a/../../outside",
        "..\\outside",
        `${unpacker.parent}/outside`,
        "\\a",
        "C:\\a",
        "c:a",
      ]
    ) {
      for (const strip of [0, 1]) {
        await unpacker.refuses(
          unpacker.unpack(build([file("a/b"), file(name)]), { strip }),
          /leads outside its folder/,
        );
      }
    }
  });

  for (
    const [title, entries, skipped, texts] of [
      ["links inside are kept", [link("d/l", "../m"), link("m", "./a"), file("a")], [], { "d/l": "a" }],
      ["links that lead out", [link("a", "../outside"), link("b", "/"), link("d/c", "..\\..")], ["a", "b", "d/c"], {}],
      ["a link, then a file through it", [link("l", ".."), file("l/outside")], ["l"], { "l/outside": "l/outside" }],
      ["a link, then a file in its place", [file("a"), link("l", "a"), file("l")], [], { a: "a", l: "l" }],
      ["a chain that climbs", [link("d/up", ".."), link("l", "d/up/../outside")], ["l"], {}],
      ["a link below a link", [link("d/up", ".."), link("d/up/l", "../outside")], ["d/up", "d/up/l"], {}],
      ["loops and dangling links", [link("a", "b"), link("b", "a"), link("c", "none")], ["a", "b", "c"], {}],
      [".git", [file(".git/a"), file(".git/b"), file("d/.GIT"), file(".gitignore")], [".git", "d/.GIT"], {}],
      ["devices", [{ name: "a", type: "device" }, { name: "b", type: "fifo" }], ["a", "b"], {}],
      ["one name twice", [file("a", "first"), file("./a", "second")], [], { a: "second" }],
      ["a file and a folder of one name", [file("a"), file("a/b"), file("c/d"), file("c")], ["a/b", "c"], { a: "a" }],
      ["backslashes separate folders", [file("a\\b", "b")], [], { "a/b": "b" }],
      ["invalid names", [file("a\x1b[2J"), file("n".repeat(256))], ["a\\u001b[2J", "n".repeat(256)], {}],
    ] as const
  ) {
    Deno.test(`${build.name}: ${title}`, async () => {
      await using unpacker = new Unpacker();
      assert.deepEqual((await unpacker.unpack(build([...entries]))).skipped, skipped);
      for (const [path, text] of Object.entries(texts)) assert.equal(unpacker.text(path), text);
      assert.equal(existsSync(`${unpacker.folder}/.git`), false);
    });
  }

  Deno.test(`${build.name}: of a mode, only the executable bit is kept`, async () => {
    await using unpacker = new Unpacker();
    await unpacker.unpack(
      build([{ name: "d/", type: "folder", mode: 0 }, file("d/run", "", 0o6777), file("d/shut", "", 0)]),
    );
    const modes = ["d", "d/run", "d/shut"].map((path) => Deno.statSync(`${unpacker.folder}/${path}`).mode! & 0o7722);
    assert.deepEqual(modes, [0o700, 0o700, 0o600]);
  });
}

Deno.test("a hard link is a copy, and only of the archive's own file", async () => {
  await using unpacker = new Unpacker();
  const entries = [file("t/a"), hardLink("t/b", "t/a"), hardLink("t/c", "../outside"), hardLink("t/a", "t/a")];
  const { files, skipped } = await unpacker.unpack(
    tarball([...entries, hardLink("t/d", `${unpacker.parent}/outside`)]),
    {
      strip: 1,
    },
  );
  assert.deepEqual([files.get("b"), unpacker.text("b"), skipped], [hash("t/a"), "t/a", ["c", "d"]]);
});

Deno.test("hard links count towards the unpacked size", async () => {
  await using unpacker = new Unpacker();
  using _limit = lowered(LIMITS, "unpackedBytes", 25_000);
  const entries = [file("a", "a".repeat(10_000)), hardLink("b", "a"), hardLink("c", "a")];
  await unpacker.refuses(unpacker.unpack(tarball(entries)), /unpacked size/);
});

Deno.test("a name that collides on disk is skipped, and the first is kept", async () => {
  using folder = tempFolder();
  // This is how `README` looks, after `readme`, on a disk that ignores case.
  Deno.writeTextFileSync(`${folder.path}/README`, "first");
  Deno.mkdirSync(`${folder.path}/Lib`);
  const writer = writerIn(folder.path);
  for (const name of ["README", "README/a", "Lib/a"]) {
    await writer.add(name, { name, kind: "file", isExecutable: false, content: [] });
  }
  assert.deepEqual([writer.finish(), [...writer.files.keys()]], [["README", "README/a"], ["Lib/a"]]);
  assert.equal(Deno.readTextFileSync(`${folder.path}/README`), "first");
});

for (
  const [path, os, part] of [
    ["a/git~1/config", "linux", "a/git~1"],
    [".git. /config", "linux", ".git. "],
    [".g\u200cit/config", "darwin", ".g\u200cit"],
    ["a/aux.c", "windows", "a/aux.c"],
    ["a:b/c", "windows", "a:b"],
    ["a:b/aux.c", "linux", undefined],
  ] as const
) {
  Deno.test(`unwritable on ${os}: ${JSON.stringify(path)}`, () => assert.equal(unwritablePart(path, os), part));
}

Deno.test("no set of links leads out", async () => {
  const path = (...parts: string[]) =>
    fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((chosen) => chosen.join("/"));
  let kept = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(path("a", "b", "c"), path("a", "b", "..", "."))), async (links) => {
      using folder = tempFolder();
      const root = Deno.realPathSync(folder.path);
      const writer = writerIn(root);
      for (const [name, target] of links) {
        await writer.add(name, { name, kind: "symlink", target, isExecutable: false, content: [] });
      }
      writer.finish();
      for (const [name] of links.filter(([name]) => existsSync(`${root}/${name}`))) {
        assert.ok(`${Deno.realPathSync(`${root}/${name}`)}/`.startsWith(`${root}/`));
        if (Deno.lstatSync(`${root}/${name}`).isSymlink) kept++;
      }
    }),
    { seed: 1, numRuns: 150 },
  );
  assert.ok(kept > 20, `only ${kept} links were kept`);
});
