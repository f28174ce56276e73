import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { tar } from "../../tests/support/archives.ts";
import { namesIn } from "../../tests/support/folder.ts";
import { freshRoot, metered } from "./measure.ts";
import { MB } from "./report.ts";

const TAR_END = 1024;

/** A tar file of `size` megabytes, half in small files and half in one. */
async function* largeTar(size) {
  const content = randomBytes(MB);
  const entry = async (name, content) => (await tar({ [`package/data/${name}`]: content })).subarray(0, -TAR_END);
  for (let index = 0; index < size / 2; index++) yield await entry(`part${index}`, content);
  yield await entry("whole", new Uint8Array(size / 2 * MB));
  yield new Uint8Array(TAR_END);
}

/** The larger archive is over the memory limit, so only streaming passes. */
export const ARCHIVE = {
  title: "archive",
  unit: "MB of archive",
  sizes: [60, 600],
  async prepare(world, size) {
    const [name, file, hash] = [`large${size}`, join(world.base, `${size}.tgz`), createHash("sha512")];
    const gzip = createGzip({ level: 0, chunkSize: 1 << 20 }).on("data", (chunk) => hash.update(chunk));
    await pipeline(largeTar(size), gzip, createWriteStream(file));
    const tarball = world.forge.route(`/npm/${name}/-/1.0.0.tgz`, () => new Response(Deno.openSync(file).readable));
    world.publish(name, "1.0.0", undefined, { dist: { tarball, integrity: `sha512-${hash.digest("base64")}` } });
    return { world, name, size };
  },
  cases: {
    async path({ world, name, size }) {
      const root = freshRoot(world);
      const run = await metered(world, ["path", `npm:${name}@1.0.0`, ...root]);
      const folder = join(run.stdout.trim(), "data");
      const bytes = namesIn(folder).reduce((sum, file) => sum + Deno.statSync(join(folder, file)).size, 0);
      assert.equal(bytes, size * MB, "bytes unpacked");
      Deno.removeSync(root[1], { recursive: true });
      return run;
    },
  },
};
