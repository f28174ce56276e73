import type { ArchiveEntry, Checksum, Download, Files, PackedArchive } from "../../api/mod.ts";
import { LIMITS, overLimit, printable, StudyError } from "../../util/mod.ts";
import { memoryFiles } from "../files/files.ts";
import { NetworkFailure, shortAddress } from "../http/failures.ts";
import { ATTEMPTS } from "../http/host_limiter.ts";
import type { HttpClient } from "../http/http.ts";
import { findDownload, keepDownload } from "./downloads.ts";
import { badArchive, type Entry } from "./entry.ts";
import { concatenate, HASH_ALGORITHMS, hashContent, Hasher } from "./hasher.ts";
import { entryPath, strippedPath } from "./names.ts";
import { Spool } from "./spool.ts";

/** Downloads and verifies an archive, and keeps the `wanted` files in memory; `undefined` if it does not exist. */
export async function readArchive(
  http: HttpClient,
  archive: PackedArchive,
  wanted: (path: string) => boolean,
): Promise<Files | undefined> {
  const files = new Map<string, Uint8Array>();
  const label = shortAddress(archive.url);
  let size = 0;
  const found = await walkArchive(archive, { http, checksumFrom: archive.checksumFrom }, async (path, entry) => {
    if (entry.kind !== "file" || !path || !wanted(path)) return undefined;
    const chunks: Uint8Array[] = [];
    const sha256 = await hashContent(entry.content, (chunk) => {
      size += chunk.length;
      if (size > LIMITS.replyBytes) throw overLimit(`what is read from ${label}`, LIMITS.replyBytes);
      chunks.push(chunk);
    });
    files.set(path, concatenate(chunks));
    return sha256;
  });
  return found && memoryFiles(files);
}

/** Called with each entry and its stripped path. If it reads a file's content, it returns the SHA-256. */
type Visitor = (path: string, entry: Entry) => Promise<string | undefined>;

const UNSUPPORTED = [["425a68", "bzip2"], ["fd377a585a00", "xz"], ["28b52ffd", "zstd"], ["377abcaf271c", "7-Zip"]];
const TAR_HEADER_BYTES = 512;

/** Downloads an archive and visits its entries. Returns whether it was verified; `undefined` if it does not exist. */
export async function walkArchive(
  archive: PackedArchive,
  transfer: Transfer,
  visit: Visitor,
): Promise<{ checked: boolean } | undefined> {
  const { url, checksum, digest, inner, strip = 0 } = archive;
  const label = shortAddress(url);
  // The decompressor loads while the request is on its way.
  const loading = import("./inflate.ts");
  using outer = await download(digest ? { ...archive, checksum: undefined } : archive, transfer).finally(() => loading);
  if (!outer) return undefined;
  using nested = new Spool(transfer.folder);
  if (inner !== undefined) await extract(outer, inner, nested, label);

  const digested: ArchiveEntry[] = [];
  for await (const entry of await openEntries(inner === undefined ? outer : nested, label)) {
    transfer.signal?.throwIfAborted();
    const sha256 = await visit(entryPath(entry.name, strip, label), entry);
    if (digest && checksum && entry.kind === "file") {
      digested.push({ name: entry.name, sha256: sha256 ?? await hashContent(entry.content) });
    }
  }
  if (!digest || !checksum) return { checked: !digest && isCheckable(archive) };
  assertChecksum(checksum, await digest(digested), url, transfer);
  return { checked: true };
}

async function extract(outer: Spool, name: string, into: Spool, label: string): Promise<void> {
  for await (const entry of await openEntries(outer, label)) {
    if (entry.kind !== "file" || strippedPath(entry.name, 0) !== name) continue;
    for await (const chunk of entry.content) into.write(chunk);
    return;
  }
  throw badArchive(label, `has no ${name}`);
}

async function openEntries(spool: Spool, label: string): Promise<AsyncIterable<Entry>> {
  const header = spool.read(0, TAR_HEADER_BYTES);
  const magic = header.subarray(0, 6).toHex();
  if (/^504b(?:0304|0506)/.test(magic)) return (await import("./zip.ts")).zipEntries(spool, label);
  const isGzipped = magic.startsWith("1f8b");
  if (isGzipped || isTarHeader(header)) return (await import("./tar.ts")).tarEntries(spool, isGzipped, label);
  const format = UNSUPPORTED.find(([start]) => magic.startsWith(start))?.[1];
  if (format) throw badArchive(label, `is packed with ${format}, which is not supported`);
  throw badArchive(label, "is not a tar, tar.gz or zip file");
}

/** Old tar files have no magic number, so this looks for the header's octal checksum. An empty archive is all zeros. */
function isTarHeader(header: Uint8Array): boolean {
  const checksum = String.fromCharCode(...header.subarray(148, 156));
  return header.length === TAR_HEADER_BYTES && (/^ *[0-7]{3,}[ \0]*$/.test(checksum) || header.every((byte) => !byte));
}

/** How one archive is fetched. */
export interface Transfer {
  readonly http: Pick<HttpClient, "stream">;
  /** Where the checksum came from, for the error message. */
  readonly checksumFrom?: "lock" | "registry";
  /** The folder for the temporary file of a large download. */
  readonly folder?: string;
  readonly signal?: AbortSignal;
}

/** Whether {@linkcode download} can verify the file's checksum. */
export function isCheckable({ checksum }: Download): boolean {
  return checksum !== undefined && HASH_ALGORITHMS.includes(checksum.algorithm);
}

/** Downloads a file and verifies its checksum before anything reads it. Returns `undefined` if it does not exist. */
export async function download(file: Download, transfer: Transfer): Promise<Spool | undefined> {
  const { url, authorization, netrc } = file;
  const kept = findDownload(transfer.http, url);
  if (kept) return await receive(ReadableStream.from([kept]), file, transfer);
  for (let attempt = 1;; attempt++) {
    const reply = await transfer.http.stream(url, { authorization, netrc, signal: transfer.signal });
    try {
      const spool = reply && await receive(reply.body, file, transfer);
      if (spool) keepDownload(transfer.http, url, spool);
      return spool;
    } catch (error) {
      // The HTTP client cannot retry a body that it has handed over, so a dropped download is retried here.
      if (attempt === ATTEMPTS.dropped || !(error instanceof NetworkFailure && error.kind === "dropped")) throw error;
    }
  }
}

async function receive(body: ReadableStream<Uint8Array>, file: Download, transfer: Transfer): Promise<Spool> {
  using onFailure = new DisposableStack();
  const spool = onFailure.use(new Spool(transfer.folder));
  const checksum = isCheckable(file) ? file.checksum : undefined;
  const hasher = checksum && new Hasher(checksum.algorithm);
  for await (const chunk of body) {
    spool.write(chunk);
    await hasher?.update(chunk);
  }
  if (checksum && hasher) {
    assertChecksum({ ...checksum, value: checksum.value.toLowerCase() }, await hasher.hex(), file.url, transfer);
  }
  onFailure.move();
  return spool;
}

/** Throws unless the download's digest is the expected one. */
function assertChecksum({ algorithm, value }: Checksum, actual: string, url: string, transfer: Transfer): void {
  if (actual === value) return;
  const owner = transfer.checksumFrom === "lock" ? "the lockfile" : "the registry";
  throw new StudyError(
    printable(`checksum mismatch for ${shortAddress(url)}: ${owner} has ${algorithm} ${value}, the download ${actual}`),
    { hint: `the file is not the one that ${owner} describes: check your mirror or proxy before you trust it` },
  );
}
