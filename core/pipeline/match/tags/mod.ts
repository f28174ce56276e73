/**
 * Finds a release among a repository's tags and branches, from their names alone. Everything here is pure.
 *
 * A tag is split into a prefix and a version (version.ts), and the tags with one prefix form a series (series.ts).
 * Each prefix is compared with the names of the package and the repository (prefix.ts). Comparing the series shows
 * which tags are the package's (ownership.ts), and the tags of the release's version are then ranked (ranking.ts).
 *
 * A tag that may be another release, or a sibling's (another package of the repository), is returned with a `doubt`.
 * The thresholds in this folder are heuristics: each has its reasoning beside it, and none is a measured optimum.
 *
 * @module
 */

export { releaseBranches } from "./branches.ts";
export { findNamedFolder } from "./folders.ts";
export { hasRepositoryName, isReleaseSubject, nameKey, type TagQuery } from "./names.ts";
export type { TagMatch } from "./ranking.ts";
export { TagIndex } from "./tag_index.ts";
export { isOlder, sameMajor, sameManifestVersion, sameVersion, withoutDevSuffix } from "./version.ts";
