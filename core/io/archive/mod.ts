// Downloads, checks and unpacks published archives.
export { findDownload } from "./downloads.ts";
export { readArchive } from "./read.ts";
export { unpackArchive, unpackFile } from "./unpack.ts";
