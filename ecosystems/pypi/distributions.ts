import { normalizeName } from "./names.ts";

const SDIST = /\.(tar\.gz|tgz|tar|zip)$/i;
const ANY_ARCHIVE = /\.(tar\.(gz|bz2|xz)|tgz|tar|zip)$/i;

export function isWheel(file: string): boolean {
  return /\.(whl|egg)$/i.test(file);
}

/** How well a file stands for the source, from 0, the best; `undefined` for one that cannot be unpacked. */
export function sourceRank(file: string): number | undefined {
  if (SDIST.test(file)) return /\.(linux|macosx|win32|win-amd64)[-.]/.test(file) ? 4 : 0;
  if (!isWheel(file)) return undefined;
  return /-none-any\.whl$/i.test(file) ? 1 : /\.whl$/i.test(file) ? 2 : 3;
}

/** The name and version in a wheel's or sdist's file name. Knowing the name settles where an sdist's ends. */
export function parseFileName(file: string, known?: string): { name: string; version: string } | undefined {
  if (file.length > 300 || !(isWheel(file) || ANY_ARCHIVE.test(file))) return undefined;
  const parts = file.replace(ANY_ARCHIVE, "").replace(/\.(whl|egg)$/i, "").split("-");
  const nameTo = (end: number): string => normalizeName(parts.slice(0, end).join("-"));
  const start = parts.findIndex((part, i) => i > 0 && /^v?\d/.test(part) && (!known || nameTo(i) === known));
  if (start < 0) return undefined;
  return { name: nameTo(start), version: isWheel(file) ? parts[start] : parts.slice(start).join("-") };
}
