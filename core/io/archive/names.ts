import { badArchive } from "./entry.ts";

const LONGEST_NAME = 255;
const LONGEST_PATH = 1024;
const ABSOLUTE = /^(?:[/\\]|[a-z]:)/i;
const CONTROL = /[^ -~\u00a0-\uffff]/;
const WINDOWS_UNFIT = /[<>:"|?*]|[. ]$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;
/** What macOS leaves out when it compares names. */
const IGNORED = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
const encoder = new TextEncoder();

/** An entry's path less `strip` folders, or `undefined` if it leads out. As in tar, a leading `./` counts as a folder. */
export function strippedPath(name: string, strip: number): string | undefined {
  const parts = name.split(/[/\\]/).filter(Boolean);
  if (ABSOLUTE.test(name) || parts.includes("..")) return undefined;
  return parts.slice(strip).filter((part) => part !== ".").join("/");
}

/** As {@linkcode strippedPath}, but a name that leads out refuses the archive. */
export function entryPath(name: string, strip: number, label: string): string {
  const path = strippedPath(name, strip);
  if (path === undefined) throw badArchive(label, `has an entry that leads outside its folder: ${name.slice(0, 200)}`);
  return path;
}

/** The start of the path up to the first name that must not or cannot be written, if there is one. */
export function unwritablePart(path: string, os: string = Deno.build.os): string | undefined {
  if (isLonger(path, LONGEST_PATH)) return `${path.slice(0, 200)}…`;
  const parts = path.split("/");
  const index = parts.findIndex((part) =>
    isGitFolder(part) || CONTROL.test(part) || isLonger(part, LONGEST_NAME) ||
    (os === "windows" && WINDOWS_UNFIT.test(part))
  );
  return index < 0 ? undefined : parts.slice(0, index + 1).join("/");
}

/**
 * Whether a link at `path` stays inside, whatever other links there are. It may climb only at its start, through real
 * folders; from there it only descends, and any link that it meets obeys the same rule.
 */
export function staysInside(path: string, target: string): boolean {
  if (!target || ABSOLUTE.test(target) || target.includes("\\") || CONTROL.test(target)) return false;
  const parts = target.split("/").filter((part) => part !== "" && part !== ".");
  const climbs = parts.lastIndexOf("..") + 1;
  return climbs < path.split("/").length && parts.slice(0, climbs).every((part) => part === "..");
}

/** Whether some file system takes the name for `.git`, whose settings git would obey. */
function isGitFolder(name: string): boolean {
  return /^(?:\.git|git~1)[. ]*(?::|$)/i.test(name.replace(IGNORED, ""));
}

function isLonger(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && encoder.encode(text).length > bytes;
}
