import type { Data, Host } from "../../plugin.ts";

/** Stops a small `metadata.gz` from expanding until memory runs out. */
const MAX_METADATA_BYTES = 16 << 20;

/** Parses a gem's `metadata.gz`. Throws if it is missing or broken. */
export async function parseMetadata(packed: Uint8Array | undefined, host: Host): Promise<Data | undefined> {
  const { gunzipSync } = await import("node:zlib");
  const yaml = gunzipSync(packed ?? "", { maxOutputLength: MAX_METADATA_BYTES });
  return (await host.parse.yaml(host.parse.decode(yaml)))[0];
}
