// The plugin interfaces. `plugin.ts` is their public entry point.
export type * from "./content.ts";
export type * from "./data.ts";
export type * from "./ecosystem.ts";
export type * from "./files.ts";
export type * from "./findings.ts";
export type * from "./host.ts";
export type * from "./package.ts";
export type * from "./plugin.ts";
export type * from "./registry.ts";
export type * from "./scan.ts";
export type * from "./strategy.ts";
export type * from "./tree.ts";
export type * from "./versions.ts";
