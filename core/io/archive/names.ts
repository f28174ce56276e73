import { LIMITS } from "../../util/mod.ts";
import { badArchive } from "./entry.ts";

const ABSOLUTE = /^(?:[/\\]|[a-z]:)/i;
const CONTROL = /[^ -~\u00a0-\uffff]/;
const INVALID_ON_WINDOWS = /[<>:"|?*]|[. ]$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;
/** Characters that macOS ignores when it compares file names. */
const IGNORED_ON_MACOS = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
const encoder = new TextEncoder();

/** An entry's path without its first `strip` folders (`./` counts, as in tar); `undefined` if it leads outside. */
export function strippedPath(name: string, strip: number): string | undefined {
  const parts = name.split(/[/\\]/).filter(Boolean);
  if (ABSOLUTE.test(name) || parts.includes("..")) return undefined;
  return parts.slice(strip).filter((part) => part !== ".").join("/");
}

/** Like {@linkcode strippedPath}, but throws for a name that leads outside. */
export function entryPath(name: string, strip: number, label: string): string {
  const path = strippedPath(name, strip);
  if (path === undefined) throw badArchive(label, `has an entry that leads outside its folder: ${name.slice(0, 200)}`);
  return path;
}

/** The path up to its first name that is unsafe or that the disk cannot store, if it has one. */
export function unwritablePart(path: string, os: string = Deno.build.os): string | undefined {
  if (isLonger(path, LIMITS.archivePathBytes)) return `${path.slice(0, 200)}…`;
  const parts = path.split("/");
  const index = parts.findIndex((part) =>
    isGitFolder(part) || CONTROL.test(part) || isLonger(part, LIMITS.archiveNameBytes) ||
    (os === "windows" && INVALID_ON_WINDOWS.test(part))
  );
  return index < 0 ? undefined : parts.slice(0, index + 1).join("/");
}

/**
 * Whether a symlink at `path` stays inside the tree, whatever other symlinks exist. Its target may have `..` only at
 * the start, where it climbs through real folders. After that it only descends, through links that pass the same test.
 */
export function staysInside(path: string, target: string): boolean {
  if (!target || ABSOLUTE.test(target) || target.includes("\\") || CONTROL.test(target)) return false;
  const parts = target.split("/").filter((part) => part !== "" && part !== ".");
  const climbs = parts.lastIndexOf("..") + 1;
  return climbs < path.split("/").length && parts.slice(0, climbs).every((part) => part === "..");
}

/** Whether any file system treats the name as `.git`. Git would obey the config in such a folder. */
function isGitFolder(name: string): boolean {
  return /^(?:\.git|git~1)[. ]*(?::|$)/i.test(name.replace(IGNORED_ON_MACOS, ""));
}

function isLonger(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && encoder.encode(text).length > bytes;
}
