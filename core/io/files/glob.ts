import { cached } from "../../util/concurrency.ts";
import { LIMITS, overLimit } from "../../util/limits.ts";
import { byText, matchesWildcard } from "../../util/text.ts";
import type { FileSource, SourceEntry } from "./files.ts";
import { joinPath } from "./paths.ts";

type Matcher = (text: string) => boolean;

/** Walks only the folders that the patterns can reach, so that it works on a git tree as on a disk. */
export async function glob(source: FileSource, patterns: readonly string[], top: string): Promise<string[]> {
  const listings = new Map<string, Promise<SourceEntry[]>>();
  const list = (folder: string): Promise<SourceEntry[]> => {
    if (listings.size > LIMITS.globFolders) throw overLimit("a pattern's reach", LIMITS.globFolders, "folders");
    return cached(listings, folder, () => source.list(folder));
  };

  async function expand(pattern: string): Promise<string[]> {
    const parts = joinPath(pattern).split("/");
    if (parts.at(-1) === "**") parts.push("*");
    let paths = [pattern.startsWith("/") ? "/" : top];
    for (const [index, part] of parts.entries()) {
      const isLast = index === parts.length - 1;
      if (part === "**") paths = await withSubfolders(paths, list);
      else if (!/[*?[{(]/.test(part)) paths = paths.map((path) => joinPath(path, part));
      else {
        const matches = await matcherOf(part);
        const fits = ({ name, isFolder }: SourceEntry): boolean =>
          isFolder !== isLast && (part.startsWith(".") || !isSkipped(name)) && matches(name);
        paths = await children(paths, list, fits);
      }
    }
    const present = await Promise.all(paths.map((path) => source.exists(path)));
    return paths.filter((_, index) => present[index]);
  }

  const expandAll = async (some: readonly string[]): Promise<string[]> => (await Promise.all(some.map(expand))).flat();
  const found = await expandAll(patterns.filter((pattern) => !pattern.startsWith("!")));
  const excluded = new Set(await expandAll(patterns.filter((p) => p.startsWith("!")).map((p) => p.slice(1))));
  return [...new Set(found)].filter((path) => !excluded.has(path)).sort(byText);
}

function isSkipped(name: string): boolean {
  return name.startsWith(".") || name === "node_modules";
}

async function children(
  folders: readonly string[],
  list: (folder: string) => Promise<SourceEntry[]>,
  fits: (entry: SourceEntry) => boolean,
): Promise<string[]> {
  const inside = async (folder: string): Promise<string[]> =>
    (await list(folder)).filter(fits).map(({ name }) => joinPath(folder, name));
  return (await Promise.all(folders.map(inside))).flat();
}

/** Links are not followed here, as they can loop. */
async function withSubfolders(tops: string[], list: (folder: string) => Promise<SourceEntry[]>): Promise<string[]> {
  const all = new Set<string>();
  for (let level = tops; level.length;) {
    for (const folder of level) all.add(folder);
    const below = await children(level, list, (entry) => entry.isFolder && !entry.isLink && !isSkipped(entry.name));
    level = below.filter((folder) => !all.has(folder));
  }
  return [...all];
}

async function matcherOf(part: string): Promise<Matcher> {
  if (!/[[{(]/.test(part)) return (name) => matchesWildcard(part, name);
  // @ts-types="@types/picomatch"
  const { default: picomatch } = await import("picomatch");
  return picomatch(part, { dot: true, maxLength: 200 });
}
