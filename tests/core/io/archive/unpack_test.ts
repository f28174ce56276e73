import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { readArchive } from "../../../../core/io/archive/read.ts";
import { LIMITS } from "../../../../core/util/limits.ts";
import { tar, tarball, zip } from "../../../support/archives.ts";
import { client, lowered, rawServer } from "../http/support.ts";
import { checksumOf, hash, Unpacker } from "./support.ts";
import fc from "fast-check";

const MB = 1024 * 1024;
const LONG = `${"long/".repeat(30)}é.txt`;
const FILES = { "top/a.txt": "a", "top/empty": "", [`top/${LONG}`]: "b".repeat(70_000) };

for (
  const [format, build] of Object.entries({
    tar,
    tarball,
    zip,
    "tarball with trailing zeros": async (files) => Buffer.concat([await tarball(files), Buffer.alloc(700)]),
    "tarball without an end mark": async (files) => gzipSync((await tar(files)).subarray(0, -1024)),
    "tarball in two members": async (files) => {
      const bytes = await tar(files);
      return Buffer.concat([gzipSync(bytes.subarray(0, 900)), gzipSync(bytes.subarray(900))]);
    },
    "stored zip with a comment": (files) => zip(files, { stored: true, comment: "PK\x05\x06 is how the end starts" }),
    "zip with data descriptors": (files) => zip(files, { descriptors: true }),
    zip64: (files) => zip(files, { zip64: true }),
  })
) {
  Deno.test(`${format} is unpacked and read`, async () => {
    await using unpacker = new Unpacker();
    const bytes = await build(FILES);
    const archive = await unpacker.packed(bytes, { strip: 1, checksum: checksumOf(bytes, "sha512") });
    const files = new Map(Object.entries(FILES).map(([name, text]) => [name.slice(4), hash(text)]));
    assert.deepEqual(await unpacker.unpackAs(archive), { files, checked: true, skipped: [] });
    assert.equal(unpacker.text(LONG), FILES[`top/${LONG}`]);
    const read = await readArchive(client(), archive, (path) => path === "a.txt");
    assert.deepEqual([await read?.text("a.txt"), await read?.exists("empty")], ["a", false]);
  });
}

Deno.test("archives too large for memory go through a file that leaves no trace", async () => {
  const big = Buffer.alloc(9 * MB, "0123456");
  for (const bytes of [await tar({ big }), await zip({ big }, { stored: true }), await zip({ big })]) {
    await using unpacker = new Unpacker();
    const { files } = await unpacker.unpack(bytes, { checksum: checksumOf(bytes, "sha1") });
    assert.deepEqual([files.get("big"), hash(unpacker.text("big"))], [hash(big), hash(big)]);
    assert.equal([...Deno.readDirSync(unpacker.folder)].length, 1);
  }
});

Deno.test("an inner archive is unpacked, and must be there", async () => {
  await using unpacker = new Unpacker();
  const outer = await tar({ "metadata.gz": "m", "data.tar.gz": await tarball({ "lib/a": "a" }), sums: "s" });
  await unpacker.refuses(unpacker.unpack(outer, { inner: "other" }), /has no other/);
  const { files, checked } = await unpacker.unpack(outer, { inner: "data.tar.gz", checksum: checksumOf(outer) });
  assert.deepEqual([[...files.keys()], checked], [["lib/a"], true]);
});

Deno.test("a digest sees every file by its full name, written or not", async () => {
  await using unpacker = new Unpacker();
  const digest = (entries) => Promise.resolve(entries.map(({ name, sha256 }) => `${name}=${sha256}`).join());
  const checksum = { algorithm: "own", value: `m/a=${hash("a")},m/.git/b=${hash("b")}` };
  const fields = { strip: 1, digest, checksum };
  await unpacker.refuses(unpacker.unpack(zip({ "m/a": "changed", "m/.git/b": "b" }), fields), /checksum mismatch/);
  const archive = await unpacker.packed(zip({ "m/a": "a", "m/.git/b": "b" }), fields);
  assert.equal((await unpacker.unpackAs(archive)).checked, true);
  assert.equal(await (await readArchive(client(), archive, (path) => path === "a"))?.text("a"), "a");
});

Deno.test("a checksum mismatch names whose checksum it is", async () => {
  await using unpacker = new Unpacker();
  const archive = await unpacker.packed(tarball(FILES), { checksum: checksumOf("other"), checksumFrom: "lock" });
  await unpacker.refuses(unpacker.unpackAs(archive), /checksum mismatch.*the lockfile has sha256/);
  await assert.rejects(readArchive(client(), archive, () => true), /checksum mismatch/);
});

Deno.test("without a checksum that we know, the archive is unchecked", async () => {
  for (const checksum of [undefined, { algorithm: "md5", value: "0" }]) {
    await using unpacker = new Unpacker();
    assert.equal((await unpacker.unpack(tarball(FILES), { checksum })).checked, false);
  }
});

Deno.test("a tarball served as gzip-encoded is checked as it is stored", async () => {
  await using unpacker = new Unpacker();
  const bytes = await tarball(FILES);
  const reply = () => new Response(bytes, { headers: { "content-encoding": "gzip" } });
  assert.equal((await unpacker.unpack(reply, { checksum: checksumOf(bytes) })).checked, true);
});

