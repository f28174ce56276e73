import type { Archive, LooseArchive } from "../../api/registry.ts";
import { Semaphore } from "../../util/concurrency.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { ignoreFileError } from "../files/fs.ts";
import { shortAddress } from "../http/failures.ts";
import type { HttpClient } from "../http/http.ts";
import { download, isCheckable, type Transfer } from "./download.ts";
import { UnpackCounter } from "./entry.ts";
import { entryPath } from "./names.ts";
import { TreeWriter } from "./tree_writer.ts";
import { walkArchive } from "./walk.ts";

/** Below the HTTP client's limit for one host, so that other requests to the registry still get through. */
const LOOSE_FILES_AT_ONCE = 12;

/** What an archive put on disk. */
interface Unpacked {
  /** The SHA-256 of each regular file, in hex, by path. */
  readonly files: Map<string, string>;
  /** Whether all of it was verified against a checksum. */
  readonly checked: boolean;
  /** What was left out: unsafe and dangling symlinks, devices, `.git`, and names that the disk cannot store. */
  readonly skipped: string[];
}

/**
 * Downloads an archive into a new or empty folder, which is removed on failure. If a file is missing, the error has
 * status 404.
 */
export async function unpackArchive(
  http: HttpClient,
  archive: Archive,
  folder: string,
  signal: AbortSignal,
): Promise<Unpacked> {
  await createEmptyFolder(folder).catch((error) => Promise.reject(asStudyError(error)));
  try {
    const strip = archive.kind === "packed" ? archive.strip ?? 0 : 0;
    const writer = new TreeWriter(folder, { label: shortAddress(archive.url), strip, signal });
    const transfer = { http, checksumFrom: archive.checksumFrom, folder, signal };
    const found = archive.kind === "packed"
      ? await walkArchive(archive, transfer, (path, entry) => writer.add(path, entry))
      : await downloadLooseFiles(archive, transfer, writer);
    if (!found) throw notFound(archive.url);
    signal.throwIfAborted();
    return { files: writer.files, checked: found.checked, skipped: writer.finish() };
  } catch (error) {
    await Deno.remove(folder, { recursive: true }).catch(ignoreFileError(`removing ${folder}`));
    throw signal.aborted ? signal.reason : asStudyError(error);
  }
}

/** Throws if the folder has anything in it, because a failed download removes the whole folder. */
async function createEmptyFolder(folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true });
  if ((await Array.fromAsync(Deno.readDir(folder))).length > 0) {
    throw new StudyError(`${folder} is in the way`, { hint: "move it, then run this again" });
  }
}

async function downloadLooseFiles(
  archive: LooseArchive,
  transfer: Transfer & { signal: AbortSignal },
  writer: TreeWriter,
): Promise<{ checked: boolean }> {
  const label = shortAddress(archive.url);
  new UnpackCounter(label).add(archive.files.length, 0);
  // A registry may list paths with a leading slash, as in `/mod.ts`.
  const files = new Map(archive.files.map((file) => [entryPath(file.path.replace(/^\//, ""), 0, label), file]));
  const failure = new AbortController();
  const signal = AbortSignal.any([transfer.signal, failure.signal]);
  const slots = new Semaphore(LOOSE_FILES_AT_ONCE);
  // Every job ends before a failure is reported, so that none writes after the clean-up.
  await Promise.all([...files].map(([path, file]) =>
    slots.run(async () => {
      signal.throwIfAborted();
      using spool = await download(file, { ...transfer, signal });
      if (!spool) throw notFound(file.url);
      await writer.add(path, { name: file.path, kind: "file", isExecutable: false, content: spool.chunks() });
    }).catch((error) => failure.abort(error))
  ));
  signal.throwIfAborted();
  return { checked: archive.files.every(isCheckable) };
}

function notFound(url: string): StudyError {
  return new StudyError(`${shortAddress(url)} was not found`, {
    status: 404,
    hint: "check that this version is still published, and that your registry or mirror has it",
  });
}
