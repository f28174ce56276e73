// The study folder: one model of what is on disk, with its layout, records, locks and index.
export { changeEntries, FORCE_PAST_LOCK, inParallel } from "./change_entries.ts";
export { findChanges, findCloneChanges } from "./changes/changes.ts";
export { type FileChange, hashFile } from "./changes/folder.ts";
export {
  lockNameFor,
  readIndex,
  readStore,
  readStoredArchive,
  readStoredClone,
  type StoreContents,
  type StoredArchive,
  type StoredClone,
  type StoredWorktree,
  type StoreEntry,
} from "./contents.ts";
export {
  archiveNames,
  cloneNames,
  findClone,
  languageFolder,
  relinkWorktrees,
  TakenNames,
  worktreeNames,
} from "./layout.ts";
export { isLockTaken, withLock } from "./lock.ts";
export {
  type InstalledProof,
  isCurrent,
  type ProvenRecord,
  provesFolder,
  type StoredProofs,
  withProofs,
  withPublishedProof,
} from "./proofs.ts";
export {
  ARCHIVE_RECORD,
  archiveRecordFile,
  readArchiveFiles,
  readRecordFile,
  releaseKey,
  type ReleaseRecord,
  saveArchiveLock,
  saveRecord,
  saveWorktreeRecords,
  worktreeRecordFile,
} from "./records.ts";
export {
  chooseStored,
  type CommitRecord,
  describeMovedTag,
  findStoredRemote,
  type HeldPackage,
  isPresent,
  packagesIn,
  type ReleaseId,
  releaseId,
  type StoredPackage,
  type StoredRelease,
  StoredReleases,
  withMovedTag,
} from "./releases.ts";
export { findUnreachableCommits, rescueCommits } from "./rescue.ts";
export { readBrokenLink, readLinkedClone, searchStore } from "./search.ts";
export {
  deleteAtomically,
  deleteTree,
  type Lock,
  makeStaging,
  moveMissing,
  renameFolder,
  stagingOwner,
  sweepClone,
  sweepStaging,
} from "./staging.ts";
export { recordedProjects, syncIndex, trySyncIndex } from "./sync_index.ts";
