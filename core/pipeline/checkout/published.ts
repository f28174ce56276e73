import { join } from "node:path";
import type { Archive } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { tryRemove } from "../../io/files/fs.ts";
import type { PackageRequest } from "../../model/release.ts";
import type { Outcome } from "../../model/result.ts";
import { readStoredArchive } from "../../store/contents.ts";
import { archiveNames, TakenNames } from "../../store/layout.ts";
import { lockNameFor } from "../../store/lock.ts";
import { archiveRecordFile, releaseKey, type ReleaseRecord, saveRecord } from "../../store/records.ts";
import { outcomeOf, type ReleaseId, StoredReleases } from "../../store/releases.ts";
import { makeStaging, sweepStaging } from "../../store/staging.ts";
import { withLock } from "../../store/with_lock.ts";
import type { StudyError } from "../../util/errors.ts";
import { count, redact } from "../../util/text.ts";
import { checkRelease } from "../locate/check_release.ts";
import { NoMatchError } from "../match/match.ts";

/** Why the archive stands in for a commit. */
export interface ArchiveReason {
  readonly problem: StudyError;
  /** The repository that was tried, which a later `add` tries again. */
  readonly repository: string | null;
}

/** The release's published archive, if it has one. A git dependency's code is not the registry's. */
export async function findArchive(
  session: Session,
  wanted: PackageRequest,
  version: string | null,
): Promise<Archive | undefined> {
  const ecosystem = session.ecosystem(wanted.ecosystem);
  const { name, source, checksums } = wanted;
  if (source?.kind === "git" || version === null && source?.kind !== "url") return undefined;
  checkRelease(ecosystem, name, version ?? "0");
  const release = { name, version: version ?? "", source, checksums };
  return await session.plugins.call(
    ecosystem,
    () => ecosystem.archive?.(release, session.registry(ecosystem.id, wanted.folder)),
  );
}

/** The names that this release's archive may have. */
export function namesOfArchive(identity: ReleaseId): string[] {
  return archiveNames(identity.name, identity.version, `${releaseKey(identity)} ${identity.digests ?? ""}`);
}

/** Unpacks an archive in the language folder `parent`. It appears whole and checked, or not at all. */
export function placeArchive(
  session: Session,
  order: {
    archive: Archive;
    identity: ReleaseId;
    parent: string;
    reason: ArchiveReason;
    admit: <T>(job: () => Promise<T>) => Promise<T>;
  },
): Promise<Outcome> {
  const { archive, identity, parent, reason, admit } = order;
  const task = `${identity.name} ${identity.version ?? ""}`.trim();
  return withLock(session, { name: lockNameFor(identity.name), task, admit }, async (lock) => {
    sweepStaging(parent, lock);
    const names = namesOfArchive(identity);
    const archives = new TakenNames(parent).existing(names).flatMap((folder) => readStoredArchive(folder) ?? []);
    const [held] = new StoredReleases({ entries: archives }).find(identity);
    if (held) return outcomeOf(held, "exists");

    session.emit({ type: "step", task, message: "fetching the published archive" });
    const staging = makeStaging(parent, lock);
    try {
      const draft = join(staging, "files");
      const { unpackArchive } = await import("../../io/archive/unpack.ts");
      const unpacked = await unpackArchive(session.http, archive, draft, session.signal);
      const record = recordOf(identity, archive, unpacked, reason);
      // The archive may hold a file, a folder or a link of our record's name.
      tryRemove(archiveRecordFile(draft));
      saveRecord(archiveRecordFile(draft), record, unpacked.files);
      const folder = new TakenNames(parent).claim(names);
      Deno.renameSync(draft, folder);
      return outcomeOf({ record, folder }, "created");
    } finally {
      tryRemove(staging);
    }
  });
}

function recordOf(
  identity: ReleaseId,
  archive: Archive,
  { checked, skipped }: { checked: boolean; skipped: readonly string[] },
  { problem, repository }: ArchiveReason,
): ReleaseRecord {
  return {
    ...identity,
    repository,
    commit: null,
    match: "archive",
    directory: "",
    evidence: {
      rung: "archive",
      strategy: null,
      reason: `the published archive ${redact(archive.url).split("?")[0]}`,
      confirmedBy: checked ? `the ${archive.checksumFrom ?? "registry"}'s checksum` : null,
      refused: problem instanceof NoMatchError ? problem.refused : [],
    },
    warnings: [
      `this is the published archive, not the repository's source: ${problem.message.replaceAll("\n", "; ")}`,
      ...checked ? [] : ["neither a lock nor the registry gave a checksum, so the archive was not checked"],
      ...skipped.length
        ? [`${count(skipped.length, "unsafe entry", "unsafe entries")} of the archive left out, such as ${skipped[0]}`]
        : [],
    ],
  };
}
