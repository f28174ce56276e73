// Downloads, checks and unpacks published archives.
export { hashContent } from "./hasher.ts";
export { staysInside } from "./names.ts";
export { readArchive } from "./read.ts";
export { unpackArchive } from "./unpack.ts";
