// Files, parsers, HTTP, git and git URLs. Archives load libraries, so they are imported separately, on first use.
export { Hasher } from "./archive/hasher.ts";
export { staysInside } from "./archive/names.ts";
export { copyFolder } from "./files/copy.ts";
export { type AccessListener, diskSource, listFolder } from "./files/disk.ts";
export { filesFrom, type FileSource, memoryFiles } from "./files/files.ts";
export {
  type Env,
  expandHome,
  homeFolder,
  ignoreFileError,
  readText,
  readVariable,
  realPath,
  tryFile,
  tryLstat,
  tryRemove,
  tryStat,
  writeAtomically,
} from "./files/fs.ts";
export { folderOf, foldersOf, innerPath, isInTreeFolder, joinPath, nameOf, slashed } from "./files/paths.ts";
export { toNativePath, toPluginPath } from "./files/plugin_paths.ts";
export {
  configFile,
  type FingerprintKind,
  fingerprintPaths,
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  type StateFile,
  stateFolder,
  takeFingerprint,
  variablesWithPrefix,
  writeCache,
  writeStateFile,
} from "./files/state_file.ts";
export { isInFolder, measureDiskUse, walk } from "./files/walk.ts";
export { decode } from "./formats/decode.ts";
export { loadSemver, parsers } from "./formats/parsers.ts";
export { blobId, isBinary, lfsDigest, MAX_LFS_POINTER_BYTES } from "./git/blobs.ts";
export { CatFile, type GitObject } from "./git/cat_file.ts";
export { CommitTrees } from "./git/commit_tree.ts";
export {
  type CloneConfig,
  commonGitDir,
  hasFileRefs,
  readCloneConfig,
  readConfigFile,
  readRepositoryConfig,
} from "./git/config.ts";
export { FilesNotServed, hasLocalCause, RemoteError } from "./git/failure.ts";
export { Git, type GitOptions, type GitResult, nulRows } from "./git/git.ts";
export { type Head, inGitDir, readHead } from "./git/head.ts";
export { listCommit, listIndex, MODES, type TrackedEntry } from "./git/index_entries.ts";
export {
  isUnlinkedWorktree,
  linkWorktree,
  progressFile,
  readAdminPath,
  readGitDir,
  readWorktreeLinks,
  type WorktreeLink,
} from "./git/on_disk.ts";
export { findOwnGitFiles } from "./git/own_files.ts";
export { askForTags, findOwnCommits, findOwnRefs, type OwnRefs, type UpstreamTags } from "./git/own_refs.ts";
export { isLeftByFetch } from "./git/partial_packs.ts";
export { killOrphanedGits, RUN_ID } from "./git/process_tree.ts";
export { gitQuoted } from "./git/quote.ts";
export { listCommitsBeyond, listVisitedCommits, listWorktreeRefs, readCommitIds } from "./git/reachability.ts";
export { checkForLockedKey } from "./git/locked_key.ts";
export {
  askForHead,
  bareConfig,
  isCommitId,
  isFullId,
  isRefName,
  listRemoteRefs,
  type ObjectFormat,
  objectFormatOf,
  readLocalRefs,
  type Refs,
  shortId,
} from "./git/refs.ts";
export { withoutRepository } from "./git/settings.ts";
export { findSubmodulesWithWork, relinkSubmodules } from "./git/submodules.ts";
export { parseGitRemote, parseRepository, parseUserRepository, sshAddress } from "./git_url/address.ts";
export { findAddressesWithLogin, listRoutes, readLogins, type Route } from "./git_url/routes.ts";
export { repositoryAmong } from "./git_url/links.ts";
export { shortAddress } from "./http/failures.ts";
export { HttpClient } from "./http/http.ts";
export { readSeenTags, readUpstreamRefs, saveUpstreamRefs } from "./git/upstream_refs.ts";