Deno.test("a missing archive", async () => {
  await using unpacker = new Unpacker();
  await unpacker.refuses(unpacker.unpack(undefined), { status: 404 });
  assert.equal(await readArchive(client(), await unpacker.packed(undefined), () => true), undefined);
});

Deno.test("a download that is dropped is retried", async () => {
  await using unpacker = new Unpacker();
  const bytes = await tarball(FILES);
  const whole = Buffer.concat([Buffer.from(`HTTP/1.1 200 OK\r\ncontent-length: ${bytes.length}\r\n\r\n`), bytes]);
  await using server = rawServer([whole.subarray(0, -20), whole], "close");
  assert.equal((await unpacker.unpackAs({ kind: "packed", url: server.url })).files.size, 3);
});

Deno.test("an interruption leaves nothing", async () => {
  await using unpacker = new Unpacker();
  const interrupt = () => (unpacker.stop.abort(), new Response(new ReadableStream()));
  await unpacker.refuses(unpacker.unpack(interrupt), { name: "AbortError" });
});

Deno.test("a folder that is not empty is left alone", async () => {
  await using unpacker = new Unpacker();
  unpacker.folder = unpacker.parent;
  await assert.rejects(unpacker.unpack(tarball(FILES)), /is in the way/);
});

for (
  const [title, bytes, message] of [
    ["bzip2", "BZh91AY&SY", /bzip2, which is not supported/],
    ["xz", Buffer.from("fd377a585a0000", "hex"), /xz, which is not supported/],
    ["a web page", "<html>".repeat(200), /not a tar, tar.gz or zip/],
    ["nothing", "", /not a tar, tar.gz or zip/],
    ["gzipped text", gzipSync("text ".repeat(200)), /damaged/],
    ["a cut tarball", (await tarball(FILES)).subarray(0, -30), /damaged/],
    ["a cut tar", (await tar(FILES)).subarray(0, 1024), /damaged/],
    ["a cut tar, gzipped", gzipSync((await tar(FILES)).subarray(0, -1500)), /damaged/],
    ["a cut zip", (await zip(FILES)).subarray(0, -30), /damaged/],
    ["a changed zip", (await zip({ a: "text" }, { stored: true })).fill(0, 31, 33), /damaged at a/],
  ] as const
) {
  Deno.test(`rejected: ${title}`, async () => {
    await using unpacker = new Unpacker();
    await unpacker.refuses(unpacker.unpack(bytes), message);
  });
}

for (const build of [tarball, zip]) {
  for (
    const [limit, value, files, message] of [
      ["archiveEntries", 2, FILES, /limit of 2 entries/],
      ["archiveEntries", 5, { [LONG]: "" }, /limit of 5 entries/],
      ["unpackedBytes", MB, { a: new Uint8Array(2 * MB) }, /unpacked size .* limit of 1 MB/],
      ["archiveBytes", 100, FILES, /reply from .* over the limit/],
    ] as const
  ) {
    Deno.test(`${build.name}: ${limit} of ${value}`, async () => {
      await using unpacker = new Unpacker();
      using _limit = lowered(LIMITS, limit, value);
      await unpacker.refuses(unpacker.unpack(build(files)), message);
    });
  }
}

Deno.test("a mutated archive is either read, or rejected with a hint", async () => {
  await using unpacker = new Unpacker();
  const files = { a: "a", [LONG]: "b" };
  const samples = await Promise.all([tar(files), tarball(files), zip(files), zip(files, { zip64: true })]);
  const mutation = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...samples), mutation, async (sample, changes) => {
      const bytes = sample.slice();
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const reading = readArchive(client(), await unpacker.packed(bytes), () => true);
      outcomes.add(await reading.then(() => "read", (error) => error.hint ? "rejected" : Promise.reject(error)));
    }),
    { seed: 1, numRuns: 200 },
  );
  assert.deepEqual(outcomes, new Set(["read", "rejected"]));
});

Deno.test("loose files are downloaded, and one bad file removes them all", async () => {
  await using unpacker = new Unpacker();
  const files = Array.from({ length: 30 }, (_, n) => ({
    path: `/src/${n}.ts`,
    url: unpacker.server.route(`/${n}`, `file ${n}`),
    checksum: checksumOf(`file ${n}`),
  }));
  const loose = (change) =>
    unpacker.unpackAs({ kind: "loose", url: unpacker.server.url, files: files.with(9, { ...files[9], ...change }) });
  await unpacker.refuses(loose({ checksum: checksumOf("other") }), /checksum mismatch/);
  await unpacker.refuses(loose({ url: `${unpacker.server.url}/none` }), { status: 404 });
  await unpacker.refuses(loose({ path: "/../outside" }), /leads outside/);
  assert.deepEqual([(await loose({})).checked, unpacker.text("src/29.ts")], [true, "file 29"]);
  Deno.removeSync(unpacker.folder, { recursive: true });
  assert.equal((await loose({ checksum: undefined })).checked, false);
});

Deno.test("a large entry is read whole after a small one is skipped", async () => {
  await using unpacker = new Unpacker();
  const outer = await tar({ VERSION: "3", "contents.tar": await tar({ big: Buffer.alloc(MB / 2, "a") }) });
  const { files } = await unpacker.unpack(outer, { inner: "contents.tar" });
  assert.equal(files.get("big"), hash(Buffer.alloc(MB / 2, "a")));
});
