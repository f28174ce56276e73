import type { Files } from "../../api/files.ts";
import type { PackedArchive } from "../../api/registry.ts";
import { LIMITS, overLimit } from "../../util/limits.ts";
import { memoryFiles } from "../files/files.ts";
import { shortAddress } from "../http/failures.ts";
import type { HttpClient } from "../http/http.ts";
import { concatenate, hashContent } from "./hasher.ts";
import { walkArchive } from "./walk.ts";

/**
 * Downloads and verifies an archive, and keeps the `wanted` files in memory. Returns `undefined` if it does not exist.
 */
export async function readArchive(
  http: HttpClient,
  archive: PackedArchive,
  wanted: (path: string) => boolean,
): Promise<Files | undefined> {
  const files = new Map<string, Uint8Array>();
  let size = 0;
  const found = await walkArchive(archive, { http, checksumFrom: archive.checksumFrom }, async (path, entry) => {
    if (entry.kind !== "file" || !path || !wanted(path)) return undefined;
    const chunks: Uint8Array[] = [];
    const sha256 = await hashContent(entry, (chunk) => {
      size += chunk.length;
      if (size > LIMITS.replyBytes) {
        throw overLimit(`what is read from ${shortAddress(archive.url)}`, LIMITS.replyBytes);
      }
      chunks.push(chunk);
    });
    files.set(path, concatenate(chunks));
    return sha256;
  });
  return found && memoryFiles(files);
}
