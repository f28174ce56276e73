// Compares a release's files with a commit, for the proof and for `verify`. It is imported on first use.
export { isSourceFolder } from "./build_output.ts";
export { compareChecksum } from "./checksum.ts";
export { type CommittedPackage, compareFiles, hasOtherData } from "./compare.ts";
export { findPackageFolder } from "./folder.ts";
export {
  listInstalled,
  listUnedited,
  listUnpacked,
  type PackageFile,
  type PackageFiles,
  readPackageFile,
} from "./package_files.ts";
export { ReleaseTree } from "./release_tree.ts";
export { forProof, type HashedPackage, hashPackage } from "./sources.ts";
export { judge, proofOf, type Verdict } from "./verdict.ts";
