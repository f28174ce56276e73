import type { Data, PackedArchive, RegistryContext } from "../../plugin.ts";

const MAX_METADATA_BYTES = 16 << 20;

/** The specification inside a published gem; `undefined` if the server has no such file. */
export async function readGemMetadata(gem: PackedArchive, context: RegistryContext): Promise<Data | undefined> {
  const files = await context.readArchive({ ...gem, inner: undefined }, (path) => path === "metadata.gz");
  if (!files) return undefined;
  const { host } = context;
  try {
    const [spec] = await host.parse.yaml(host.parse.decode(await gunzip(await files.bytes("metadata.gz"))));
    return spec;
  } catch {
    throw host.error(`the gem at ${gem.url} has no readable metadata`, "name the repository with `--repo`");
  }
}

async function gunzip(bytes: Uint8Array = new Uint8Array()): Promise<Uint8Array> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_METADATA_BYTES) throw new RangeError("too large");
      output.enqueue(chunk);
    },
  });
  const stream = new Blob([bytes.slice()]).stream().pipeThrough(new DecompressionStream("gzip"));
  return await new Response(stream.pipeThrough(limit)).bytes();
}
