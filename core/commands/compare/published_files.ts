import { createHash } from "node:crypto";
import { join } from "node:path";
import { listFolder } from "../../io/files/disk.ts";
import { joinPath } from "../../io/files/paths.ts";
import type { Evidence } from "../../model/match.ts";
import { findArchive } from "../../pipeline/checkout/published.ts";
import type { Clones } from "../../pipeline/fetch/clones.ts";
import type { Step } from "../../pipeline/plan.ts";
import { ARCHIVE_RECORD, readArchiveFiles } from "../../store/records.ts";
import { byText, count, redact } from "../../util/text.ts";
import type { Workbench } from "./workbench.ts";

export interface PublishedFile {
  readonly path: string;
  readonly isLink: boolean;
}

/** A release's published archive, unpacked and as its authors made it. */
export interface Published {
  readonly folder: string;
  readonly files: readonly PublishedFile[];
  /** The entries that were unsafe to unpack. */
  readonly skipped: readonly string[];
  readonly evidence: Evidence;
  readonly warnings: readonly string[];
}

/** Unpacks the release's archive on the workbench; `undefined` if it has none. */
export async function fetchPublished(bench: Workbench, clones: Clones, step: Step): Promise<Published | undefined> {
  const { session } = bench;
  const { wanted, identity } = step;
  const archive = await findArchive(session, wanted, identity.version);
  if (!archive) return undefined;
  const { unpackArchive } = await import("../../io/archive/unpack.ts");
  const folder = bench.makeFolder();
  const task = `${identity.name} ${identity.version ?? ""}`.trim();
  const { checked, skipped } = await clones.admit(`registry ${wanted.ecosystem}`, () => {
    session.emit({ type: "step", task, message: "fetching the published archive" });
    return unpackArchive(session.http, archive, folder, session.signal);
  }).finally(() => session.emit({ type: "done", task }));
  const reason = `the published archive ${redact(archive.url).split("?")[0]}`;
  const confirmedBy = checked ? `the ${archive.checksumFrom ?? "registry"}'s checksum` : null;
  return {
    folder,
    files: filesIn(folder),
    skipped,
    evidence: { rung: "archive", strategy: null, reason, confirmedBy, refused: [] },
    warnings: [
      ...checked ? [] : ["no checksum was to be had, so its archive was not checked"],
      ...skipped.length
        ? [`left out of its archive as unsafe: ${count(skipped.length, "path")}, ${skipped[0]} first`]
        : [],
    ],
  };
}

/** The study folder's copy of the archive, unless the user has edited it. */
export function heldPublished({ held }: Step): Published | undefined {
  if (!held || held.clone) return undefined;
  const { folder, record: { evidence, warnings } } = held;
  const digests = readArchiveFiles(folder);
  digests.delete(ARCHIVE_RECORD);
  const files = filesIn(folder).filter(({ path }) => path !== ARCHIVE_RECORD);
  const isIntact = ({ path, isLink }: PublishedFile): boolean =>
    !isLink && createHash("sha256").update(Deno.readFileSync(join(folder, path))).digest("hex") === digests.get(path);
  if (files.length !== digests.size || !files.every(isIntact)) return undefined;
  return { folder, files, skipped: [], evidence, warnings };
}

/** A file's content as git would store it: for a link, that is its target. */
export function contentOf(folder: string, { path, isLink }: PublishedFile): Uint8Array {
  const file = join(folder, path);
  return isLink ? new TextEncoder().encode(Deno.readLinkSync(file)) : Deno.readFileSync(file);
}

function filesIn(top: string): PublishedFile[] {
  const files: PublishedFile[] = [];
  const folders = [""];
  for (const folder of folders) {
    for (const { name, isFolder, isLink = false } of listFolder(join(top, folder))) {
      if (isFolder && !isLink) folders.push(joinPath(folder, name));
      else files.push({ path: joinPath(folder, name), isLink });
    }
  }
  return files.sort((a, b) => byText(a.path, b.path));
}
