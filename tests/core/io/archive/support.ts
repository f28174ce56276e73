import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { unpackArchive } from "../../../../core/io/archive/unpack.ts";
import { tempFolder } from "../../../support/folder.ts";
import { Server } from "../../../support/server.ts";
import { client } from "../http/support.ts";

export const hash = (content, algorithm = "sha256") => createHash(algorithm).update(content).digest("hex");
export const checksumOf = (content, algorithm = "sha256") => ({ algorithm, value: hash(content, algorithm) });

/** A server, and a staging folder beside a file that no archive may touch. */
export class Unpacker {
  server = new Server();
  stop = new AbortController();
  #scratch = tempFolder();
  parent = this.#scratch.path;
  folder = `${this.parent}/staging`;

  constructor() {
    Deno.writeTextFileSync(`${this.parent}/outside`, "mine");
  }

  async packed(bytes, fields = {}) {
    return { kind: "packed" as const, url: this.server.route("/a.bin", await bytes), ...fields };
  }

  unpackAs(archive) {
    return unpackArchive(client(), archive, this.folder, this.stop.signal);
  }

  async unpack(bytes, fields = {}) {
    return await this.unpackAs(await this.packed(bytes, fields));
  }

  async refuses(unpacking: Promise<unknown>, expected) {
    await assert.rejects(unpacking, expected);
    assert.equal(existsSync(this.folder), false);
  }

  text(path: string) {
    return Deno.readTextFileSync(`${this.folder}/${path}`);
  }

  async [Symbol.asyncDispose]() {
    await this.server[Symbol.asyncDispose]();
    using _scratch = this.#scratch;
    assert.deepEqual([...Deno.readDirSync(this.parent)].map(({ name }) => name).filter((name) => name !== "staging"), [
      "outside",
    ]);
    assert.equal(Deno.readTextFileSync(`${this.parent}/outside`), "mine");
  }
}
