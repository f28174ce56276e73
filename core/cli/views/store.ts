import { relative } from "node:path";
import type { Session } from "../../context/mod.ts";
import { isInFolder } from "../../io/mod.ts";
import { tilde } from "../terminal/layout.ts";
import { printError } from "../terminal/output.ts";

const UNITS = ["B", "kB", "MB", "GB", "TB"];
/** A longer path in a heading would make its column wider than the paths below it. */
const MAX_HEADING_PATH = 30;

/** `412 kB`, `1.3 GB`. */
export function formatSize(bytes: number): string {
  // The factor moves a size that would round to `1000 kB` up to `1.0 MB`.
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes * 1.0005)) / 3));
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(power && amount < 9.95 ? 1 : 0)} ${UNITS[power]}`;
}

/** The heading of a column of {@linkcode shortPath}s. */
export function pathHeading({ root, home }: Session): string {
  const folder = tilde(root, home);
  return folder.length > MAX_HEADING_PATH ? "In the study folder" : `In ${folder}/`;
}

/** A path relative to the study folder if it is inside, else the full path. */
export function shortPath({ root, home }: Session, path: string): string {
  return isInFolder(path, root) ? relative(root, path) : tilde(path, home);
}

/** Reports that a change to the study folder needs approval and nobody can be asked. Returns the exit status. */
export function reportNoTerminal(): number {
  printError("nothing was changed: there is no terminal to ask for approval", "run this again with `--yes`");
  return 2;
}
