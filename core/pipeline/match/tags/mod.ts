/**
 * Finds a release among a repository's tags and branches, from their names alone. Everything here is pure.
 *
 * A tag is split into a prefix and a version. Tags with one prefix form a series, and each series is judged as the
 * package's own, the repository's, or someone else's.
 *
 * @module
 */

export { releaseBranches } from "./branches.ts";
export { isNamesake } from "./namesake.ts";
export { TagIndex } from "./tag_index.ts";
export type { TagMatch, TagQuery } from "./types.ts";
export { isOlder, sameMajor, sameRelease, sameVersion } from "./version.ts";
