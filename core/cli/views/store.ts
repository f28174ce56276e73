import { relative } from "node:path";
import type { Session } from "../../context/session.ts";
import { isInFolder } from "../../io/files/walk.ts";
import { shortId } from "../../io/git/refs.ts";
import type { StoredPackage } from "../../store/packages.ts";
import { tilde } from "../terminal/layout.ts";

const UNITS = ["B", "kB", "MB", "GB", "TB"];

/** `412 kB`, `1.3 GB`. */
export function sizeInWords(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes * 1.0005)) / 3));
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(power && amount < 9.95 ? 1 : 0)} ${UNITS[power]}`;
}

/** The heading of a column of {@linkcode shortPath}s. */
export function pathHeading({ root, home }: Session): string {
  const folder = tilde(root, home);
  return folder.length > 30 ? "In the study folder" : `In ${folder}/`;
}

/** A path from the study folder if it is in there, else in full. */
export function shortPath({ root, home }: Session, path: string): string {
  return isInFolder(path, root) ? relative(root, path) : tilde(path, home);
}

/** `react 19.1.0`. */
export function releaseInWords({ name, version, commit }: StoredPackage): string {
  return `${name} ${version ?? shortId(commit ?? "")}`.trimEnd();
}
