import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { FileVerdict } from "./types.ts";

const PLACEHOLDER = /\$Format:[^$\n]{0,500}\$/;
/** Ids, dates, names and refs; nothing that could end a string or a comment and start code. */
const FILLED_IN = /^[\w .,:+/@<>()\x80-\xff-]{0,1000}$/;
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\noid sha256:([0-9a-f]{64})\n/;

/** The id that git gives this content. */
export function blobId(content: Uint8Array): string {
  return createHash("sha1").update(`blob ${content.length}\0`).update(content).digest("hex");
}

/** How two contents that are not the same bytes agree, if they do. `isTemplate` is git's `export-subst`. */
export function agreement(committed: Uint8Array, published: Uint8Array, isTemplate: boolean): FileVerdict | undefined {
  const large = LFS_POINTER.exec(bytesAsText(committed.subarray(0, 200)))?.[1];
  if (large) return createHash("sha256").update(published).digest("hex") === large ? "same" : undefined;
  if (committed.includes(0) || published.length > committed.length * 2 + 100_000) return undefined;
  const [before, after] = [committed, published].map((bytes) => bytesAsText(bytes).replaceAll("\r\n", "\n"));
  if (before === after) return "line-ends";
  return isTemplate && fillsIn(before, after) ? "substituted" : undefined;
}

function bytesAsText(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function fillsIn(template: string, text: string): boolean {
  const [first, ...others] = template.split(PLACEHOLDER);
  if (!others.length || !text.startsWith(first)) return false;
  let at = first.length;
  for (const [index, literal] of others.entries()) {
    const start = index === others.length - 1 ? text.length - literal.length : text.indexOf(literal, at);
    if (start < at || !text.startsWith(literal, start) || !FILLED_IN.test(text.slice(at, start))) return false;
    at = start + literal.length;
  }
  return true;
}
