// What does this release's source say? Listing, reading and searching files, for the MCP tools.
export { changeFinder } from "./changes.ts";
export { listSource } from "./list.ts";
export { fetchSource, fetchSources, readSource } from "./package_source.ts";
export { type LineMatch, searchSource } from "./search.ts";
