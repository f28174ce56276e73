// @ts-self-types="./support.d.ts"
export { tempFolder } from "../../tests/support/folder.ts";
export { git } from "../../tests/support/git.ts";
export { World } from "../../tests/support/world.ts";
export { findClones, isFullClone, slugOf } from "../bench/clones.ts";
export { print, seconds, table } from "../bench/report.ts";
