import type { Checksum } from "../../plugin.ts";
import { isName, normalizeName } from "./names.ts";
import { checksumsIn, fragmentValue, isWheel, parseFileName, parsePlace, type Place, urlFileName } from "./sources.ts";
import { canonical, isRange, pinnedVersion } from "./versions.ts";

/** What one requirement asks for. */
export interface Requirement {
  /** The normalised name; empty for a path or address that gives none. */
  readonly name: string;
  readonly range: string | null;
  /** Whether it applies only in some environments. */
  readonly conditional?: boolean;
  readonly place?: Place;
  /** The kind of its git revision, if the manifest says. */
  readonly follows?: "branch" | "tag";
  readonly checksums?: readonly Checksum[];
}

const ADDRESS = /^([a-z][\w+]*:\/\/|git[+@]|file:|[.~/\\$]|\{root|[a-z]:[\\/])/i;
const PATH = /^[\w.-]+[\\/]|^[\w.+-]+\.(whl|zip|tar\.gz)$/i;

/** The requirement for a path or URL. Without `name`, the name is read from `#egg=` or from the file's name. */
export function requirementAt(address: string, name?: string): Requirement {
  const place = parsePlace(address);
  const egg = /^[\w.-]+/.exec(fragmentValue(address, "egg") ?? "")?.[0].replace(/-\d+\.[\w.]*$/, "");
  const known = name ?? (egg && normalizeName(egg));
  const file = urlFileName(address.replaceAll("\\", "/"));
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

/** Whether it names one release or a source outside any registry, and so needs no lockfile. */
export function isPinned({ range, place }: Requirement): boolean {
  return pinnedVersion(range) !== undefined || (place !== undefined && place.kind !== "registry");
}
