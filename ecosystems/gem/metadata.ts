import type { Data, Host } from "../../plugin.ts";

/** Stops a small `metadata.gz` from expanding until memory runs out. */
const MAX_METADATA_BYTES = 16 << 20;
const TAR_BLOCK = 512;

/** Parses a gem's `metadata.gz`. Throws if it is missing or broken. */
export async function parseMetadata(packed: Uint8Array | undefined, host: Host): Promise<Data | undefined> {
  const { gunzipSync } = await import("node:zlib");
  const yaml = gunzipSync(packed ?? "", { maxOutputLength: MAX_METADATA_BYTES });
  return (await host.parse.yaml(host.parse.decode(yaml)))[0];
}

/** The `metadata.gz` in a `.gem` file, which is a plain tar file of a few entries. */
export function findMetadata(gem: Uint8Array): Uint8Array | undefined {
  const field = (start: number, length: number): string =>
    String.fromCharCode(...gem.subarray(start, start + length)).split("\0", 1)[0];
  for (let header = 0; header < gem.length;) {
    const [start, size] = [header + TAR_BLOCK, Math.abs(parseInt(field(header + 124, 12), 8))];
    if (field(header, 100) === "metadata.gz") return gem.subarray(start, start + size);
    header = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
  return undefined;
}
