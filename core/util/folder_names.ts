import { shortHash } from "./text.ts";

const RESERVED_ON_WINDOWS = /^(?:con|prn|aux|nul|com\d|lpt\d)(?=$|\.)/i;
/** Far below a disk's 255 bytes, so that a version and a suffix still fit in the same name. */
const MAX_LENGTH = 100;

/** Turns untrusted text into a folder name that is valid on every system, and starts with neither `.` nor `-`. */
export function folderName(text: string): string {
  const plain = text.replace(/[^A-Za-z0-9._+-]+/g, "-").replace(/^[.-]+/, "").replace(/\.{2,}/g, ".");
  const short = plain.length > MAX_LENGTH ? `${plain.slice(0, MAX_LENGTH - 9)}-${shortHash(text).slice(0, 8)}` : plain;
  return short.replace(/\.$/, "").replace(RESERVED_ON_WINDOWS, "$&_") || "_";
}

/** Whether a name that the user chose is a single folder name, not hidden, and valid on every system. */
export function isFolderName(text: string): boolean {
  return /^[^\p{Cc}\\/:*?"<>|.][^\p{Cc}\\/:*?"<>|]*$/u.test(text) && !/[. ]$/.test(text) &&
    !RESERVED_ON_WINDOWS.test(text);
}

/** A version as written in folder names: without a leading `v`. */
export function versionLabel(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}
