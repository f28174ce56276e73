import { setTimeout as sleep } from "node:timers/promises";
import { writeFiles } from "../../tests/support/folder.ts";
import { World } from "../../tests/support/world.ts";

export const LINK = { megabits: 100, roundTripMs: 30 };

const BYTES_PER_MS = LINK.megabits * 1000 / 8;
/** How far a sender may run ahead of the link. This keeps the link busy despite coarse timers. */
const BUFFER_MS = LINK.roundTripMs;

async function until(time) {
  if (time > performance.now()) await sleep(time - performance.now());
}

/** A relay to a loopback port. All connections share its rate, and each opens in two round trips, as TCP and TLS do. */
class Link {
  down = { bytes: 0, freeAt: 0 };
  #up = { bytes: 0, freeAt: 0 };
  #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  url = `http://127.0.0.1:${this.#listener.addr.port}`;

  async relayTo(port) {
    for await (const client of this.#listener) this.#join(client, port).catch(() => {});
  }

  async #join(client, port) {
    using near = client;
    await sleep(2 * LINK.roundTripMs);
    using far = await Deno.connect({ hostname: "127.0.0.1", port });
    for (const end of [near, far]) end.setNoDelay(true);
    await Promise.all([carry(near, far, this.#up), carry(far, near, this.down)]);
  }

  close() {
    this.#listener.close();
  }
}

async function carry(from, to, wire) {
  const buffer = new Uint8Array(1 << 16);
  let delivered = Promise.resolve();
  for (let size; (size = await from.read(buffer)) !== null;) {
    const chunk = buffer.slice(0, size);
    wire.bytes += size;
    const sent = wire.freeAt = Math.max(wire.freeAt, performance.now()) + size / BYTES_PER_MS;
    delivered = delivered.then(async () => {
      await until(sent + LINK.roundTripMs / 2);
      for (let done = 0; done < chunk.length;) done += await to.write(chunk.subarray(done));
    }).catch(() => {});
    await until(sent - BUFFER_MS);
  }
  await delivered;
  await to.closeWrite();
}

/** A world whose forge is reached only over the link. */
export class ShapedWorld extends World {
  #link = new Link();

  constructor() {
    super();
    const reroute = (text) => text?.replaceAll(this.forge.url, this.#link.url);
    this.#link.relayTo(Number(new URL(this.forge.url).port));
    for (const [name, value] of Object.entries(this.env)) this.env[name] = reroute(value);
    writeFiles(this.home, { ".gitconfig": reroute(Deno.readTextFileSync(`${this.home}/.gitconfig`)) });
    this.forge.url = this.#link.url;
  }

  /** The time that some work takes, and the bytes that it brings over the link, headers included. */
  async cost(work) {
    const [before, start] = [this.#link.down.bytes, performance.now()];
    await work();
    return { ms: performance.now() - start, bytes: this.#link.down.bytes - before };
  }

  override async [Symbol.asyncDispose]() {
    this.#link.close();
    await super[Symbol.asyncDispose]();
  }
}
