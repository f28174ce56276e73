import { Hasher } from "../archive/hasher.ts";
import type { ObjectFormat } from "./refs.ts";

/** From the Git LFS specification. */
export const MAX_LFS_POINTER_BYTES = 1024;

/** As many bytes as git looks at to tell text from binary. */
const SAMPLE_BYTES = 8000;

/** Whether git would take the file for a binary one. */
export function isBinary(content: Uint8Array): boolean {
  return content.subarray(0, SAMPLE_BYTES).includes(0);
}

/** The id that git gives these very bytes. */
export async function blobId(content: Uint8Array, format: ObjectFormat): Promise<string> {
  const hasher = new Hasher(format);
  await hasher.update(new TextEncoder().encode(`blob ${content.length}\0`));
  await hasher.update(content);
  return await hasher.hex();
}

/** If the file is a Git LFS pointer, the SHA-256 of the content that it stands for. */
export function lfsDigest(content: Uint8Array): string | undefined {
  if (content.length >= MAX_LFS_POINTER_BYTES) return undefined;
  return /^version \S+git-lfs\S+\noid sha256:(\w{64})\n/.exec(new TextDecoder().decode(content))?.[1];
}
