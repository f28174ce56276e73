import { join } from "node:path";
import { innerPath, readStateFile, writeStateFile } from "../io/mod.ts";
import type { Evidence, MatchLabel } from "../model/mod.ts";
import { StudyError } from "../util/mod.ts";
import { type StoredProofs, validProofs } from "./proofs.ts";

/**
 * What we store about one release. A worktree's records are in its admin folder, `<clone>/.git/worktrees/<id>`, and an
 * archive's are in its own folder, so they are moved and deleted with what they describe.
 */
export interface ReleaseRecord {
  readonly ecosystem: string;
  readonly name: string;
  readonly version: string | null;
  /** For a dependency that does not come from a registry: its address, and for git `#<commit or ref>`. */
  readonly pin?: string;
  /** Shortened checksums from the lockfile. They tell apart two registries' packages with the same name and version. */
  readonly digests?: readonly string[];
  /** A hash of the config file's override for it, if there was one. */
  readonly override?: string;
  readonly repository: string | null;
  readonly commit: string | null;
  readonly tag?: string;
  readonly branch?: string;
  readonly match: MatchLabel;
  /** The package's folder in the worktree, with `/`; `""` for the top. */
  readonly directory: string;
  readonly evidence: Evidence;
  /** Shown whenever the release is reported, unless a proof ends them. */
  readonly warnings: readonly string[];
  readonly proofs?: StoredProofs;
  /** The commit that upstream's tag last pointed at, if that is no longer `commit`. */
  readonly tagMovedTo?: string;
  /** The project that first asked for it. */
  readonly project?: string;
}

interface RecordFile {
  readonly releases: readonly ReleaseRecord[];
  /** For an archive: each file's SHA-256 as it was unpacked. */
  readonly files?: Readonly<Record<string, string>>;
  /** For an archive that is locked: the reason. */
  readonly locked?: string;
}

export const ARCHIVE_SUFFIX = ".published";
export const ARCHIVE_RECORD = ".study-deps.json";

export function worktreeRecordFile(admin: string): string {
  return join(admin, "study-deps.json");
}

export function archiveRecordFile(folder: string): string {
  return join(folder, ARCHIVE_RECORD);
}

/** Reads a worktree's or an archive's record file, leaving out the records that are not valid. */
export function readRecordFile(file: string): RecordFile {
  const { value } = readStateFile<RecordFile>(file);
  const records = Array.isArray(value?.releases) ? value.releases.filter(isRecord) : [];
  const checked = (record: ReleaseRecord): ReleaseRecord =>
    record.proofs ? { ...record, proofs: validProofs(record.proofs) } : record;
  return { ...value, releases: records.map(checked) };
}

/** Reads the SHA-256 that each file of an archive had when it was unpacked, by path. Our record file is left out. */
export function readArchiveFiles(folder: string): Map<string, string> {
  const { files } = readRecordFile(archiveRecordFile(folder));
  return new Map(Object.entries(files ?? {}).filter(([path]) => path !== ARCHIVE_RECORD));
}

/** Locks an archive with this reason, or unlocks it. Call it inside `withLock`. */
export function saveArchiveLock(folder: string, reason: string | undefined): void {
  writeStateFile(archiveRecordFile(folder), { ...readStateFile(archiveRecordFile(folder)).value, locked: reason });
}

/** Adds the record, or replaces the record of the same release. Call it inside `withLock`. */
export function saveRecord(file: string, record: ReleaseRecord, files?: ReadonlyMap<string, string>): void {
  const current = readRecordFile(file);
  const others = current.releases.filter((other) => releaseKey(other) !== releaseKey(record));
  const content = { ...current, releases: [...others, record] };
  if (files) content.files = Object.fromEntries(files);
  if (writeStateFile(file, content)) return;
  throw new StudyError(`${file} was written by a newer study-deps`, { hint: "upgrade study-deps" });
}

/** Replaces all of a worktree's records. Call it inside `withLock`. */
export function saveWorktreeRecords(admin: string, releases: readonly ReleaseRecord[]): void {
  writeStateFile(worktreeRecordFile(admin), { releases });
}

export function releaseKey(release: Pick<ReleaseRecord, "ecosystem" | "name" | "version" | "pin">): string {
  return `${release.ecosystem}:${release.name}@${release.version ?? ""}${release.pin ? ` ${release.pin}` : ""}`;
}

function isRecord(value: Partial<ReleaseRecord> | null): value is ReleaseRecord {
  return typeof value?.ecosystem === "string" && typeof value.name === "string" && typeof value.match === "string" &&
    typeof value.directory === "string" && innerPath(value.directory) === value.directory &&
    Array.isArray(value.warnings) && Array.isArray(value.evidence?.refused);
}
