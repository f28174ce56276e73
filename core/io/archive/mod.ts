// Downloads, checks and unpacks published archives.
export { readArchive } from "./read.ts";
export { unpackArchive } from "./unpack.ts";
