/**
 * The types that a plugin is written against. This module has no code, so importing it costs nothing at run time.
 *
 * @module
 */
export type * from "./core/api/mod.ts";
