import { shortHash } from "./text.ts";

const RESERVED_ON_WINDOWS = /^(?:con|prn|aux|nul|com\d|lpt\d)(?=$|\.)/i;
const LONGEST = 100;

/** A stranger's text as one folder's name that is valid on every system, not hidden, and not like an option. */
export function folderName(text: string): string {
  const plain = text.replace(/[^A-Za-z0-9._+-]+/g, "-").replace(/^[.-]+/, "").replace(/\.{2,}/g, ".");
  const short = plain.length > LONGEST ? `${plain.slice(0, LONGEST - 9)}-${shortHash(text).slice(0, 8)}` : plain;
  return short.replace(/\.$/, "").replace(RESERVED_ON_WINDOWS, "$&_") || "_";
}

/** Whether a name that the user chose is one folder, a visible one, and valid on every system. */
export function isFolderName(text: string): boolean {
  return /^[^\p{Cc}\\/:*?"<>|.][^\p{Cc}\\/:*?"<>|]*$/u.test(text) && !/[. ]$/.test(text) &&
    !RESERVED_ON_WINDOWS.test(text);
}

/** A version as it stands in a folder's name. */
export function versionLabel(version: string): string {
  return version.replace(/^v(?=\d)/, "");
}
