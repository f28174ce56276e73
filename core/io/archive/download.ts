import type { Checksum } from "../../api/package.ts";
import type { Download } from "../../api/registry.ts";
import { StudyError } from "../../util/errors.ts";
import { printable } from "../../util/text.ts";
import { NetworkFailure, shortAddress } from "../http/failures.ts";
import type { HttpClient } from "../http/http.ts";
import { canHash, Hasher } from "./hasher.ts";
import { Spool } from "./spool.ts";

/** The HTTP client cannot retry a body that it has handed over, so a dropped download is retried here, as often. */
const ATTEMPTS = 3;

/** How one archive is fetched. */
export interface Transfer {
  readonly http: HttpClient;
  /** Where the checksum came from, for the error message. */
  readonly checksumFrom?: "lock" | "registry";
  /** The folder for the temporary file of a large download. */
  readonly folder?: string;
  readonly signal?: AbortSignal;
}

/** Whether {@linkcode download} can verify the file's checksum. */
export function isCheckable({ checksum }: Download): boolean {
  return checksum !== undefined && canHash(checksum.algorithm);
}

/** Downloads a file and verifies its checksum before anything reads it. Returns `undefined` if it does not exist. */
export async function download(file: Download, transfer: Transfer): Promise<Spool | undefined> {
  const { url, authorization, netrc } = file;
  for (let attempt = 1;; attempt++) {
    const reply = await transfer.http.stream(url, { authorization, netrc, signal: transfer.signal });
    try {
      return reply && await receive(reply.body, file, transfer);
    } catch (error) {
      if (attempt === ATTEMPTS || !(error instanceof NetworkFailure && error.kind === "dropped")) throw error;
    }
  }
}

async function receive(body: ReadableStream<Uint8Array>, file: Download, transfer: Transfer): Promise<Spool> {
  const spool = new Spool(transfer.folder);
  const checksum = isCheckable(file) ? file.checksum : undefined;
  const hasher = checksum && new Hasher(checksum.algorithm);
  try {
    for await (const chunk of body) {
      spool.write(chunk);
      await hasher?.update(chunk);
    }
    if (checksum && hasher) {
      assertChecksum({ ...checksum, value: checksum.value.toLowerCase() }, await hasher.hex(), file.url, transfer);
    }
    return spool;
  } catch (error) {
    spool[Symbol.dispose]();
    throw error;
  }
}

/** Throws unless the download's digest is the expected one. */
export function assertChecksum({ algorithm, value }: Checksum, actual: string, url: string, transfer: Transfer): void {
  if (actual === value) return;
  const owner = transfer.checksumFrom === "lock" ? "the lockfile" : "the registry";
  throw new StudyError(
    printable(`checksum mismatch for ${shortAddress(url)}: ${owner} has ${algorithm} ${value}, the download ${actual}`),
    { hint: `the file is not the one that ${owner} describes: check your mirror or proxy before you trust it` },
  );
}
