import type { Checksum } from "../../plugin.ts";
import { isWheel, parseFileName } from "./distributions.ts";
import { isName, normalizeName } from "./names.ts";
import { checksumsIn, fileNameOf, fragmentValue, type Place, placeOf } from "./sources.ts";
import { canonical, isRange, pinnedVersion } from "./versions.ts";

/** What one requirement asks for. */
export interface Requirement {
  /** The normalised name; empty for a path or address that gives none. */
  readonly name: string;
  readonly range: string | null;
  /** Whether it applies only in some environments. */
  readonly conditional?: boolean;
  readonly place?: Place;
  /** Whether its git revision is said to be a branch or a tag. */
  readonly follows?: "branch" | "tag";
  readonly checksums?: readonly Checksum[];
}

const ADDRESS = /^([a-z][\w+]*:\/\/|git[+@]|file:|[.~/\\$]|\{root|[a-z]:[\\/])/i;
const PATH = /^[\w.-]+[\\/]|^[\w.+-]+\.(whl|zip|tar\.gz)$/i;

/** A requirement for what is at an address. Without a `name`, the address must give one. */
export function requirementAt(address: string, name?: string): Requirement {
  const place = placeOf(address);
  const egg = /^[\w.-]+/.exec(fragmentValue(address, "egg") ?? "")?.[0].replace(/-\d+\.[\w.]*$/, "");
  const known = name ?? (egg && normalizeName(egg));
  const file = fileNameOf(address);
  const built = place.kind === "url" || isWheel(file) ? parseFileName(file, known) : undefined;
  const checksums = checksumsIn(/[#&](sha\d+=\w+)/.exec(address)?.[1]);
  const range = built && canonical(built.version) ? `==${built.version}` : null;
  return { name: known ?? built?.name ?? "", range, place, ...checksums.length > 0 && { checksums } };
}

/** Reads a PEP 508 requirement, or the bare path or address that pip also takes. */
export function parseRequirement(line: string): Requirement | undefined {
  const text = line.trim().replace(/^(-e|--editable)[\s=]*/, "");
  const semicolon = text.indexOf(";");
  const conditional = semicolon >= 0 && text.slice(semicolon + 1).trim() !== "";
  const body = (semicolon < 0 ? text : text.slice(0, semicolon)).trim();
  if (ADDRESS.test(body) || PATH.test(body)) return { ...requirementAt(body), conditional };

  const head = /^([\w.-]+)\s*(\[[\w\s,.-]*\])?/.exec(body);
  if (!head || !isName(head[1])) return undefined;
  const name = normalizeName(head[1]);
  const rest = body.slice(head[0].length).trim();
  if (rest.startsWith("@")) {
    const address = rest.slice(1).trim();
    return address ? { ...requirementAt(address, name), conditional } : undefined;
  }
  const range = rest.replace(/[\s()]/g, "");
  if (range && !(/^(?:[<>]|[=!~]=)/.test(range) && isRange(rest))) return undefined;
  return { name, range: range || null, conditional };
}

/** Whether it settles on one release or commit with no lock's help. */
export function isPinned({ range, place }: Requirement): boolean {
  return pinnedVersion(range) !== undefined || (place !== undefined && place.kind !== "registry");
}
