// Functions for plugins. `kit.ts` is their public entry point.

export { debug, ignore, matchesWildcard } from "../util/mod.ts";
export * from "./interpreter.ts";
export * from "./key_lines.ts";
export * from "./paths.ts";
export * from "./provenance.ts";
export * from "./requests.ts";
export * from "./tar.ts";
export * from "./text.ts";
export * from "./urls.ts";
