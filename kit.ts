/**
 * Functions that most plugins need. The built-in plugins use the same ones.
 *
 * @module
 */
export * from "./core/kit/mod.ts";
